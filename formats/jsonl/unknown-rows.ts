/*
 * A line with none of a model's columns is whole, but once it is in a table it looks like one whose values are null. So
 * the fault column of a file to be scored notes it, behind a mark that no fault starts with.
 */
import type { KnownFields } from '../../ml/scoring/known-fields.js';

const [BARE, WRAPPED] = ['\0', '\0in '];

export function unknownRowNote(known: KnownFields, row: object): string | null {
  if (known.areIn(row)) return null;
  const wrapper = known.wrapperIn(row);
  return wrapper === undefined ? BARE : WRAPPED + wrapper;
}

/** Undefined for a fault. */
export function readUnknownRowNote(text: string): { wrapper?: string } | undefined {
  if (text.startsWith(WRAPPED)) return { wrapper: text.slice(WRAPPED.length) };
  return text === BARE ? {} : undefined;
}
