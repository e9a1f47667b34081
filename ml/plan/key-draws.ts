/*
 * A row's draw is a hash of its key and the seed alone, so it stays as rows come, go and move. The hash is promised
 * for good: changing it would put rows that a live model was trained on among the next run's test rows.
 */
import type { Column } from '../columns/column.js';
import { randomStream, uniformAt } from '../random.js';

const [FNV_START, FNV_PRIME] = [0x811c9dc5, 0x01000193];
/** UTF-8 never holds this byte, so ("ab", "c") and ("a", "bc") differ. */
const END_OF_VALUE = 0xff;

const mix = (hash: number, byte: number): number => Math.imul(hash ^ byte, FNV_PRIME);

/** A number counts as its digits, so ids keep their side of a split when a later one makes the column text. */
function addColumn(hashes: Int32Array, column: Column): void {
  for (let row = 0; row < hashes.length; row++) {
    let hash = hashes[row];
    if (column.kind === 'text') {
      for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++)
        hash = mix(hash, column.bytes[at]);
    } else if (column.kind === 'number' && !Number.isNaN(column.values[row])) {
      const digits = String(column.values[row]);
      for (let at = 0; at < digits.length; at++) hash = mix(hash, digits.charCodeAt(at));
    }
    hashes[row] = mix(hash, END_OF_VALUE);
  }
}

/** For each row, a number that is uniform in [0, 1) over the keys. */
export function keyDraws(keys: readonly Column[], rows: number, seed: number): Float64Array {
  const hashes = new Int32Array(rows).fill(FNV_START);
  for (const column of keys) addColumn(hashes, column);
  const stream = randomStream(seed);
  return new Float64Array(hashes).map((hash) => uniformAt(stream, hash));
}
