/* Spark SQL's types. Expressions compute in them, and a field names one where its column's own type says too little. */
import { z } from 'zod';

export const INTEGRAL_KINDS = ['tinyint', 'smallint', 'int', 'bigint'] as const;
export const PLAIN_KINDS = [
  'void',
  'boolean',
  ...INTEGRAL_KINDS,
  'float',
  'double',
  'string',
  'date',
  'timestamp',
] as const;
export const INTERVAL_UNITS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;

export type PlainKind = (typeof PLAIN_KINDS)[number];
export type IntervalUnit = (typeof INTERVAL_UNITS)[number];

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
  /**
   * Set for whole numbers that a double would round, which a column holds as text. It is their type in Spark: a wide
   * bigint is computed as a decimal is, by a bigint's rules.
   */
  readonly wide?: 'bigint' | 'decimal';
}

/** It has years and months, or days and less, but never both. */
export interface IntervalType {
  readonly kind: 'interval';
  readonly from: IntervalUnit;
  readonly to: IntervalUnit;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly item: SqlType;
}

/** Its keys are texts, as they are in JSON. */
export interface MapType {
  readonly kind: 'map';
  readonly value: SqlType;
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly { readonly name: string; readonly type: SqlType }[];
}

export type NestedType = ArrayType | MapType | StructType;

/** `void` is the type of NULL, and of a nested field that has held nothing else. */
export type SqlType = { readonly kind: PlainKind } | DecimalType | IntervalType | NestedType;

export const SQL = Object.fromEntries(PLAIN_KINDS.map((kind) => [kind, { kind }])) as Readonly<
  Record<PlainKind, SqlType>
>;

export const WIDE_BIGINT: DecimalType = { kind: 'decimal', precision: 20, scale: 0, wide: 'bigint' };

/** No column holds an interval. */
export const storedSqlType: z.ZodType<SqlType> = z.lazy(() =>
  z.discriminatedUnion('kind', [
    z.object({ kind: z.enum(PLAIN_KINDS) }),
    z.object({
      kind: z.literal('decimal'),
      precision: z.int(),
      scale: z.int(),
      wide: z.enum(['bigint', 'decimal']).optional(),
    }),
    z.object({ kind: z.literal('array'), item: storedSqlType }),
    z.object({ kind: z.literal('map'), value: storedSqlType }),
    z.object({
      kind: z.literal('struct'),
      fields: z.array(z.object({ name: z.string(), type: storedSqlType })),
    }),
  ]),
);

export function isNestedType(type: SqlType): type is NestedType {
  return type.kind === 'array' || type.kind === 'map' || type.kind === 'struct';
}

export const isWide = (type: SqlType): boolean => type.kind === 'decimal' && type.wide !== undefined;
export const isWideBigint = (type: SqlType): boolean => type.kind === 'decimal' && type.wide === 'bigint';

/** As Spark spells it: `array<struct<price:double>>`. */
export function sqlTypeName(type: SqlType): string {
  switch (type.kind) {
    case 'decimal':
      return isWideBigint(type) ? 'wide bigint' : `decimal(${type.precision},${type.scale})`;
    case 'interval':
      return `interval ${type.from}${type.to === type.from ? '' : ` to ${type.to}`}`;
    case 'array':
      return `array<${sqlTypeName(type.item)}>`;
    case 'map':
      return `map<string,${sqlTypeName(type.value)}>`;
    case 'struct':
      return `struct<${type.fields.map(({ name, type: part }) => `${name}:${sqlTypeName(part)}`).join(',')}>`;
    default:
      return type.kind;
  }
}
