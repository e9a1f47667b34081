/* Every function and operator, under the headings of the reference. */
import { ARITHMETIC_FUNCTIONS } from './arithmetic.js';
import { BIT_FUNCTIONS } from './bits.js';
import { COMPARISON_FUNCTIONS } from './comparisons.js';
import type { SqlFunction } from './declaration.js';
import { LAMBDA_FUNCTIONS } from './lambdas.js';
import { LIST_SEARCH_FUNCTIONS } from './list-search.js';
import { LIST_FUNCTIONS } from './lists.js';
import { LOGIC_FUNCTIONS } from './logic.js';
import { MATHS_FUNCTIONS } from './maths.js';
import { MEMBER_FUNCTIONS } from './members.js';
import { MISSING_VALUE_FUNCTIONS } from './missing.js';
import { ROUNDING_FUNCTIONS } from './rounding.js';
import { TEXT_FUNCTION_GROUPS } from './text/index.js';
import { TIME_FUNCTION_GROUPS } from './time/index.js';

export const FUNCTION_GROUPS: Readonly<Record<string, readonly SqlFunction[]>> = {
  Arithmetic: [...ARITHMETIC_FUNCTIONS, ...ROUNDING_FUNCTIONS],
  'Comparisons and logic': [...COMPARISON_FUNCTIONS, ...LOGIC_FUNCTIONS],
  'Missing values': MISSING_VALUE_FUNCTIONS,
  Maths: MATHS_FUNCTIONS,
  ...TEXT_FUNCTION_GROUPS,
  ...TIME_FUNCTION_GROUPS,
  'Structs, maps and lists': [
    ...MEMBER_FUNCTIONS,
    ...LIST_FUNCTIONS,
    ...LIST_SEARCH_FUNCTIONS,
    ...LAMBDA_FUNCTIONS,
  ],
  Bits: BIT_FUNCTIONS,
};

export const FUNCTIONS: ReadonlyMap<string, SqlFunction> = new Map(
  Object.values(FUNCTION_GROUPS)
    .flat()
    .flatMap((declared) => declared.names.map((name) => [name, declared] as const)),
);
