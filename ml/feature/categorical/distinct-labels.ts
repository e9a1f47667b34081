/* A column's values as the texts that StringIndexer numbers. */
import { asNumbers, type Column } from '../../columns/column.js';
import type { Field } from '../../columns/schema.js';
import { distinctTexts, textReader } from '../../columns/text.js';
import { spell } from '../../spelling/spelling.js';

/** The column's distinct values as labels, and each row's place among them (-1 if missing). */
export function distinctLabels(column: Column, { type }: Field): { texts: string[]; codes: Int32Array } {
  if (column.kind === 'text' && column.length === 1) {
    // A lone event needs no table.
    const text = textReader(column)(0);
    return { texts: text === null ? [] : [text], codes: new Int32Array(1).fill(text === null ? -1 : 0) };
  }
  if (column.kind === 'text') return distinctTexts(column);
  const places = new Map<number, number>();
  const codes = new Int32Array(column.length);
  asNumbers(column).forEach((value, row) => {
    if (!Number.isNaN(value) && !places.has(value)) places.set(value, places.size);
    codes[row] = places.get(value) ?? -1;
  });
  const spelledAs = type === 'boolean' || type === 'int' ? type : 'double';
  return { texts: Array.from(places.keys(), (value) => spell(value, spelledAs)), codes };
}
