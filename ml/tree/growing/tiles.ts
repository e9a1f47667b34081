/*
 * What a partition keeps for growing trees: its rows as bins, cut into tiles. A node's rows lie scattered, so a pass
 * finishes all its work on one tile, which fits the processor's second cache, before it turns to the next. Histograms
 * carry on from tile to tile, so the cuts change no sum.
 */
import type { Examples } from '../../columns/examples.js';
import type { Field } from '../../columns/schema.js';
import type { Targets } from '../../kernels/histogram.js';
import { toBins, type Binned } from '../binning/binned.js';
import type { GrowthRules } from './rules.js';

export interface Tile extends Targets {
  /** The place of the tile's first row in its partition. */
  readonly firstRow: number;
  readonly binned: Binned;
}

const TILE_BYTES = 600_000;
const FEWEST_TILE_ROWS = 4096;

/** Each tile costs a copy of each histogram, so deep trees and wide rows get larger tiles than the cache holds. */
function mostRows(rowBytes: number, { binning, criterion, maxDepth }: GrowthRules): number {
  const worthTheCopies = (2 ** maxDepth * binning.mostBins * criterion.width) / 4;
  return Math.max(FEWEST_TILE_ROWS, worthTheCopies, TILE_BYTES / (rowBytes + Float64Array.BYTES_PER_ELEMENT));
}

/** There is at least one. `field` names a feature that is refused. */
export function tilesOf({ features, labels, weights }: Examples, field: Field, rules: GrowthRules): Tile[] {
  const binned = toBins(features, field, rules.binning);
  if (binned.kind === 'sparse' || labels.length === 0) return [{ firstRow: 0, binned, labels, weights }];
  const { size, bins } = binned;
  const count = Math.ceil(labels.length / mostRows(size * bins.BYTES_PER_ELEMENT, rules));
  const edge = (tile: number): number => Math.floor((labels.length * tile) / count);
  return Array.from({ length: count }, (_, tile) => {
    const [start, end] = [edge(tile), edge(tile + 1)];
    return {
      firstRow: start,
      binned: { kind: 'dense', size, bins: bins.subarray(start * size, end * size) },
      labels: labels.subarray(start, end),
      weights: weights?.subarray(start, end),
    };
  });
}
