import { z } from 'zod';
import type { SparseColumn, TextListColumn } from '../../columns/column.js';

export const binaryParam = z.boolean().default(false).describe('Whether every count above 0 becomes 1.');

interface Counting {
  readonly size: number;
  readonly binary: boolean;
  /** Counts below this are left out. Under 1, it is a share of the row's tokens. */
  readonly minTF?: number;
}

/** Counts each row's tokens by their slots in a vector. A token of slot -1 is not counted. `slots` is used up. */
export function termCounts(
  lists: TextListColumn,
  slots: Int32Array,
  { size, binary: isBinary, minTF = 1 }: Counting,
): SparseColumn {
  const offsets = new Int32Array(lists.length + 1);
  const counts = new Float64Array(slots.length);
  let stored = 0;
  for (let row = 0; row < lists.length; row++) {
    const start = lists.offsets[row];
    const end = lists.offsets[row + 1];
    const least = minTF < 1 ? minTF * (end - start) : minTF;
    slots.subarray(start, end).sort();
    for (let at = start; at < end;) {
      const first = at;
      while (at < end && slots[at] === slots[first]) at++;
      if (slots[first] < 0 || at - first < least) continue;
      slots[stored] = slots[first];
      counts[stored++] = isBinary ? 1 : at - first;
    }
    offsets[row + 1] = stored;
  }
  const entries = { indices: slots.subarray(0, stored), values: counts.subarray(0, stored) };
  return { kind: 'sparse', length: lists.length, size, offsets, ...entries };
}
