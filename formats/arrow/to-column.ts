/* The reverse of to-arrow.ts. Arrow pads its buffers, so each is cut to the length that the column needs. */
import { denseColumn, numberColumn, type Column, type TextColumn } from '../../ml/columns/column.js';
import { sizeOf, type ColumnType, type Field } from '../../ml/columns/schema.js';
import { fromInt64 } from '../int64.js';
import type { ArrowArray, ArrowType } from './array.js';
import { bitAt, nullsFrom } from './bitmap.js';

interface ViewType<View> {
  new (buffer: ArrayBufferLike, offset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

const WRITTEN_AS: Record<ColumnType, readonly ArrowType[]> = {
  boolean: ['bool'],
  int: ['int64'],
  double: ['float64'],
  timestamp: ['timestamp'],
  string: ['utf8'],
  strings: ['list'],
  vector: ['fixedSizeList', 'struct'],
};

export function canHold({ type, children }: ArrowArray, columnType: ColumnType): boolean {
  return WRITTEN_AS[columnType].includes(type) && (type !== 'list' || children[0].type === 'utf8');
}

function viewOf<View>(type: ViewType<View>, bytes: ArrayBufferView, length: number): View {
  if (length * type.BYTES_PER_ELEMENT > bytes.byteLength) throw new Error('a column is cut short');
  return new type(bytes.buffer, bytes.byteOffset, length);
}

function doubles({ buffers, length }: ArrowArray): Float64Array {
  return viewOf<Float64Array>(Float64Array, buffers[0], length);
}

function ints({ buffers }: ArrowArray, length: number): Int32Array {
  return viewOf<Int32Array>(Int32Array, buffers[0], length);
}

function offsetsOf(array: ArrowArray): Int32Array {
  return array.length === 0 ? new Int32Array(1) : ints(array, array.length + 1);
}

/** Our doubles have NaN under each null already, and so stay where they are. */
function numbers(array: ArrowArray): Float64Array {
  if (array.type === 'float64') return doubles(array);
  const { length, buffers, nullCount, nullBitmap } = array;
  let values: Float64Array;
  if (array.type === 'bool') {
    const bitmap = viewOf<Uint8Array>(Uint8Array, buffers[0], Math.ceil(length / 8));
    values = new Float64Array(length);
    for (let row = 0; row < length; row++) values[row] = bitAt(bitmap, row);
  } else values = fromInt64(viewOf<BigInt64Array>(BigInt64Array, buffers[0], length), length);
  if (nullCount > 0 && nullBitmap)
    for (let row = 0; row < length; row++) if (!bitAt(nullBitmap, row)) values[row] = NaN;
  return values;
}

function texts(array: ArrowArray): TextColumn {
  const { length } = array;
  const offsets = offsetsOf(array);
  const bytes = viewOf<Uint8Array>(Uint8Array, array.buffers[1], offsets[length]);
  return { kind: 'text', length, offsets, bytes, nulls: nullsFrom(array) };
}

function vectors(array: ArrowArray, field: Field): Column {
  const { length, listSize, children } = array;
  const nulls = nullsFrom(array);
  if (listSize !== undefined) return denseColumn(length, listSize, doubles(children[0]), nulls);
  if (children.every(({ type }) => type === 'float64')) {
    const size = children.length;
    const values = new Float64Array(length * size);
    children.map(doubles).forEach((ofKey, slot) => {
      for (let row = 0; row < length; row++) values[row * size + slot] = ofKey[row];
    });
    return denseColumn(length, size, values, nulls);
  }
  const [sizes, indices, values] = children;
  const offsets = offsetsOf(indices);
  return {
    kind: 'sparse',
    length,
    size: length > 0 ? ints(sizes, 1)[0] : sizeOf(field),
    offsets,
    indices: ints(indices.children[0], offsets[length]),
    values: doubles(values.children[0]),
    nulls,
  };
}

export function toColumn(field: Field, array: ArrowArray): Column {
  switch (field.type) {
    case 'string':
      return texts(array);
    case 'strings': {
      const [offsets, items] = [offsetsOf(array), texts(array.children[0])];
      return { kind: 'textList', length: array.length, offsets, items, nulls: nullsFrom(array) };
    }
    case 'vector':
      return vectors(array, field);
    default:
      return numberColumn(numbers(array));
  }
}
