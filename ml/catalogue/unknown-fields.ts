/*
 * A schema drops the fields that it does not know, and a model would then predict without them. So what was read is
 * compared with what was stored. That holds for every stage and at any depth, however its schemas are written.
 */
import { z } from 'zod';
import { InputError, quoteAll } from '../../core/errors.js';

export const UPGRADE = 'If a newer Millrace saved it, upgrade this one.';

type Path = readonly (string | number)[];

/** Not a typed array, which has no fields, nor a nested stage, which has had its own check. */
function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function dropped(stored: unknown, read: unknown, path: Path): Path[] {
  if (Array.isArray(stored) && Array.isArray(read)) {
    // A list may hold millions of words, so it is not walked item by item for nothing.
    if (!stored.some((item) => typeof item === 'object')) return [];
    return stored.flatMap((item, i) => dropped(item, read[i], [...path, i]));
  }
  if (!isPlain(stored) || !isPlain(read)) return [];
  return Object.entries(stored).flatMap(([key, value]) =>
    Object.hasOwn(read, key) ? dropped(value, read[key], [...path, key]) : [[...path, key]],
  );
}

/** Refuses a stored stage that has a field which is missing from what was `read` of it. */
export function refuseUnknownFields(stored: unknown, read: { type: string }): void {
  const fields = dropped(stored, read, []).map((path) => z.core.toDotPath(path));
  if (fields.length === 0) return;
  throw new InputError(
    `${read.type} has the unknown ${fields.length === 1 ? 'field' : 'fields'} ${quoteAll(fields)}, ` +
      `so it might predict wrongly here. ${UPGRADE}`,
  );
}
