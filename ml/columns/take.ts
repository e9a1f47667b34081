import { denseColumn, numberColumn, type Column, type TextColumn } from './column.js';

function takeNumbers(values: Float64Array, rows: Int32Array): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = rows[i] < 0 ? NaN : values[rows[i]];
  return taken;
}

function takeVectors(values: Float64Array, rows: Int32Array, size: number): Float64Array {
  const taken = new Float64Array(rows.length * size);
  for (let i = 0, to = 0; i < rows.length; i++) {
    const from = rows[i] * size;
    if (from < 0) taken.fill(NaN, to, (to += size));
    else for (let slot = 0; slot < size; slot++) taken[to++] = values[from + slot];
  }
  return taken;
}

function takeNulls(nulls: Uint8Array | undefined, rows: Int32Array): Uint8Array | undefined {
  if (!nulls && !rows.includes(-1)) return undefined;
  const taken = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = rows[i] < 0 ? 1 : (nulls?.[rows[i]] ?? 0);
  return taken;
}

/** For a column whose rows are ranges of entries, such as text: the taken rows' offsets, and the old place of each of their entries. */
function takeRanges(old: Int32Array, rows: Int32Array): { offsets: Int32Array; entries: Int32Array } {
  const offsets = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    offsets[i + 1] = offsets[i] + (rows[i] < 0 ? 0 : old[rows[i] + 1] - old[rows[i]]);
  }
  const entries = new Int32Array(offsets[rows.length]);
  for (let i = 0; i < rows.length; i++) {
    for (let to = offsets[i]; to < offsets[i + 1]; to++) entries[to] = old[rows[i]] + to - offsets[i];
  }
  return { offsets, entries };
}

export function takeText(column: TextColumn, rows: Int32Array): TextColumn {
  const { offsets, entries } = takeRanges(column.offsets, rows);
  const bytes = new Uint8Array(entries.length);
  for (let i = 0; i < entries.length; i++) bytes[i] = column.bytes[entries[i]];
  return { kind: 'text', length: rows.length, offsets, bytes, nulls: takeNulls(column.nulls, rows) };
}

/** The given rows of a column, in the given order. Row -1 gives a missing value. */
export function take(column: Column, rows: Int32Array): Column {
  if (column.kind === 'number') return numberColumn(takeNumbers(column.values, rows));
  if (column.kind === 'text') return takeText(column, rows);
  const { length } = rows;
  const nulls = takeNulls(column.nulls, rows);
  if (column.kind === 'dense') {
    return denseColumn(length, column.size, takeVectors(column.values, rows, column.size), nulls);
  }
  const { offsets, entries } = takeRanges(column.offsets, rows);
  if (column.kind === 'textList') {
    return { kind: 'textList', length, offsets, items: takeText(column.items, entries), nulls };
  }
  const indices = entries.map((entry) => column.indices[entry]);
  const values = takeNumbers(column.values, entries);
  return { kind: 'sparse', length, size: column.size, offsets, indices, values, nulls };
}
