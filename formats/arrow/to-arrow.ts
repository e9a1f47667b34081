/* Columns as Arrow data. Buffers are shared wherever the two layouts agree. */
import {
  toDense,
  type Column,
  type DenseColumn,
  type Partition,
  type SparseColumn,
  type TextColumn,
  type TextListColumn,
} from '../../ml/columns/column.js';
import type { Field, Schema } from '../../ml/columns/schema.js';
import { toInt64 } from '../int64.js';
import type { ArrowArray, ArrowType, RecordBatch } from './array.js';
import { packBooleans, validityOf, type Validity } from './bitmap.js';

type Unnamed = Omit<ArrowArray, 'name'>;

function flat(type: ArrowType, validity: Validity, ...buffers: ArrayBufferView[]): Unnamed {
  return { type, ...validity, buffers, children: [] };
}

function doubles(values: Float64Array): Unnamed {
  return flat('float64', validityOf(values.length, undefined), values);
}

function ints(values: Int32Array): Unnamed {
  return flat('int32', validityOf(values.length, undefined), values);
}

function list(validity: Validity, offsets: Int32Array, items: Unnamed): Unnamed {
  return { type: 'list', ...validity, buffers: [offsets], children: [{ name: 'item', ...items }] };
}

function struct(validity: Validity, names: readonly string[], members: readonly Unnamed[]): Unnamed {
  const children = members.map((member, i) => ({ name: names[i], ...member }));
  return { type: 'struct', ...validity, buffers: [], children };
}

/** A column may be a slice of another. Its offsets are written from 0, with only the entries that they span. */
function spanOf({ offsets, length }: Pick<TextColumn, 'offsets' | 'length'>): {
  offsets: Int32Array;
  first: number;
  end: number;
} {
  const [own, first, end] = [offsets.subarray(0, length + 1), offsets[0], offsets[length]];
  return { offsets: first === 0 ? own : own.map((offset) => offset - first), first, end };
}

function missingRows(values: Float64Array): Uint8Array | undefined {
  if (!values.includes(NaN)) return undefined;
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) nulls[row] = 1;
  return nulls;
}

/** NaN has many bit patterns, and equal columns must give equal bytes. */
function withOneNaN(values: Float64Array): Float64Array {
  const copy = values.slice();
  for (let at = 0; at < copy.length; at++) if (Number.isNaN(copy[at])) copy[at] = NaN;
  return copy;
}

function numbers({ name, type }: Field, values: Float64Array): Unnamed {
  const validity = validityOf(values.length, missingRows(values));
  if (type === 'boolean') return flat('bool', validity, packBooleans(values));
  if (type === 'double')
    return flat('float64', validity, validity.nullCount > 0 ? withOneNaN(values) : values);
  return flat(type === 'int' ? 'int64' : 'timestamp', validity, toInt64(values, name));
}

function texts(column: TextColumn): Unnamed {
  const { offsets, first, end } = spanOf(column);
  return flat('utf8', validityOf(column.length, column.nulls), offsets, column.bytes.subarray(first, end));
}

function textLists(column: TextListColumn): Unnamed {
  const { offsets, first, end } = spanOf(column);
  const { items } = column;
  const spanned = {
    length: end - first,
    offsets: items.offsets.subarray(first),
    nulls: items.nulls?.subarray(first),
  };
  return list(validityOf(column.length, column.nulls), offsets, texts({ ...items, ...spanned }));
}

function dense({ length, nulls, size, values }: DenseColumn): Unnamed {
  const children = [{ name: 'item', ...doubles(values.subarray(0, length * size)) }];
  return { type: 'fixedSizeList', listSize: size, ...validityOf(length, nulls), buffers: [], children };
}

function keyed({ length, nulls, size, values }: DenseColumn, keys: readonly string[]): Unnamed {
  const children = keys.map((_, slot) => {
    const ofKey = new Float64Array(length);
    for (let row = 0; row < length; row++) ofKey[row] = values[row * size + slot];
    return doubles(ofKey);
  });
  return struct(validityOf(length, nulls), keys, children);
}

function sparse(column: SparseColumn): Unnamed {
  const { length, nulls, size, indices, values } = column;
  const { offsets, first, end } = spanOf(column);
  const allPresent = validityOf(length, undefined);
  return struct(
    validityOf(length, nulls),
    ['size', 'indices', 'values'],
    [
      ints(new Int32Array(length).fill(size)),
      list(allPresent, offsets, ints(indices.subarray(first, end))),
      list(allPresent, offsets, doubles(values.subarray(first, end))),
    ],
  );
}

function toArrow(field: Field, column: Column): Unnamed {
  switch (column.kind) {
    case 'number':
      return numbers(field, column.values);
    case 'text':
      return texts(column);
    case 'textList':
      return textLists(column);
    default:
      if (field.keys) return keyed(toDense(column), field.keys);
      return column.kind === 'dense' ? dense(column) : sparse(column);
  }
}

export function toRecordBatch(schema: Schema, { rows, columns }: Omit<Partition, 'index'>): RecordBatch {
  return { rows, arrays: schema.map((field, i) => ({ name: field.name, ...toArrow(field, columns[i]) })) };
}
