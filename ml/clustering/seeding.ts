/*
 * Where k-means starts. k-means|| (Bahmani and others, 2012) draws one row, and then in each round 2k more, with
 * chances in proportion to their squared distance from those drawn before. The candidates, weighted by the rows
 * nearest to them, are then clustered in memory by k-means++.
 *
 * A draw keeps the rows whose random number over their chance is least (Ohlsson's sequential Poisson sampling). That
 * needs no sum of the chances beforehand, so a round is one pass.
 */
import { denseColumn, type VectorColumn } from '../columns/column.js';
import { rowAt } from '../columns/vector-cells.js';
import { uniformAt } from '../random.js';
import { centersAt, squaredDistance } from './centers.js';
import { membershipOf, movedCenters } from './lloyd.js';

const MOST_LOCAL_STEPS = 30;

/** Up to `count` rows, by rising key. */
export interface Draw {
  readonly count: number;
  readonly rows: readonly { readonly key: number; readonly place: Float64Array }[];
}

/** A row with no chance is never drawn. */
export function drawCandidates(
  vectors: VectorColumn,
  chanceOf: (row: number) => number,
  count: number,
  stream: number,
): Draw {
  const kept: { key: number; row: number }[] = [];
  for (let row = 0; row < vectors.length; row++) {
    const chance = chanceOf(row);
    if (!(chance > 0)) continue;
    const key = uniformAt(stream, row) / chance;
    if (kept.length === count && key >= kept[count - 1].key) continue;
    kept.splice(kept.findLastIndex((other) => other.key <= key) + 1, 0, { key, row });
    if (kept.length > count) kept.pop();
  }
  return { count, rows: kept.map(({ key, row }) => ({ key, place: rowAt(vectors, row) })) };
}

export function mergeDraws(left: Draw, right: Draw): Draw {
  const { count } = left;
  return { count, rows: [...left.rows, ...right.rows].sort((a, b) => a.key - b.key).slice(0, count) };
}

function isSamePlace(left: Float64Array, right: Float64Array): boolean {
  return left.every((value, slot) => value === right[slot]);
}

export function withDrawn(places: readonly Float64Array[], { rows }: Draw): Float64Array[] {
  const all = [...places];
  for (const { place } of rows) if (!all.some((other) => isSamePlace(place, other))) all.push(place);
  return all;
}

/** An index, with chances in proportion to `chances`, or -1 if they are all 0. */
function pick(chances: Float64Array, uniform: number): number {
  let rest = uniform * chances.reduce((sum, chance) => sum + chance);
  const index = chances.findIndex((chance) => (rest -= chance) < 0);
  return index < 0 ? chances.findLastIndex((chance) => chance > 0) : index;
}

function kMeansPlusPlus(
  candidates: readonly Float64Array[],
  weights: Float64Array,
  k: number,
  stream: number,
): Float64Array[] {
  const places: Float64Array[] = [];
  let distances = weights.map(() => Infinity);
  for (
    let chances = weights;
    places.length < k;
    chances = distances.map((distance, i) => distance * weights[i])
  ) {
    const place = candidates[pick(chances, uniformAt(stream, places.length))] as Float64Array | undefined;
    if (!place) break;
    places.push(place);
    distances = distances.map((distance, i) => Math.min(distance, squaredDistance(place, candidates[i])));
  }
  return places;
}

/** Clusters the weighted candidates into `k` centres. */
export function clusterCandidates(
  candidates: readonly Float64Array[],
  weights: Float64Array,
  { k, isCosine, stream }: { k: number; isCosine: boolean; stream: number },
): Float64Array[] {
  const size = candidates[0].length;
  const vectors = denseColumn(candidates.length, size, flatCenters(candidates));
  let places = kMeansPlusPlus(candidates, weights, k, stream);
  for (let step = 0; step < MOST_LOCAL_STEPS; step++) {
    const centers = centersAt(places);
    places = movedCenters(centers, membershipOf(centers, { vectors, weights }), isCosine);
    if (places.every((place, i) => isSamePlace(place, centers.places[i]))) break;
  }
  return places;
}

/** The places, one after another. */
export function flatCenters(places: readonly Float64Array[]): Float64Array {
  const size = places[0].length;
  const values = new Float64Array(places.length * size);
  places.forEach((place, i) => values.set(place, i * size));
  return values;
}
