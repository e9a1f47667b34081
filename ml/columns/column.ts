/*
 * Columns are plain objects over flat buffers in Arrow's layout, so they cross threads and become Arrow files with
 * no work per row. Nothing changes a column once it is made: steps share them freely.
 */

/** Booleans (0 or 1), ints, doubles and timestamps (milliseconds). NaN is the missing value. */
export interface NumberColumn {
  readonly kind: 'number';
  readonly length: number;
  readonly values: Float64Array;
}

interface Nullable {
  readonly length: number;
  /** 1 for each missing row. Absent if there is none. */
  readonly nulls?: Uint8Array;
}

/** Row `i` is the UTF-8 from `offsets[i]` to `offsets[i + 1]`. */
export interface TextColumn extends Nullable {
  readonly kind: 'text';
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

/** Row `i` is the items from `offsets[i]` to `offsets[i + 1]`. */
export interface TextListColumn extends Nullable {
  readonly kind: 'textList';
  readonly offsets: Int32Array;
  readonly items: TextColumn;
}

/** Vectors of one size, row after row. */
export interface DenseColumn extends Nullable {
  readonly kind: 'dense';
  readonly size: number;
  readonly values: Float64Array;
}

/** Row `i` has the entries from `offsets[i]` to `offsets[i + 1]`, by rising index. `offsets[0]` is 0. */
export interface SparseColumn extends Nullable {
  readonly kind: 'sparse';
  readonly size: number;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export type VectorColumn = DenseColumn | SparseColumn;
export type Column = NumberColumn | TextColumn | TextListColumn | VectorColumn;

/** Some columns of one numbered slice of a frame. */
export interface Partition {
  readonly index: number;
  readonly rows: number;
  readonly columns: readonly Column[];
}

export function numberColumn(values: Float64Array): NumberColumn {
  return { kind: 'number', length: values.length, values };
}

export function denseColumn(
  length: number,
  size: number,
  values: Float64Array,
  nulls?: Uint8Array,
): DenseColumn {
  return { kind: 'dense', length, size, values, nulls };
}

export function isMissing(column: Column, row: number): boolean {
  return column.kind === 'number' ? Number.isNaN(column.values[row]) : column.nulls?.[row] === 1;
}

// The schema check settles a column's kind before any step runs, so these fail only on a bug.
function wrongKind(column: Column, wanted: string): never {
  throw new TypeError(`expected a ${wanted} column, got ${column.kind}`);
}

export function asNumbers(column: Column): Float64Array {
  return column.kind === 'number' ? column.values : wrongKind(column, 'number');
}

export function asText(column: Column): TextColumn {
  return column.kind === 'text' ? column : wrongKind(column, 'text');
}

export function asTextLists(column: Column): TextListColumn {
  return column.kind === 'textList' ? column : wrongKind(column, 'text list');
}

export function asVectors(column: Column): VectorColumn {
  return column.kind === 'dense' || column.kind === 'sparse' ? column : wrongKind(column, 'vector');
}

export function toDense(column: VectorColumn): DenseColumn {
  if (column.kind === 'dense') return column;
  const { length, size, offsets, indices, values, nulls } = column;
  const dense = new Float64Array(length * size);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) dense[row * size + indices[at]] = values[at];
  }
  return denseColumn(length, size, dense, nulls);
}

/** The memory in the buffers that a value holds, at any depth. */
export function byteSize(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce((sum: number, part) => sum + byteSize(part), 0);
}
