import type { Term } from '../../terms/term.js';
import type { Call } from '../declaration.js';

/** Undefined unless an operand is a date, a timestamp or an interval. */
export function timeArithmetic(_operator: '+' | '-' | '*' | '/', _call: Call): Term | undefined {
  return undefined;
}
