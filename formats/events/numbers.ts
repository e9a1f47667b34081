import { decimal } from '../binary/values.js';

/** A number where that is exact. A larger integer may be an id, and keeps every digit. */
export const numberIfExact = (value: bigint): number | bigint =>
  Number.isSafeInteger(Number(value)) ? Number(value) : value;

/** From its unscaled value, in big-endian two's complement. */
export function decimalOfBytes(bytes: Buffer, scale: number): number | bigint {
  const value = decimal(BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`)), scale);
  return typeof value === 'bigint' ? numberIfExact(value) : value;
}
