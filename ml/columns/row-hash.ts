/*
 * 128 bits for each row, equal for rows of equal values. Each word of a row is added to the state, which is then stirred
 * by two of ChaCha's quarter rounds. Among a billion rows, the chance that two different ones meet is below 1 in 10^10.
 */
import { isMissing, type Column, type Partition, type TextColumn, type VectorColumn } from './column.js';

export const HASH_WORDS = 4;

const START = [0x61707865, 0x3320646e, 0x79622d32, 0x6b206574];
const MISSING = -1;

const turn = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

function absorb(hashes: Int32Array, at: number, word: number): void {
  let a = hashes[at] ^ word;
  let b = hashes[at + 1];
  let c = hashes[at + 2];
  let d = hashes[at + 3];
  for (let round = 0; round < 2; round++) {
    d = turn(d ^ (a = (a + b) | 0), 16);
    b = turn(b ^ (c = (c + d) | 0), 12);
    d = turn(d ^ (a = (a + b) | 0), 8);
    b = turn(b ^ (c = (c + d) | 0), 7);
  }
  hashes[at] = a;
  hashes[at + 1] = b;
  hashes[at + 2] = c;
  hashes[at + 3] = d;
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** As in Spark, -0 equals 0, and every NaN equals every other. */
function absorbNumber(hashes: Int32Array, at: number, value: number): void {
  double[0] = value + 0;
  absorb(hashes, at, Number.isNaN(value) ? MISSING : halves[0]);
  absorb(hashes, at, Number.isNaN(value) ? MISSING : halves[1]);
}

/** A vector counts by its entries that are not 0, so its layout does not matter. */
function absorbEntry(hashes: Int32Array, at: number, index: number, value: number): void {
  if (value === 0) return;
  absorb(hashes, at, index);
  absorbNumber(hashes, at, value);
}

function absorbVector(hashes: Int32Array, at: number, column: VectorColumn, row: number): void {
  const { size, values } = column;
  if (column.kind === 'dense') {
    for (let slot = 0; slot < size; slot++) absorbEntry(hashes, at, slot, values[row * size + slot]);
  } else {
    for (let i = column.offsets[row]; i < column.offsets[row + 1]; i++)
      absorbEntry(hashes, at, column.indices[i], values[i]);
  }
  absorb(hashes, at, size);
}

function absorbText(hashes: Int32Array, at: number, { offsets, bytes }: TextColumn, row: number): void {
  const end = offsets[row + 1];
  absorb(hashes, at, end - offsets[row]);
  for (let i = offsets[row]; i < end;) {
    let word = 0;
    for (const stop = Math.min(end, i + 4); i < stop; i++) word = (word << 8) | bytes[i];
    absorb(hashes, at, word);
  }
}

/** Every value tells where it ends, so ("ab", "c") and ("a", "bc") differ. */
function absorbCell(hashes: Int32Array, at: number, column: Column, row: number): void {
  if (column.kind === 'number') absorbNumber(hashes, at, column.values[row]);
  else if (isMissing(column, row)) absorb(hashes, at, MISSING);
  else if (column.kind === 'text') absorbText(hashes, at, column, row);
  else if (column.kind !== 'textList') absorbVector(hashes, at, column, row);
  else {
    const [first, end] = [column.offsets[row], column.offsets[row + 1]];
    absorb(hashes, at, end - first);
    for (let i = first; i < end; i++) absorbText(hashes, at, column.items, i);
  }
}

export function hashRows({ rows, columns }: Partition): Int32Array {
  const hashes = new Int32Array(rows * HASH_WORDS);
  for (let at = 0; at < hashes.length; at++) hashes[at] = START[at % HASH_WORDS];
  for (const column of columns)
    for (let row = 0; row < rows; row++) absorbCell(hashes, row * HASH_WORDS, column, row);
  for (let row = 0; row < rows; row++) absorb(hashes, row * HASH_WORDS, 0);
  return hashes;
}
