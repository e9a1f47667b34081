/* The parsing threads load this, so it does without the schema checks that ml/plan/build-column.ts brings along. */
import { quote } from '../../core/errors.js';
import type { GivenType } from '../forced-type.js';

const EXPECTED: Record<GivenType, string> = {
  boolean: 'true or false',
  int: 'a whole number below 2^53',
  double: 'a number',
  number: 'a number',
  timestamp: 'a date',
  string: 'text',
};

/** For a value that does not fit the type that its column was given. */
export function misfitOf(name: string, type: GivenType, value: unknown): string {
  return `column ${quote(name)} holds ${quote(value)}, which is not ${EXPECTED[type]}. Correct or remove that value.`;
}

/** What a text column tells whoever later needs it to hold numbers or times. */
export function strayNote(text: unknown, line: number, expected: string, remedy: string): string {
  return `line ${line} holds ${quote(text)}, which is not ${expected}. ${remedy}`;
}
