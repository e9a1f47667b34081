/*
 * Most hashed features never occur. A descent therefore numbers those that vary afresh, and gives all others one last
 * slot, whose coefficient stays 0. Its coefficients and gradients then fit the processor's cache, and cross threads
 * cheaply.
 */
import type { SparseColumn, VectorColumn } from '../columns/column.js';
import type { Linear } from '../kernels/linear-loss.js';
import type { Standardised } from './standardised.js';

/** This many coefficients are in the cache anyway. */
const FEWEST_FEATURES = 4096;

export interface Narrowing {
  /** The features that keep a slot of their own, rising. */
  readonly slots: Int32Array;
  /** The number of features before. */
  readonly size: number;
}

/** What differs in a narrowed column. Its values are the same, but its indices need not rise. */
export type Renumbered = Pick<SparseColumn, 'kind' | 'size' | 'offsets' | 'indices'>;

/** The space to descend in, and its narrowing where that is worth a new index for every entry. */
export function narrowed(space: Standardised): { space: Standardised; narrowing?: Narrowing } {
  const { slots, size } = space;
  if (size < FEWEST_FEATURES || 2 * slots.length > size) return { space };
  const { pivots: wide } = space;
  const pivots = wide && Float64Array.from([...slots, -1], (slot) => (slot < 0 ? 0 : wide[slot]));
  return {
    space: { ...space, size: slots.length + 1, slots: slots.map((_, i) => i), pivots },
    narrowing: { slots, size },
  };
}

export function renumber(features: VectorColumn, { slots, size }: Narrowing): Renumbered {
  const places = new Int32Array(size).fill(slots.length);
  for (let i = 0; i < slots.length; i++) places[slots[i]] = i;
  const indices = new Int32Array(features.values.length);
  if (features.kind === 'sparse') {
    const { offsets, indices: old } = features;
    for (let at = 0; at < indices.length; at++) indices[at] = places[old[at]];
    return { kind: 'sparse', size: slots.length + 1, offsets, indices };
  }
  for (let at = 0; at < indices.length; at += size) indices.set(places, at);
  const offsets = Int32Array.from({ length: features.length + 1 }, (_, row) => row * size);
  return { kind: 'sparse', size: slots.length + 1, offsets, indices };
}

export function widened({ coefficients, intercepts }: Linear, { slots, size }: Narrowing): Linear {
  const wide = new Float64Array(intercepts.length * size);
  for (let output = 0; output < intercepts.length; output++) {
    for (let i = 0; i < slots.length; i++)
      wide[output * size + slots[i]] = coefficients[output * (slots.length + 1) + i];
  }
  return { coefficients: wide, intercepts };
}
