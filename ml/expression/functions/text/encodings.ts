/* Characters and numbers in other spellings. */
import { isNumeric } from '../../types/coercion.js';
import { SQL } from '../../../columns/sql-type.js';
import { checkTextSize } from '../../terms/limits.js';
import { valueTerm } from '../../terms/strict.js';
import { exactInteger } from '../../types/integers.js';
import { declare, type SqlFunction } from '../declaration.js';
import { bytesTerm } from './arguments.js';

const ALL_ONES = 2n ** 64n - 1n;
const SIGN_BIT = 2n ** 63n;
const isBase = (base: number): boolean => base >= 2 && base <= 36;

/** Hive's rules: it reads up to the first character that is no digit, into 64 bits without a sign, and stops at their most. */
function conv(given: string, from: number, to: number): string | null {
  const start = given.search(/[^ ]/);
  if (!isBase(from) || !isBase(Math.abs(to)) || start < 0) return null;
  const isNegative = given[start] === '-';
  let value = 0n;
  for (let at = start + Number(isNegative); at < given.length && value < ALL_ONES; at++) {
    const digit = Number.parseInt(given[at], from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  if (value > ALL_ONES || (isNegative && to > 0 && value >= SIGN_BIT)) value = ALL_ONES;
  else if (isNegative && to > 0) value = -value & ALL_ONES;
  const isSigned = to < 0 && value >= SIGN_BIT;
  const digits = (isSigned ? -value & ALL_ONES : value).toString(Math.abs(to)).toUpperCase();
  return isSigned || (isNegative && to < 0) ? `-${digits}` : digits;
}

function hexOfText(text: string): string {
  checkTextSize(2 * Buffer.byteLength(text));
  return Buffer.from(text).toString('hex').toUpperCase();
}

const hexOfNumber = (value: number): string => (exactInteger(value) & ALL_ONES).toString(16).toUpperCase();

function base64(text: string): string {
  checkTextSize((4 / 3) * Buffer.byteLength(text));
  return Buffer.from(text)
    .toString('base64')
    .replace(/.{76}(?!$)/g, '$&\r\n');
}

export const ENCODING_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'ascii',
    takes: ['text: string'],
    gives: 'int',
    help: 'The first code point, or 0.',
    value: (text) => text.codePointAt(0) ?? 0,
  }),
  declare({
    name: 'char',
    aliases: ['chr'],
    takes: ['code: bigint'],
    gives: 'string',
    help: 'The character with this code, modulo 256. Empty for a negative one.',
    value: (code) => (code < 0 ? '' : String.fromCharCode(code % 256)),
  }),
  declare({
    name: 'hex',
    takes: ['x: any'],
    gives: 'string',
    help: "A whole number, or a text's UTF-8, in hexadecimal.",
    bind: (call) =>
      isNumeric(call.args[0].type)
        ? valueTerm(SQL.string, [call.implicit(0, SQL.bigint)], hexOfNumber)
        : valueTerm(SQL.string, [call.implicit(0, SQL.string)], hexOfText),
  }),
  declare({
    name: 'conv',
    takes: ['digits: string', 'from: int', 'to: int'],
    gives: 'string',
    help: 'A number of 64 bits in another base, from 2 to 36. It has a sign only if `to` is negative.',
    value: conv,
  }),
  declare({
    name: 'base64',
    takes: ['text: any'],
    gives: 'string',
    help: "A text's UTF-8 in Base64, in lines of 76 characters.",
    bind: (call) => bytesTerm(call, 'string', base64),
  }),
];
