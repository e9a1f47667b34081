/* Parquet's logical types, as ours. */
import type { DecodedArray, ParquetParsers, SchemaElement } from 'hyparquet';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { declaredDecimal, declaredInteger } from '../../ml/columns/number-types.js';
import { NUMERIC, type ColumnType } from '../../ml/columns/schema.js';
import { sqlTypeOf } from '../../ml/columns/sql-fields.js';
import { SQL, type ArrayType, type SqlType } from '../../ml/columns/sql-type.js';
import { isBool8, isUuid, type ArrowField } from '../arrow/schema.js';
import { isVectorStruct, listTypeOf } from '../binary/columns.js';
import { decimal, instant, interval, textOfBytes, timeOfDay, uuid } from '../binary/values.js';
import { bufferOver } from '../bytes.js';
import { annotationOf, type Leaf, type NestedShape } from './shape.js';

/** From a page's stored values to what they stand for. */
export type Conversion = (stored: DecodedArray) => ArrayLike<unknown>;

/** The types that leaves had in Arrow, where the writer says so. Parquet has no name for some of them. */
export type ArrowTypes = ReadonlyMap<Leaf, ArrowField>;

const PER_SECOND = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };

/** The library knows only the shapes of two dimensions. Any other stays as its bytes. */
function geometry(bytes: Uint8Array): unknown {
  try {
    return DEFAULT_PARSERS.geometryFromBytes(bytes);
  } catch {
    return bytes;
  }
}

export const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMicroseconds: (ticks) => instant(ticks, 1000n),
  timestampFromNanoseconds: (ticks) => instant(ticks, 1_000_000n),
  stringFromBytes: textOfBytes,
  jsonFromBytes: textOfBytes,
  geometryFromBytes: geometry,
  geographyFromBytes: geometry,
};

/** polars stores its 128-bit integers as bare bytes, the lowest first. */
const isWideInteger = ({ type }: SchemaElement, origin?: ArrowField): boolean =>
  type === 'FIXED_LEN_BYTE_ARRAY' && origin?.kind === 'int';

/** A writer may give a decimal's scale in either place. */
function scaleOf({ logical_type: logical, scale = 0 }: SchemaElement): number {
  return logical?.type === 'DECIMAL' ? logical.scale : scale;
}

function leafType(element: SchemaElement, origin?: ArrowField): ColumnType {
  const { type } = element;
  const annotation = annotationOf(element);
  if (annotation === 'DECIMAL') return scaleOf(element) > 0 ? 'double' : 'int';
  if (/^(DATE|TIMESTAMP)/.test(annotation) || type === 'INT96') return 'timestamp';
  if (annotation.startsWith('TIME')) return 'string';
  if (['FLOAT16', 'NULL'].includes(annotation) || type === 'FLOAT' || type === 'DOUBLE') return 'double';
  if (type === 'BOOLEAN' || (origin && isBool8(origin))) return 'boolean';
  return type === 'INT32' || type === 'INT64' || isWideInteger(element, origin) ? 'int' : 'string';
}

function numberType(element: SchemaElement): SqlType | undefined {
  const { type, logical_type: logical, converted_type: converted = '', precision = 0 } = element;
  const annotation = annotationOf(element);
  if (annotation === 'DECIMAL')
    return declaredDecimal(logical?.type === 'DECIMAL' ? logical.precision : precision, scaleOf(element));
  if (type === 'FLOAT' || annotation === 'FLOAT16') return SQL.float;
  if (logical?.type === 'INTEGER') return declaredInteger(logical.bitWidth, logical.isSigned);
  const integer = /^(U?)INT_(\d+)$/.exec(converted);
  if (integer) return declaredInteger(Number(integer[2]), integer[1] === '');
  return type === 'INT32' ? SQL.int : undefined;
}

const present = (shape: NestedShape): NestedShape => (shape.kind === 'optional' ? shape.inner : shape);

/** The Arrow type of a column that is one leaf. */
export function arrowTypeOf(column: NestedShape, origins: ArrowTypes): ArrowField | undefined {
  const shape = present(column);
  return shape.kind === 'leaf' ? origins.get(shape) : undefined;
}

export function parquetColumnType(column: NestedShape, origins: ArrowTypes): ColumnType {
  const shape = present(column);
  if (shape.kind === 'leaf') return leafType(shape.element, origins.get(shape));
  if (shape.kind === 'struct' && isVectorStruct(shape.names)) return 'vector';
  const isFlatList = shape.kind === 'list' && present(shape.inner).kind === 'leaf';
  return isFlatList ? listTypeOf(parquetColumnType(shape.inner, origins)) : 'string';
}

/** A leaf has the type that Spark would give it. Only its values tell a variant's. */
export function parquetSqlType(shape: NestedShape, origins: ArrowTypes): SqlType {
  const typeOf = (part: NestedShape): SqlType => parquetSqlType(part, origins);
  switch (shape.kind) {
    case 'leaf': {
      const annotation = annotationOf(shape.element);
      if (annotation === 'DATE') return SQL.date;
      if (annotation === 'NULL') return SQL.void;
      const type = leafType(shape.element, origins.get(shape));
      return (NUMERIC.includes(type) && numberType(shape.element)) || sqlTypeOf({ name: '', type });
    }
    case 'optional':
      return typeOf(shape.inner);
    case 'list':
      return { kind: 'array', item: typeOf(shape.inner) };
    case 'map':
      return { kind: 'map', value: (typeOf(shape.inner) as ArrayType).item };
    // Of a map's entry, only the value has a type to tell.
    case 'entry':
      return typeOf(shape.fields[1]);
    case 'struct':
      return {
        kind: 'struct',
        fields: shape.names.map((name, i) => ({ name, type: typeOf(shape.fields[i]) })),
      };
    case 'variant':
      return SQL.void;
  }
}

function wholeNumber(raw: unknown, isSigned = true): bigint {
  if (!(raw instanceof Uint8Array)) return BigInt(raw as number | bigint);
  const unsigned = raw.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return isSigned ? BigInt.asIntN(raw.length * 8, unsigned) : unsigned;
}

function intervalOf(raw: unknown): string {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => bufferOver(raw as Uint8Array).readInt32LE(at));
  return interval(months, days, BigInt(milliseconds) * 1_000_000n);
}

/** For where the library would round a long decimal, leave a value as a count or as bytes, or refuse the file. */
function ownConversion(element: SchemaElement, origin?: ArrowField): ((raw: unknown) => unknown) | undefined {
  const annotation = annotationOf(element);
  const { logical_type: logical } = element;
  if (annotation === 'DECIMAL') return (raw) => decimal(wholeNumber(raw), scaleOf(element));
  if (annotation === 'DATE') return (days) => PARSERS.dateFromDays(days as number) as unknown;
  if (annotation === 'INTERVAL') return intervalOf;
  if (annotation === 'BSON') return (raw) => raw;
  if (annotation === 'ENUM' || annotation === 'JSON') return (raw) => textOfBytes(raw as Uint8Array);
  if (origin && isUuid(origin)) return (raw) => uuid(raw as Uint8Array);
  if (origin && isBool8(origin)) return Boolean;
  if (isWideInteger(element, origin))
    return (raw) => wholeNumber((raw as Uint8Array).toReversed(), origin?.isSigned);
  if (!/^TIME(_|$)/.test(annotation)) return undefined;
  const unit = logical?.type === 'TIME' ? logical.unit : annotation === 'TIME_MILLIS' ? 'MILLIS' : 'MICROS';
  return (raw) => timeOfDay(wholeNumber(raw), PER_SECOND[unit]);
}

export function conversionOf(leaf: Leaf, origins: ArrowTypes): Conversion {
  const { element, path } = leaf;
  const own = ownConversion(element, origins.get(leaf));
  if (own) return (stored) => Array.from<unknown, unknown>(stored, (raw) => own(raw));
  const decoder = { element, schemaPath: path, parsers: PARSERS, utf8: false };
  return (stored) => convert(stored, decoder as Parameters<typeof convert>[1]);
}
