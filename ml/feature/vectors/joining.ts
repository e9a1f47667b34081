/* Joins columns of numbers and of vectors, side by side. A missing vector becomes NaN in each of its slots. */
import {
  denseColumn,
  type DenseColumn,
  type NumberColumn,
  type SparseColumn,
  type VectorColumn,
} from '../../columns/column.js';

export type Part = NumberColumn | VectorColumn;

/** Rows are written in blocks that fit the processor's cache, since each part visits every row of the output. */
const CELLS_PER_BLOCK = 4096;

const widthOf = (part: Part): number => (part.kind === 'number' ? 1 : part.size);

function joinDense(parts: readonly Part[], length: number, size: number): DenseColumn {
  const cells = new Float64Array(length * size);
  const blockRows = Math.ceil(CELLS_PER_BLOCK / size);
  for (let start = 0; start < length; start += blockRows) {
    const end = Math.min(length, start + blockRows);
    let first = start * size;
    for (const part of parts) {
      const { values } = part;
      if (part.kind === 'number') {
        for (let row = start, to = first++; row < end; row++, to += size) cells[to] = values[row];
        continue;
      }
      const { size: width, nulls } = part;
      for (let row = start, from = start * width, to = first; row < end; row++, from += width, to += size) {
        for (let slot = 0; slot < width; slot++) cells[to + slot] = values[from + slot];
        if (nulls?.[row]) cells.fill(NaN, to, to + width);
      }
      first += width;
    }
  }
  return denseColumn(length, size, cells);
}

/** Every part in one shape, which keeps the loop over them fast. */
interface Entries {
  readonly width: number;
  readonly values: Float64Array;
  readonly offsets: Int32Array | undefined;
  readonly indices: Int32Array | undefined;
  readonly nulls: Uint8Array | undefined;
}

function entriesOf(part: Part): Entries {
  const sparse = part.kind === 'sparse' ? part : undefined;
  const nulls = part.kind === 'number' ? undefined : part.nulls;
  return {
    width: widthOf(part),
    values: part.values,
    offsets: sparse?.offsets,
    indices: sparse?.indices,
    nulls,
  };
}

function mostEntries({ width, values, nulls }: Entries): number {
  return values.length + width * (nulls?.reduce((a, b) => a + b, 0) ?? 0);
}

function joinSparse(parts: readonly Entries[], length: number, size: number): SparseColumn {
  const most = parts.reduce((sum, part) => sum + mostEntries(part), 0);
  const offsets = new Int32Array(length + 1);
  const indices = new Int32Array(most);
  const values = new Float64Array(most);
  let count = 0;
  for (let row = 0; row < length; row++) {
    for (let i = 0, first = 0; i < parts.length; first += parts[i++].width) {
      const part = parts[i];
      if (part.nulls?.[row]) {
        for (let slot = 0; slot < part.width; slot++) [indices[count], values[count++]] = [first + slot, NaN];
        continue;
      }
      const start = part.offsets ? part.offsets[row] : row * part.width;
      const end = part.offsets ? part.offsets[row + 1] : start + part.width;
      for (let at = start; at < end; at++) {
        const value = part.values[at];
        if (value === 0) continue;
        indices[count] = first + (part.indices ? part.indices[at] : at - start);
        values[count++] = value;
      }
    }
    offsets[row + 1] = count;
  }
  const entries = { indices: indices.subarray(0, count), values: values.subarray(0, count) };
  return { kind: 'sparse', length, size, offsets, ...entries };
}

/** The result is sparse if any part is. */
export function joinedVectors(parts: readonly Part[], length: number): VectorColumn {
  const size = parts.reduce((sum, part) => sum + widthOf(part), 0);
  return parts.some(({ kind }) => kind === 'sparse')
    ? joinSparse(parts.map(entriesOf), length, size)
    : joinDense(parts, length, size);
}
