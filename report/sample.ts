/* The rows that plots are drawn from. */
import type { ObjectStore } from '../infra/object-store/object-store.js';
import type { Partition } from '../ml/columns/column.js';
import type { Frame } from '../ml/frame/frame.js';
import type { Transformer } from '../ml/pipeline/transformer.js';
import { evenSample } from '../ml/profiling/even-sample.js';
import { openDataset, partitionRows } from '../store/datasets/datasets.js';
import type { Basis } from './facts.js';

export interface PlotSample {
  /** It has one partition, so nothing that runs on it starts a thread. */
  readonly frame: Frame;
  readonly basis: Basis;
}

export async function plotSampleOf(store: ObjectStore, id: string, side: Basis['side']): Promise<PlotSample> {
  const [whole, sizes] = await Promise.all([openDataset(store, { id }), partitionRows(store, id)]);
  const { frame, rows, partitions } = await evenSample(whole, sizes, side);
  const of = sizes.reduce((count, size) => count + size);
  return {
    frame,
    basis: { side, rows, of, partitions, ofPartitions: sizes.filter((size) => size > 0).length },
  };
}

export function transformed(sample: Frame, stages: readonly Transformer[]): Frame {
  return stages.reduce((rows, stage) => stage.transform(rows), sample);
}

/** Some columns of a sample, or of a frame that was made from one. */
export async function columnsOf(frame: Frame, names: readonly string[]): Promise<Partition['columns']> {
  for await (const { columns } of frame.partitions(names)) return columns;
  return [];
}

/** Enough digits for a plot, and far fewer bytes. */
export const rounded = (value: number, digits = 5): number => Number(value.toPrecision(digits));
