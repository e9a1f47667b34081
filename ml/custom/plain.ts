import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import type { Json } from '../pipeline/json.js';

function kindOf(value: unknown): string {
  if (typeof value === 'number' || value === undefined) return String(value);
  return typeof value === 'object' ? `a ${value?.constructor.name ?? ''}` : `a ${typeof value}`;
}

/**
 * A frozen copy of a user's data, exactly as it will be once saved and loaded: keys are sorted, and -0 is 0. What
 * JSON would change in any other way is refused.
 */
export function plainData(value: unknown, path: readonly (string | number)[]): Json {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value === 0 ? 0 : value;
  if (Array.isArray(value))
    return Object.freeze(Array.from(value, (item, i) => plainData(item, [...path, i]))) as Json;
  if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value) as null)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    entries.sort(([left], [right]) => (left < right ? -1 : 1));
    return Object.freeze(
      Object.fromEntries(entries.map(([key, item]) => [key, plainData(item, [...path, key])])),
    );
  }
  throw new InputError(
    `${z.core.toDotPath([...path])} is ${kindOf(value)}, which cannot be saved. ` +
      'Use finite numbers, text, booleans, null, lists and plain objects.',
  );
}
