import type { SqlFunction } from '../declaration.js';
import { EPOCH_FUNCTIONS } from './epoch.js';
import { EXTRACT_FUNCTIONS } from './extract.js';
import { TIME_FIELD_FUNCTIONS } from './fields.js';
import { TIME_MAKING_FUNCTIONS } from './making.js';
import { SHIFTING_FUNCTIONS } from './shifting.js';
import { TIME_TEXT_FUNCTIONS } from './text.js';
import { TRUNCATION_FUNCTIONS } from './truncation.js';
import { ZONE_FUNCTIONS } from './zones.js';

export const TIME_FUNCTION_GROUPS: Readonly<Record<string, readonly SqlFunction[]>> = {
  'Parts of times': [...TIME_FIELD_FUNCTIONS, ...EXTRACT_FUNCTIONS],
  'Making and converting times': [
    ...TIME_TEXT_FUNCTIONS,
    ...EPOCH_FUNCTIONS,
    ...TIME_MAKING_FUNCTIONS,
    ...ZONE_FUNCTIONS,
  ],
  'Arithmetic on times': [...SHIFTING_FUNCTIONS, ...TRUNCATION_FUNCTIONS],
};
