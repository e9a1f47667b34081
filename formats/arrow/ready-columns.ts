/* Numbers and vectors with no gaps lie in Arrow as they do in our columns, so they need no step for each value. */
import { denseColumn, numberColumn, type DenseColumn, type NumberColumn } from '../../ml/columns/column.js';
import { numbersIn, type ArrowData } from './batch.js';
import { isBool8, type ArrowField } from './schema.js';

const isHeldByDouble = (field: ArrowField): boolean =>
  field.kind === 'float' ? field.bits > 16 : field.kind === 'int' && field.bits < 64 && !isBool8(field);

function doublesOf(data: ArrowData, first: number, end: number): Float64Array | undefined {
  if (!isHeldByDouble(data.field) || data.validity || end > data.length) return undefined;
  const values = numbersIn(data.buffers[0], end, data.field).subarray(first);
  return values instanceof Float64Array ? values : new Float64Array(values as ArrayLike<number>);
}

/** Where the rows' items start, and how many each has, if that is the same for all. */
function extentOf(
  { field, buffers }: ArrowData,
  first: number,
  end: number,
): { start: number; size: number } | undefined {
  if (field.kind === 'fixedSizeList') return { start: first * field.parameter, size: field.parameter };
  if (field.kind !== 'list') return undefined;
  const offsets = numbersIn(buffers[0], end + 1, field);
  const sizeOf = (row: number): number => Number(offsets[row + 1]) - Number(offsets[row]);
  const [start, size] = [Number(offsets[first]), sizeOf(first)];
  for (let row = first; row < end; row++) if (sizeOf(row) !== size) return undefined;
  return start >= 0 && size >= 0 ? { start, size } : undefined;
}

/** Undefined for any other column. */
export function readyColumn(
  data: ArrowData,
  first: number,
  end: number,
): NumberColumn | DenseColumn | undefined {
  if (data.validity) return undefined;
  const extent = extentOf(data, first, end);
  if (!extent) {
    const numbers = doublesOf(data, first, end);
    return numbers && numberColumn(numbers);
  }
  const { start, size } = extent;
  const cells = doublesOf(data.children[0], start, start + (end - first) * size);
  return cells && denseColumn(end - first, size, cells);
}
