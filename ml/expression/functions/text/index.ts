import type { SqlFunction } from '../declaration.js';
import { BUILDING_FUNCTIONS } from './building.js';
import { CUTTING_FUNCTIONS } from './cutting.js';
import { ENCODING_FUNCTIONS } from './encodings.js';
import { HASH_FUNCTIONS } from './hashes.js';
import { JSON_TEXT_FUNCTIONS } from './json-paths.js';
import { LETTER_CASE_FUNCTIONS } from './letter-case.js';
import { LIKE_FUNCTIONS } from './like.js';
import { LIKENESS_FUNCTIONS } from './likeness.js';
import { FORMAT_NUMBER } from './number-format.js';
import { FORMAT_STRING } from './printf.js';
import { REGULAR_EXPRESSION_FUNCTIONS } from './regular-expressions.js';
import { SEARCHING_FUNCTIONS } from './searching.js';
import { URL_FUNCTIONS } from './urls.js';

export const TEXT_FUNCTION_GROUPS: Readonly<Record<string, readonly SqlFunction[]>> = {
  Text: [
    ...SEARCHING_FUNCTIONS,
    ...LETTER_CASE_FUNCTIONS,
    ...CUTTING_FUNCTIONS,
    ...BUILDING_FUNCTIONS,
    FORMAT_NUMBER,
    FORMAT_STRING,
    ...LIKENESS_FUNCTIONS,
  ],
  Patterns: [...LIKE_FUNCTIONS, ...REGULAR_EXPRESSION_FUNCTIONS],
  'URLs and JSON': [...URL_FUNCTIONS, ...JSON_TEXT_FUNCTIONS],
  'Encodings and hashes': [...ENCODING_FUNCTIONS, ...HASH_FUNCTIONS],
};
