import { isWideBigint, SQL, WIDE_BIGINT, type SqlType } from '../../columns/sql-type.js';
import { RowFault } from '../terms/limits.js';
import { numberTerm, valueTerm, vectorTerm, type VectorKernel } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import { castTerm } from '../types/casts.js';
import { decimalOperandType, isNumeric, widerType } from '../types/coercion.js';
import { BITS, exactInteger, isIntegral, wrapped, type IntegralType } from '../types/integers.js';
import { decimalArithmetic, type ArithmeticOperator } from './decimal-arithmetic.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { timeArithmetic } from './time/arithmetic.js';
import { refuseTypes } from './unify.js';

/** Each has a loop of its own, since a loop that is shared calls its operator for every row. */
const KERNELS: Record<ArithmeticOperator, VectorKernel> = {
  '+'({ numbers }, [{ numbers: a }, { numbers: b }], { count }) {
    for (let row = 0; row < count; row++) numbers[row] = a[row] + b[row];
  },
  '-'({ numbers }, [{ numbers: a }, { numbers: b }], { count }) {
    for (let row = 0; row < count; row++) numbers[row] = a[row] - b[row];
  },
  '*'({ numbers }, [{ numbers: a }, { numbers: b }], { count }) {
    for (let row = 0; row < count; row++) numbers[row] = a[row] * b[row];
  },
  '/'({ numbers, nulls }, [{ numbers: a }, { numbers: b }], { count }) {
    for (let row = 0; row < count; row++) {
      if (b[row] === 0) nulls[row] = 1;
      numbers[row] = a[row] / b[row];
    }
  },
  '%'({ numbers, nulls }, [{ numbers: a }, { numbers: b }], { count }) {
    for (let row = 0; row < count; row++) {
      if (b[row] === 0) nulls[row] = 1;
      numbers[row] = a[row] % b[row];
    }
  },
  pmod(out, args, block) {
    KERNELS['%'](out, args, block);
    const [{ numbers }, { numbers: b }] = [out, args[1]];
    for (let row = 0; row < block.count; row++)
      if (numbers[row] < 0) numbers[row] = (numbers[row] + b[row]) % b[row];
  },
  div({ numbers, nulls }, [{ numbers: a }, { numbers: b }], { count }) {
    for (let row = 0; row < count; row++) {
      if (b[row] === 0) nulls[row] = 1;
      numbers[row] = Math.trunc(a[row] / b[row]);
    }
  },
};

const EXACT: Record<ArithmeticOperator, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  pmod: (a, b) => (a % b < 0n ? ((a % b) + b) % b : a % b),
  div: (a, b) => a / b,
};

/** Works in doubles, and does again exactly each row that may have been rounded or must wrap. */
function integralKernel(operator: ArithmeticOperator, type: IntegralType, isTry: boolean): VectorKernel {
  const bound = Math.min(2 ** (BITS[type.kind] - 1), Number.MAX_SAFE_INTEGER);
  return (out, args, block) => {
    KERNELS[operator](out, args, block);
    const { numbers, nulls } = out;
    const [{ numbers: a }, { numbers: b }] = args;
    for (let row = 0; row < block.count; row++) {
      // A whole number has no -0.
      numbers[row] += 0;
      if (nulls[row] || (Math.abs(numbers[row]) < bound && Math.abs(a[row]) < bound)) continue;
      try {
        const exact = EXACT[operator](exactInteger(a[row]), exactInteger(b[row]));
        out.set(row, isTry && BigInt.asIntN(BITS[type.kind], exact) !== exact ? null : wrapped(exact, type));
      } catch (error) {
        if (!(error instanceof RowFault)) throw error;
        block.fail(row, error.message);
        nulls[row] = 1;
      }
    }
  };
}

/** A remainder or a quotient is a plain bigint, so that it makes a column of numbers. */
function wideArithmetic(operator: ArithmeticOperator, args: readonly Term[], isTry: boolean): Term {
  const divides = operator === '%' || operator === 'pmod' || operator === 'div';
  const operands = args.map((arg) => castTerm(arg, WIDE_BIGINT));
  return valueTerm(divides ? SQL.bigint : WIDE_BIGINT, operands, (a: bigint, b: bigint) => {
    if (divides) return b === 0n ? null : wrapped(EXACT[operator](a, b), SQL.bigint as IntegralType);
    const exact = EXACT[operator](a, b);
    const kept = BigInt.asIntN(BITS.bigint, exact);
    return isTry && kept !== exact ? null : kept;
  });
}

function bindArithmetic(operator: ArithmeticOperator, call: Call, isTry = false): Term {
  const ofTimes = operator !== '%' && operator !== 'pmod' && timeArithmetic(operator, call);
  if (ofTimes) return ofTimes;
  const given = call.args.map(({ type }) => type);
  const args = call.args.map((arg) => (arg.type.kind === 'string' ? castTerm(arg, SQL.double) : arg));
  const wider = widerType(args[0].type, args[1].type, false) ?? refuseTypes(call, given);
  if (isWideBigint(wider) && operator !== '/') return wideArithmetic(operator, args, isTry);
  if (wider.kind === 'decimal' && !isWideBigint(wider)) {
    const types = args.map((arg) => decimalOperandType(arg) ?? wider);
    return decimalArithmetic(operator, args, types);
  }
  if (wider.kind !== 'void' && !(operator === 'div' ? isIntegral(wider) : isNumeric(wider)))
    refuseTypes(call, given);
  const type =
    operator === 'div' ? SQL.bigint : operator === '/' || wider.kind === 'void' ? SQL.double : wider;
  const operands = args.map((arg) => castTerm(arg, type));
  if (isIntegral(type)) return vectorTerm(type, operands, integralKernel(operator, type, isTry));
  const result = vectorTerm(type, operands, KERNELS[operator]);
  return type.kind === 'float' ? numberTerm(type, result, Math.fround) : result;
}

function signedOperand(call: Call): Term {
  const [x] = call.args;
  if (x.type.kind === 'string' || x.type.kind === 'void') return castTerm(x, SQL.double);
  return isNumeric(x.type) || x.type.kind === 'interval' ? x : refuseTypes(call, [x.type]);
}

/** The least whole number of a type has no opposite in it, and stays as it is. */
function keepingLeast(type: SqlType, compute: (x: number) => number): (x: number) => number {
  if (!isIntegral(type) && type.kind !== 'interval') return compute;
  const least = isIntegral(type) ? -(2 ** (BITS[type.kind] - 1)) : NaN;
  return (x) => (x === least ? x : compute(x) + 0);
}

function bindSign(call: Call, ofNumber: (x: number) => number, ofDecimal: (digits: bigint) => bigint): Term {
  const x = signedOperand(call);
  if (isWideBigint(x.type))
    return valueTerm(x.type, [x], (digits: bigint) => BigInt.asIntN(BITS.bigint, ofDecimal(digits)));
  if (x.type.kind === 'decimal') return valueTerm(x.type, [x], ofDecimal);
  return numberTerm(x.type, x, keepingLeast(x.type, ofNumber));
}

function binary(operator: ArithmeticOperator, gives: string, help: string, alias?: string): SqlFunction {
  return declare({
    name: operator,
    aliases: alias ? [alias] : [],
    usage: operator === 'pmod' ? undefined : `a ${operator.toUpperCase()} b`,
    takes: ['a: any', 'b: any'],
    gives,
    help,
    bind: (call) => bindArithmetic(operator, call),
  });
}

function trying(name: string, operator: ArithmeticOperator, help: string): SqlFunction {
  return declare({
    name,
    takes: ['a: any', 'b: any'],
    gives: `as a ${operator} b`,
    help,
    bind: (call) => bindArithmetic(operator, call, true),
  });
}

const WIDER = 'the wider type';

export const ARITHMETIC_FUNCTIONS: readonly SqlFunction[] = [
  binary('+', WIDER, 'The sum. A date takes days or an interval, and a timestamp an interval.'),
  binary('-', WIDER, 'The difference. That of two dates or times is an interval.'),
  binary('*', WIDER, 'The product. An interval takes a number.'),
  binary('/', 'double or decimal', 'The quotient. Missing if b is 0.'),
  binary('div', 'bigint', 'The quotient of whole numbers or decimals, without its fraction.'),
  binary('%', WIDER, 'The remainder, which has the sign of a.', 'mod'),
  binary('pmod', WIDER, 'The remainder that is not negative, if b is not.'),
  trying('try_add', '+', 'a + b, but missing where a whole number would wrap round.'),
  trying('try_subtract', '-', 'a - b, likewise.'),
  trying('try_multiply', '*', 'a * b, likewise.'),
  trying('try_divide', '/', 'The same as a / b.'),
  trying('try_mod', '%', 'The same as a % b.'),
  declare({
    name: 'negative',
    takes: ['x: any'],
    gives: 'as x',
    help: 'The same as -x.',
    bind: (call) =>
      bindSign(
        call,
        (x) => -x,
        (digits) => -digits,
      ),
  }),
  declare({
    name: 'positive',
    takes: ['x: any'],
    gives: 'as x',
    help: 'The same as +x.',
    bind: signedOperand,
  }),
  declare({
    name: 'abs',
    takes: ['x: any'],
    gives: 'as x',
    help: 'A number or an interval without its sign.',
    bind: (call) => bindSign(call, Math.abs, (digits) => (digits < 0n ? -digits : digits)),
  }),
];
