/* Joins runs of rows without copying their numbers or text, which the store then copies only once. */
import type { NumberColumn, TextColumn } from '../ml/columns/column.js';
import type { Span } from '../ml/columns/concat.js';

/** A column with a list of views in place of one buffer. */
type Scattered<Of, Key extends keyof Of> = Omit<Of, Key> & Record<Key, readonly Of[Key][]>;

export type ScatteredColumn = Scattered<NumberColumn, 'values'> | Scattered<TextColumn, 'bytes'>;

export function scatteredNumbers(spans: readonly Span<NumberColumn>[], length: number): ScatteredColumn {
  const values = spans.map(({ column, first, end }) => column.values.subarray(first, end));
  return { kind: 'number', length, values };
}

/** Carries on from `joined[0]`. */
function appendOffsets(joined: Int32Array, offsets: Int32Array): void {
  const shift = joined[0] - offsets[0];
  for (let row = 1; row < offsets.length; row++) joined[row] = offsets[row] + shift;
}

export function scatteredTexts(spans: readonly Span<TextColumn>[], length: number): ScatteredColumn {
  const offsets = new Int32Array(length + 1);
  const bytes: Uint8Array[] = [];
  let nulls: Uint8Array | undefined;
  let row = 0;
  for (const { column, first, end } of spans) {
    appendOffsets(offsets.subarray(row), column.offsets.subarray(first, end + 1));
    bytes.push(column.bytes.subarray(column.offsets[first], column.offsets[end]));
    const missing = column.nulls?.subarray(first, end);
    if (missing?.includes(1)) (nulls ??= new Uint8Array(length)).set(missing, row);
    row += end - first;
  }
  return { kind: 'text', length, offsets, bytes, nulls };
}
