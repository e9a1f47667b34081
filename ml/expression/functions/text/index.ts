import type { SqlFunction } from '../declaration.js';

export const TEXT_FUNCTION_GROUPS: Readonly<Record<string, readonly SqlFunction[]>> = {};
