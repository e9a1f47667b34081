/* Whole numbers are held as doubles. They wrap round as Spark's do, and one that a double would round fails its row. */
import { INTEGRAL_KINDS, type SqlType } from '../../columns/sql-type.js';
import { RowFault } from '../terms/limits.js';

export type IntegralType = SqlType & { readonly kind: (typeof INTEGRAL_KINDS)[number] };

export const BITS = { tinyint: 8, smallint: 16, int: 32, bigint: 64 } as const;

export function isIntegral(type: SqlType): type is IntegralType {
  return type.kind in BITS;
}

export function fitsIntegral(value: number | bigint, { kind }: IntegralType): boolean {
  const bound = 2 ** (BITS[kind] - 1);
  return value >= -bound && value < bound;
}

/** The low bits of a whole number. */
export function wrapped(value: bigint, { kind }: IntegralType): number {
  const kept = BigInt.asIntN(BITS[kind], value);
  const number = Number(kept);
  if (BigInt(number) === kept) return number;
  throw new RowFault(
    `the whole number ${kept} is too large to be held exactly. Work in DECIMAL(38, 0), or in DOUBLE if it may be rounded.`,
  );
}

/** A column of whole numbers takes a fraction from an event, since training may merely have seen none. */
export function exactInteger(value: number): bigint {
  if (Number.isInteger(value)) return BigInt(value);
  throw new RowFault(
    `${value} is not a whole number, as its column's were in training. Cast the column to double, and train again.`,
  );
}
