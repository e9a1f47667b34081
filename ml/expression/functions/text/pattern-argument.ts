/* A regular expression is a constant, so that it is checked and compiled before any row. */
import { InputError, quote } from '../../../../core/errors.js';
import { JavaPattern, PatternBudgetError, type PatternOptions } from '../../../regex/java-pattern.js';
import { RowFault } from '../../terms/limits.js';
import type { Call } from '../declaration.js';

export function checkedPattern(
  call: Call,
  argument: number,
  source: string,
  options: PatternOptions,
): JavaPattern {
  try {
    return new JavaPattern(source, { ...options, cutsPairs: true });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return call.refuse(`the pattern ${quote(source)} ${error.message}`, argument);
  }
}

/** Fails the row on which a pattern runs out of steps. */
export function withinPatternBudget<Value>(match: () => Value): Value {
  try {
    return match();
  } catch (error) {
    throw error instanceof PatternBudgetError ? new RowFault(error.message) : error;
  }
}
