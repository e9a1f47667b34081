/* A step's frames: opened from datasets, and stored as datasets. */
import type { Frame } from '../ml/frame/frame.js';
import { memoryBudget } from '../ml/runner/execution.js';
import {
  datasetId,
  findDataset,
  openDataset,
  sealDataset,
  writePartitions,
  type Dataset,
  type Lineage,
} from '../store/datasets/datasets.js';
import { partitionCacheOf } from '../store/datasets/partition-cache.js';
import type { StepContext } from './context.js';
import { fitDurably } from './durable-fit.js';
import { removeParts, spread } from './spread.js';

/** A dataset as a frame whose work can be watched, cancelled, resumed and spread. */
export async function frameOf(context: StepContext, dataset: Dataset): Promise<Frame> {
  const { store, signal, report, warn, sparesMainThread } = context;
  const cache = partitionCacheOf(store);
  return (await openDataset(store, dataset)).withExecution({
    signal,
    sparesMainThread,
    memory: memoryBudget() - (cache?.bytes ?? 0),
    onWarning: warn,
    onPass: ({ stage, count }) => report(`${stage}, pass ${count}`),
    runner(run) {
      cache?.share(dataset.id);
      return fitDurably(context, dataset, run);
    },
  });
}

/**
 * Stores the frames that `make` gives, one for each lineage, but for those whose dataset is already there whole. They
 * must share a source. If any worker can make them cheaply, give the `bytes` that they are made from: the writing may
 * then be spread.
 */
export async function storeFrames(
  context: StepContext,
  lineages: readonly Lineage[],
  make: () => Promise<Frame[]>,
  bytes = -1,
): Promise<Dataset[]> {
  const { store, signal, report } = context;
  const ids = lineages.map(datasetId);
  const found = await Promise.all(ids.map((id) => findDataset(store, id)));
  if (found.every((dataset) => dataset !== undefined)) return found;

  const frames = (await make()).map((frame) => frame.withExecution({ signal }));
  const pending = ids.map((id, i) => ({ id, frame: frames[i] })).filter((_, i) => !found[i]);
  const [name, count] = [`write-${pending.map(({ id }) => id).join('-')}`, frames[0].source.partitionCount];
  const onWritten = (index: number): void => report(`wrote partition ${index + 1} of ${count}`);
  const parts = await spread(context, {
    name,
    count,
    bytes,
    run: (range) => writePartitions(store, pending, range, onWritten),
  });
  const seal = (i: number): Promise<Dataset> => {
    const place = pending.findIndex(({ id }) => id === ids[i]);
    const partitions = parts.flat().map((listed) => listed[place]);
    return sealDataset(store, lineages[i], frames[i].schema, partitions);
  };
  const datasets = await Promise.all(found.map(async (dataset, i) => dataset ?? seal(i)));
  await removeParts(context, name);
  return datasets;
}

export async function storeFrame(
  context: StepContext,
  lineage: Lineage,
  make: () => Frame | Promise<Frame>,
  bytes?: number,
): Promise<Dataset> {
  return (await storeFrames(context, [lineage], async () => [await make()], bytes))[0];
}
