import type { SqlFunction } from '../declaration.js';

export const TIME_FUNCTION_GROUPS: Readonly<Record<string, readonly SqlFunction[]>> = {};
