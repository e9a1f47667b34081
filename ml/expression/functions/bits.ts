import { isWideBigint, SQL } from '../../columns/sql-type.js';
import { valueTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import { castTerm } from '../types/casts.js';
import { ruledAs } from '../types/coercion.js';
import { BITS, exactInteger, isIntegral, wrapped, type IntegralType } from '../types/integers.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { commonTypeOf, refuseTypes } from './unify.js';

const bitsOf = (value: number | bigint): bigint => (typeof value === 'bigint' ? value : exactInteger(value));

function bindBitwise(call: Call, compute: (...values: bigint[]) => bigint): Term {
  const given = call.args.map(({ type }) => type);
  const common = commonTypeOf(call, given, false);
  const type = common.kind === 'void' ? SQL.int : ruledAs(common);
  if (!isIntegral(type)) return refuseTypes(call, given);
  const args = call.args.map((arg) => (isWideBigint(arg.type) ? arg : castTerm(arg, type)));
  return valueTerm(type, args, (...values: (number | bigint)[]) =>
    wrapped(compute(...values.map(bitsOf)), type),
  );
}

function bitwise(name: string, help: string, compute: (a: bigint, b: bigint) => bigint): SqlFunction {
  const usage = `a ${name} b`;
  const bind = (call: Call): Term => bindBitwise(call, compute);
  return declare({ name, usage, takes: ['a: any', 'b: any'], gives: 'the wider type', help, bind });
}

function shift(
  name: string,
  help: string,
  compute: (x: bigint, by: bigint, bits: number) => bigint,
): SqlFunction {
  return declare({
    name,
    takes: ['x: any', 'by: int'],
    gives: 'int or bigint',
    help,
    bind(call) {
      const [first] = call.args;
      const type = (ruledAs(first.type).kind === 'bigint' ? SQL.bigint : SQL.int) as IntegralType;
      const bits = BITS[type.kind];
      return valueTerm(
        type,
        [isWideBigint(first.type) ? first : call.implicit(0, type), call.args[1]],
        (x: number | bigint, by: number) => wrapped(compute(bitsOf(x), BigInt(by & (bits - 1)), bits), type),
      );
    },
  });
}

const binaryDigits = (x: number): string => BigInt.asUintN(64, exactInteger(x)).toString(2);

export const BIT_FUNCTIONS: readonly SqlFunction[] = [
  bitwise('&', 'The bits that both whole numbers have.', (a, b) => a & b),
  bitwise('|', 'The bits that either has.', (a, b) => a | b),
  bitwise('^', 'The bits that only one has. For a power, use pow.', (a, b) => a ^ b),
  declare({
    name: '~',
    usage: '~x',
    takes: ['x: any'],
    gives: 'as x',
    help: 'Every bit turned over.',
    bind: (call) => bindBitwise(call, (x) => ~x),
  }),
  declare({
    name: 'bin',
    takes: ['x: bigint'],
    gives: 'string',
    help: 'The digits in base 2. A negative number has 64.',
    value: binaryDigits,
  }),
  declare({
    name: 'bit_count',
    takes: ['x: bigint'],
    gives: 'int',
    help: 'How many of its 64 bits are set.',
    value: (x) => binaryDigits(x).replaceAll('0', '').length,
  }),
  shift('shiftleft', 'The same as x << by.', (x, by) => x << by),
  shift('shiftright', 'The same as x >> by, which keeps the sign.', (x, by) => x >> by),
  shift('shiftrightunsigned', 'The same as x >>> by.', (x, by, bits) => BigInt.asUintN(bits, x) >> by),
];
