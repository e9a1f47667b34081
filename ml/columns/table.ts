import { markdownTable } from 'markdown-table';
import stringWidth from 'string-width';
import { escapeControls } from '../../core/errors.js';
import type { Value } from './values.js';

const WIDEST_CELL = 60;

function cellText(value: Value | undefined): string {
  if (value === undefined) return '';
  if (typeof value === 'number')
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return `[${value.slice(0, WIDEST_CELL).map(cellText).join(', ')}]`;
  if (value === null || typeof value !== 'object') return String(value);
  const entries = Object.entries(value) as [string, Value][];
  return `{${entries.map(([key, item]) => `${key}: ${cellText(item)}`).join(', ')}}`;
}

function cell(value: Value | undefined, widest: number): string {
  const text = escapeControls(cellText(value));
  return text.length > widest ? `${text.slice(0, widest - 1)}…` : text;
}

/** Measuring by graphemes is slow, and most cells have no need of it. */
const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** A table for people to read: numbers are rounded, and long cells are cut. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly (Value | undefined)[])[],
  { widest = WIDEST_CELL } = {},
): string {
  const align = header.map((_, i) => (rows.some((row) => typeof row[i] === 'number') ? 'r' : ''));
  const cells = [header, ...rows].map((row) => row.map((value) => cell(value, widest)));
  return markdownTable(cells, { align, stringLength: widthOf });
}
