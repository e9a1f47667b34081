/* Digests and checksums of a text's UTF-8, and Spark's own hash of values. */
import { createHash } from 'node:crypto';
import { isWideBigint, SQL, sqlTypeName, type SqlType } from '../../../columns/sql-type.js';
import { murmur3 } from '../../../murmur3.js';
import { nullAwareTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import type { Datum } from '../../terms/vector.js';
import { countsMonths } from '../../calendar/intervals.js';
import { exactInteger } from '../../types/integers.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { bytesTerm } from './arguments.js';

const digest = (algorithm: string, text: string): string => createHash(algorithm).update(text).digest('hex');

function sha2(text: string, bits: number): string | null {
  return [0, 224, 256, 384, 512].includes(bits) ? digest(`sha${bits || 256}`, text) : null;
}

/** Node's own came only in 20.15. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

const crc32 = (text: string): number =>
  ~Buffer.from(text).reduce((crc, byte) => (crc >>> 8) ^ CRC_TABLE[(crc ^ byte) & 0xff], -1) >>> 0;

type Hasher = (value: never, seed: number) => number;

const SEED = 42;
const MOST_DIGITS_OF_A_LONG = 18;
const scratch = Buffer.alloc(8);

const hashInt = (value: number | boolean, seed: number): number =>
  murmur3(scratch, 0, scratch.writeInt32LE(Number(value) | 0), seed);
const hashLong = (value: bigint, seed: number): number =>
  murmur3(scratch, 0, scratch.writeBigInt64LE(BigInt.asIntN(64, value)), seed);
const hashWhole = (value: number, seed: number): number => hashLong(exactInteger(value), seed);
// Adding 0 makes -0 into 0, and a NaN must have Java's bits.
const hashFloat = (value: number, seed: number): number =>
  Number.isNaN(value)
    ? hashInt(0x7fc00000, seed)
    : murmur3(scratch, 0, scratch.writeFloatLE(value + 0), seed);
const hashDouble = (value: number, seed: number): number =>
  Number.isNaN(value)
    ? hashLong(0x7ff8n << 48n, seed)
    : murmur3(scratch, 0, scratch.writeDoubleLE(value + 0), seed);
const hashBytes = (bytes: Uint8Array, seed: number): number =>
  murmur3(bytes, 0, bytes.length, seed, 'signed blocks');

/** As BigInteger's bytes: the fewest that hold the sign too, the highest first. */
function hashDigits(digits: bigint, seed: number): number {
  let length = 1;
  while (BigInt.asIntN(8 * length, digits) !== digits) length++;
  return hashBytes(
    Buffer.from(
      BigInt.asUintN(8 * length, digits)
        .toString(16)
        .padStart(2 * length, '0'),
      'hex',
    ),
    seed,
  );
}

function hasherOf(type: SqlType): Hasher | undefined {
  switch (type.kind) {
    case 'void':
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'date':
      return hashInt;
    case 'bigint':
    case 'timestamp':
      return hashWhole;
    case 'interval':
      return countsMonths(type) ? hashInt : hashWhole;
    case 'float':
      return hashFloat;
    case 'double':
      return hashDouble;
    case 'decimal':
      return isWideBigint(type) || type.precision <= MOST_DIGITS_OF_A_LONG ? hashLong : hashDigits;
    case 'string':
      return (text: string, seed) => hashBytes(Buffer.from(text), seed);
    case 'array': {
      const item = hasherOf(type.item);
      return item && ((items: Datum[], seed) => hashAll(items, () => item, seed));
    }
    case 'map':
    case 'struct':
      return undefined;
  }
}

/** Each hash seeds the next, and a missing value leaves it as it is. */
function hashAll(values: readonly Datum[], hasherAt: (place: number) => Hasher, seed: number): number {
  return values.reduce<number>(
    (hash, value, i) => (value === null ? hash : hasherAt(i)(value as never, hash) | 0),
    seed,
  );
}

function bindHash(call: Call): Term {
  const hashers = call.args.map(
    ({ type }, i) =>
      hasherOf(type) ?? call.refuse(`hash cannot take ${sqlTypeName(type)}. Give it the fields.`, i),
  );
  return nullAwareTerm(SQL.int, call.args, (...values: Datum[]) =>
    hashAll(values, (place) => hashers[place], SEED),
  );
}

export const HASH_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'md5',
    takes: ['text: any'],
    gives: 'string',
    help: "A text's MD5, in hexadecimal.",
    bind: (call) => bytesTerm(call, 'string', (text) => digest('md5', text)),
  }),
  declare({
    name: 'sha1',
    aliases: ['sha'],
    takes: ['text: any'],
    gives: 'string',
    help: "A text's SHA-1, in hexadecimal.",
    bind: (call) => bytesTerm(call, 'string', (text) => digest('sha1', text)),
  }),
  declare({
    name: 'sha2',
    takes: ['text: any', 'bits: int'],
    gives: 'string',
    help: "A text's SHA-2 of 224, 256, 384 or 512 bits, in hexadecimal. 0 means 256, and any other gives a missing value.",
    bind: (call) => bytesTerm(call, 'string', sha2),
  }),
  declare({
    name: 'crc32',
    takes: ['text: any'],
    gives: 'bigint',
    help: "A text's CRC-32.",
    bind: (call) => bytesTerm(call, 'bigint', crc32),
  }),
  declare({
    name: 'hash',
    takes: ['first: any', '...others: any'],
    gives: 'int',
    help: "Spark's Murmur3 hash of values or lists. It depends on their types, and is never missing.",
    bind: bindHash,
  }),
];
