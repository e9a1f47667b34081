/* Arrow's types as ours, and its data as plain values. This is for others' files: to-column.ts reads our own. */
import { declaredDecimal, declaredInteger } from '../../ml/columns/number-types.js';
import type { ColumnType } from '../../ml/columns/schema.js';
import { sqlTypeOf } from '../../ml/columns/sql-fields.js';
import { SQL, type SqlType } from '../../ml/columns/sql-type.js';
import { isVectorStruct, listTypeOf } from '../binary/columns.js';
import { decimal, instant, interval, mapOf, timeOfDay, uuid } from '../binary/values.js';
import { checkedBytes, numbersIn, type ArrowData } from './batch.js';
import { bitAt } from './bitmap.js';
import { isBool8, isUuid, type ArrowField, type ArrowKind } from './schema.js';

type Reader<Value = unknown> = (row: number) => Value;
/** Where a row's bytes or items start and end. */
type Extent = Reader<readonly [start: number, end: number]>;

/** By the number of the unit. */
const PER_SECOND = [1n, 1000n, 1_000_000n, 1_000_000_000n];
const DAY_MILLISECONDS = 86_400_000;
const [VIEW_BYTES, MOST_INLINE_BYTES] = [16, 12];
const LISTS: readonly ArrowKind[] = ['list', 'listView', 'fixedSizeList'];
const INTEGER = { kind: 'int', bits: 32, isSigned: true } as const;

/** What a dictionary or a run-end column stands for. */
function decoded(field: ArrowField): ArrowField {
  if (field.kind === 'dictionary') return decoded(field.children[0]);
  return field.kind === 'runEnd' ? decoded(field.children[1]) : field;
}

export function arrowColumnType(stored: ArrowField): ColumnType {
  const field = decoded(stored);
  const { kind, children } = field;
  if (LISTS.includes(kind)) {
    const item = decoded(children[0]);
    return item.children.length > 0 || item.kind === 'struct' ? 'string' : listTypeOf(arrowColumnType(item));
  }
  if (kind === 'struct') return isVectorStruct(children.map(({ name }) => name)) ? 'vector' : 'string';
  if (kind === 'bool' || isBool8(field)) return 'boolean';
  if (kind === 'decimal') return field.parameter > 0 ? 'double' : 'int';
  if (kind === 'int' || kind === 'duration') return 'int';
  if (kind === 'float' || kind === 'null') return 'double';
  return kind === 'timestamp' || kind === 'date' ? 'timestamp' : 'string';
}

/** A leaf has the type that Spark would give it. Only its values tell a union's. */
export function arrowSqlType(stored: ArrowField): SqlType {
  const field = decoded(stored);
  const { kind, children } = field;
  if (LISTS.includes(kind)) return { kind: 'array', item: arrowSqlType(children[0]) };
  if (kind === 'map') return { kind, value: arrowSqlType(children[0].children[1]) };
  if (kind === 'struct')
    return { kind, fields: children.map((child) => ({ name: child.name, type: arrowSqlType(child) })) };
  if (kind === 'null' || kind === 'union') return SQL.void;
  if (kind === 'decimal') return declaredDecimal(field.precision ?? 0, field.parameter);
  if (kind === 'int' && !isBool8(field)) return declaredInteger(field.bits, field.isSigned);
  if (kind === 'float' && field.bits < 64) return SQL.float;
  return kind === 'date' ? SQL.date : sqlTypeOf({ name: '', type: arrowColumnType(field) });
}

function fixedBytes({ field: { bits }, buffers, length }: ArrowData): Reader<Buffer> {
  const bytes = checkedBytes(buffers[0], (length * bits) / 8);
  return (row) => bytes.subarray((row * bits) / 8, ((row + 1) * bits) / 8);
}

function numberReader({ field, buffers, length }: ArrowData): Reader<number | bigint> {
  if (field.bits <= 64) {
    const numbers = numbersIn(buffers[0], length, field);
    return (row) => numbers[row];
  }
  const stride = field.bits / 64;
  const words = numbersIn(buffers[0], length * stride, { kind: 'int', bits: 64, isSigned: false });
  return (row) => {
    let sum = 0n;
    for (let at = (row + 1) * stride - 1; at >= row * stride; at--) sum = (sum << 64n) | BigInt(words[at]);
    return field.isSigned ? BigInt.asIntN(field.bits, sum) : sum;
  };
}

function halfFloat(bytes: Buffer): number {
  const bits = bytes.readUInt16LE();
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? 2 ** -14 * fraction : 2 ** (exponent - 15) * (1 + fraction));
}

/** Its size tells its unit: months, days and milliseconds, or months, days and nanoseconds. */
function intervalOf(bytes: Buffer): string {
  const first = bytes.readInt32LE();
  if (bytes.length === 4) return interval(first, 0, 0n);
  if (bytes.length === 8) return interval(0, first, BigInt(bytes.readInt32LE(4)) * 1_000_000n);
  return interval(first, bytes.readInt32LE(4), bytes.readBigInt64LE(8));
}

function uncheckedExtents({ field, buffers, length }: ArrowData): Extent {
  const { kind, parameter: size } = field;
  if (kind === 'fixedSizeList') return (row) => [row * size, (row + 1) * size];
  const offsets = numbersIn(buffers[0], kind === 'listView' || length === 0 ? length : length + 1, field);
  if (kind !== 'listView') return (row) => [Number(offsets[row]), Number(offsets[row + 1])];
  const sizes = numbersIn(buffers[1], length, field);
  return (row) => [Number(offsets[row]), Number(offsets[row]) + Number(sizes[row])];
}

function checkExtent(start: number, end: number, available: number): void {
  if (!(start >= 0 && start <= end && end <= available)) throw new Error('a value points past its column');
}

/** Of text, binary and lists, whose parts lie end to end in something of the length `available`. */
function spanReader<Value>(
  data: ArrowData,
  available: number,
  make: (start: number, end: number) => Value,
): Reader<Value> {
  const extentOf = uncheckedExtents(data);
  return (row) => {
    const [start, end] = extentOf(row);
    checkExtent(start, end, available);
    return make(start, end);
  };
}

function listReader<Item>(data: ArrowData, read: Reader<Item>): Reader<Item[]> {
  return spanReader(data, data.children[0].length, (start, end) => {
    const list: Item[] = [];
    for (let at = start; at < end; at++) list.push(read(at));
    return list;
  });
}

/** A view holds a short value itself, and says where a long one is. */
function viewReader({ buffers: [views, ...stores], length }: ArrowData): Reader<Buffer> {
  checkedBytes(views, length * VIEW_BYTES);
  return (row) => {
    const at = row * VIEW_BYTES;
    const size = views.readUInt32LE(at);
    if (size <= MOST_INLINE_BYTES) return views.subarray(at + 4, at + 4 + size);
    const [store, start] = [stores[views.readUInt32LE(at + 8)], views.readInt32LE(at + 12)];
    checkExtent(start, start + size, store.length);
    return store.subarray(start, start + size);
  };
}

function runReader({ children: [ends, values], length }: ArrowData): Reader {
  const [endOf, read] = [numberReader(ends), arrowValueReader(values, ends.length)];
  if (length > 0 && !(endOf(ends.length - 1) >= length)) throw new Error('a column is shorter than it says');
  return (row) => {
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (endOf(middle) > row) high = middle;
      else low = middle + 1;
    }
    return read(low);
  };
}

function unionReader({ field: { typeIds }, buffers, children, length }: ArrowData): Reader {
  const readers = children.map((child) => arrowValueReader(child));
  const ids = checkedBytes(buffers[0], length);
  const offsets = buffers.length > 1 ? numbersIn(buffers[1], length, INTEGER) : undefined;
  return (row) => {
    const [child, at] = [typeIds?.indexOf(ids[row]) ?? ids[row], Number(offsets?.[row] ?? row)];
    checkExtent(at, at + 1, children[child].length);
    return readers[child](at);
  };
}

function fieldsReader({ children, length }: ArrowData): Reader<unknown[]> {
  const readers = children.map((child) => arrowValueReader(child, length));
  return (row) => readers.map((read) => read(row));
}

function mapped<From>(read: Reader<From>, convert: (value: From) => unknown): Reader {
  return (row) => convert(read(row));
}

function presentValueReader(data: ArrowData): Reader {
  const { field, buffers, children, length, entries = [] } = data;
  const { parameter } = field;
  switch (field.kind) {
    case 'null':
      return () => null;
    case 'bool':
      checkedBytes(buffers[0], length / 8);
      return (row) => bitAt(buffers[0], row) === 1;
    case 'int':
    case 'duration':
      return isBool8(field) ? mapped(numberReader(data), Boolean) : numberReader(data);
    case 'float':
      return field.bits === 16 ? mapped(fixedBytes(data), halfFloat) : numberReader(data);
    case 'decimal':
      return mapped(numberReader(data), (unscaled) => decimal(BigInt(unscaled), parameter));
    case 'date':
      return mapped(
        numberReader(data),
        (n) => new Date(Number(n) * (field.bits === 32 ? DAY_MILLISECONDS : 1)),
      );
    case 'time':
      return mapped(numberReader(data), (ticks) => timeOfDay(BigInt(ticks), PER_SECOND[parameter]));
    case 'timestamp':
      return mapped(numberReader(data), (ticks) => instant(BigInt(ticks) * 1000n, PER_SECOND[parameter]));
    case 'interval':
      return mapped(fixedBytes(data), intervalOf);
    case 'utf8':
      return spanReader(data, buffers[1].length, (start, end) => buffers[1].toString('utf8', start, end));
    case 'binary':
      return spanReader(data, buffers[1].length, (start, end) => plainBytes(buffers[1].subarray(start, end)));
    case 'utf8View':
      return mapped(viewReader(data), (bytes) => bytes.toString());
    case 'binaryView':
      return mapped(viewReader(data), plainBytes);
    case 'fixedSizeBinary':
      return mapped(fixedBytes(data), isUuid(field) ? uuid : plainBytes);
    case 'list':
    case 'listView':
    case 'fixedSizeList':
      return listReader(data, arrowValueReader(children[0]));
    case 'map':
      return mapped(listReader(data, fieldsReader(children[0])), mapOf);
    case 'struct':
      return mapped(fieldsReader(data), (values) =>
        Object.fromEntries(field.children.map(({ name }, place) => [name, values[place]])),
      );
    case 'union':
      return unionReader(data);
    case 'runEnd':
      return runReader(data);
    case 'dictionary':
      return mapped(numberReader(data), (index) => {
        checkExtent(Number(index), Number(index) + 1, entries.length);
        return entries[Number(index)];
      });
  }
}

/** In JSON, a Buffer would spell itself as a list of numbers. */
function plainBytes({ buffer, byteOffset, length }: Buffer): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

/** `needed` is how many rows its parent will ask for. */
export function arrowValueReader(data: ArrowData, needed = 0): Reader {
  if (data.length < needed) throw new Error('a column is shorter than it says');
  const [read, { validity }] = [presentValueReader(data), data];
  return validity ? (row) => (bitAt(validity, row) ? read(row) : null) : read;
}

export function readRange(read: Reader, first: number, end: number): unknown[] {
  const values: unknown[] = [];
  for (let row = first; row < end; row++) values.push(read(row));
  return values;
}
