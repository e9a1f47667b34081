import { SQL } from '../../columns/sql-type.js';
import { numberTerm, vectorTerm } from '../terms/strict.js';
import { declare, type SqlFunction } from './declaration.js';

function ofOneNumber(
  name: string,
  help: string,
  compute: (x: number) => number,
  alias?: string,
): SqlFunction {
  return declare({
    name,
    aliases: alias ? [alias] : [],
    takes: ['x: double'],
    gives: 'double',
    help,
    bind: ({ args }) => numberTerm(SQL.double, args[0], compute),
  });
}

/** At `bound` and below, a logarithm is missing, and not NaN. */
function logarithm(name: string, help: string, compute: (x: number) => number, bound = 0): SqlFunction {
  return declare({
    name,
    takes: ['x: double'],
    gives: 'double',
    help: `${help} Missing unless x is above ${bound}.`,
    bind: ({ args }) =>
      vectorTerm(SQL.double, args, ({ numbers, nulls }, [{ numbers: x }], { count }) => {
        for (let row = 0; row < count; row++) {
          if (x[row] <= bound) nulls[row] = 1;
          else numbers[row] = compute(x[row]);
        }
      }),
  });
}

function nearestEven(x: number): number {
  const nearest = Math.round(x);
  return Math.abs(x % 1) === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

const LARGEST_FACTORIAL = 20;

function widthBucket(x: number, low: number, high: number, buckets: number): number | null {
  if (buckets <= 0 || Number.isNaN(x) || low === high || !Number.isFinite(low) || !Number.isFinite(high))
    return null;
  if (low < high ? x < low : x > low) return 0;
  if (low < high ? x >= high : x <= high) return buckets + 1;
  return Math.trunc((buckets * Math.abs(x - low)) / Math.abs(high - low)) + 1;
}

export const MATHS_FUNCTIONS: readonly SqlFunction[] = [
  ofOneNumber('sign', '-1, 0 or 1.', Math.sign, 'signum'),
  ofOneNumber('rint', 'The nearest whole number. A half goes to the even one.', nearestEven),
  ofOneNumber('sqrt', 'The square root.', Math.sqrt),
  ofOneNumber('cbrt', 'The cube root.', Math.cbrt),
  ofOneNumber('exp', 'e to the power of x.', Math.exp),
  ofOneNumber('expm1', 'exp(x) - 1, exact for small x too.', Math.expm1),
  logarithm('ln', 'The natural logarithm.', Math.log),
  logarithm('log2', 'The logarithm to base 2.', (x) => Math.log(x) / Math.LN2),
  logarithm('log10', 'The logarithm to base 10.', Math.log10),
  logarithm('log1p', 'ln(1 + x), exact for small x too.', Math.log1p, -1),
  declare({
    name: 'log',
    takes: ['base: double', 'x?: double'],
    gives: 'double',
    help: 'The logarithm of x to a base. With one argument, the same as ln.',
    value(first, x) {
      if (first <= 0 || (x !== undefined && x <= 0)) return null;
      return x === undefined ? Math.log(first) : Math.log(x) / Math.log(first);
    },
  }),
  declare({
    name: 'pow',
    aliases: ['power'],
    takes: ['x: double', 'exponent: double'],
    gives: 'double',
    help: 'x to a power.',
    value: Math.pow,
  }),
  declare({
    name: 'hypot',
    takes: ['x: double', 'y: double'],
    gives: 'double',
    help: 'The distance of a point from the origin.',
    value: Math.hypot,
  }),
  ofOneNumber('sin', 'The sine, of radians.', Math.sin),
  ofOneNumber('cos', 'The cosine.', Math.cos),
  ofOneNumber('tan', 'The tangent.', Math.tan),
  ofOneNumber('cot', 'The cotangent.', (x) => 1 / Math.tan(x)),
  ofOneNumber('sec', 'The secant.', (x) => 1 / Math.cos(x)),
  ofOneNumber('csc', 'The cosecant.', (x) => 1 / Math.sin(x)),
  ofOneNumber('asin', 'The inverse sine.', Math.asin),
  ofOneNumber('acos', 'The inverse cosine.', Math.acos),
  ofOneNumber('atan', 'The inverse tangent.', Math.atan),
  declare({
    name: 'atan2',
    takes: ['y: double', 'x: double'],
    gives: 'double',
    help: 'The angle of a point, in radians.',
    // Adding 0 turns -0 into 0, as Spark does.
    value: (y, x) => Math.atan2(y + 0, x + 0),
  }),
  ofOneNumber('sinh', 'The hyperbolic sine.', Math.sinh),
  ofOneNumber('cosh', 'The hyperbolic cosine.', Math.cosh),
  ofOneNumber('tanh', 'The hyperbolic tangent.', Math.tanh),
  ofOneNumber('asinh', 'The inverse hyperbolic sine.', Math.asinh),
  ofOneNumber('acosh', 'The inverse hyperbolic cosine.', Math.acosh),
  ofOneNumber('atanh', 'The inverse hyperbolic tangent.', Math.atanh),
  ofOneNumber('degrees', 'Radians as degrees.', (x) => x * (180 / Math.PI)),
  ofOneNumber('radians', 'Degrees as radians.', (x) => x * (Math.PI / 180)),
  declare({ name: 'pi', takes: [], gives: 'double', help: 'π.', value: () => Math.PI }),
  declare({ name: 'e', takes: [], gives: 'double', help: "Euler's number.", value: () => Math.E }),
  declare({
    name: 'factorial',
    takes: ['n: int'],
    gives: 'bigint',
    help: `The factorial. Missing unless n is from 0 to ${LARGEST_FACTORIAL}.`,
    value(n) {
      if (n < 0 || n > LARGEST_FACTORIAL) return null;
      let product = 1;
      for (let factor = 2; factor <= n; factor++) product *= factor;
      return product;
    },
  }),
  declare({
    name: 'width_bucket',
    takes: ['x: double', 'low: double', 'high: double', 'buckets: bigint'],
    gives: 'bigint',
    help: 'Which of some equal buckets x is in, from 1. Before them it is 0, and after them one more than their number.',
    value: widthBucket,
  }),
];
