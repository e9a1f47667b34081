import { SQL, type DecimalType } from '../../columns/sql-type.js';
import { valueTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import { castTerm } from '../types/casts.js';
import { adjustedDecimalType, divideRounding, fitDecimal, powerOfTen } from '../types/decimal.js';
import { wrapped, type IntegralType } from '../types/integers.js';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | 'pmod' | 'div';

/** Exact, in the type that Spark gives the result. One that does not fit it is missing. */
export function decimalArithmetic(
  operator: ArithmeticOperator,
  operands: readonly Term[],
  [left, right]: readonly DecimalType[],
): Term {
  const args = [castTerm(operands[0], left), castTerm(operands[1], right)];
  const scale = Math.max(left.scale, right.scale);
  const wholeDigits = [left.precision - left.scale, right.precision - right.scale];
  const [leftUnit, rightUnit] = [powerOfTen(scale - left.scale), powerOfTen(scale - right.scale)];

  const giving = (
    precision: number,
    exactScale: number,
    compute: (a: bigint, b: bigint) => bigint | null,
  ): Term => {
    const type = adjustedDecimalType(precision, exactScale);
    return valueTerm(type, args, (a: bigint, b: bigint) => {
      const digits = compute(a, b);
      return digits === null ? null : fitDecimal(digits, exactScale, type);
    });
  };

  switch (operator) {
    case '+':
      return giving(Math.max(...wholeDigits) + scale + 1, scale, (a, b) => a * leftUnit + b * rightUnit);
    case '-':
      return giving(Math.max(...wholeDigits) + scale + 1, scale, (a, b) => a * leftUnit - b * rightUnit);
    case '*':
      return giving(left.precision + right.precision + 1, left.scale + right.scale, (a, b) => a * b);
    case '%':
    case 'pmod':
      return giving(Math.min(...wholeDigits) + scale, scale, (a, b) => {
        if (b === 0n) return null;
        const [divisor, remainder] = [b * rightUnit, (a * leftUnit) % (b * rightUnit)];
        return operator === 'pmod' && remainder < 0n ? (remainder + divisor) % divisor : remainder;
      });
    case 'div':
      return valueTerm(SQL.bigint, args, (a: bigint, b: bigint) =>
        b === 0n ? null : wrapped((a * leftUnit) / (b * rightUnit), SQL.bigint as IntegralType),
      );
    case '/': {
      const wanted = Math.max(6, left.scale + right.precision + 1);
      const type = adjustedDecimalType(wholeDigits[0] + right.scale + wanted, wanted);
      const unit = leftUnit * powerOfTen(type.scale);
      return giving(type.precision, type.scale, (a, b) =>
        b === 0n ? null : divideRounding(a * unit, b * rightUnit, 'half-up'),
      );
    }
  }
}
