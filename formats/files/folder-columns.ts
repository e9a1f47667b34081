/* Hive and Spark leave a partition column out of the files, and write it in their folders' names as `key=value`. */
import { unescape } from 'node:querystring';
import type { Field, ScalarType } from '../../ml/columns/schema.js';
import { parseText } from '../../ml/spelling/spelling.js';

const MISSING = ['', '__HIVE_DEFAULT_PARTITION__'];
const CODE = /^[+-]?0\d|^[+-]?\d{16,}$/;

export type FolderValues = ReadonlyMap<string, string | null>;

export function folderValuesOf(path: string): FolderValues {
  const pairs = path
    .split('/')
    .slice(0, -1)
    .map((name) => /^([^=]+)=(.*)$/s.exec(name));
  return new Map(
    pairs
      .filter((pair) => pair !== null)
      .map(([, key, value]) => [unescape(key), MISSING.includes(value) ? null : unescape(value)]),
  );
}

/** The type that these texts would have as a CSV file's column. */
export function folderField(name: string, texts: readonly string[]): Field {
  const holds = (type: Exclude<ScalarType, 'string'>): boolean =>
    texts.every((text) => !Number.isNaN(parseText(text, type) ?? NaN));
  if (holds('double') && !texts.some((text) => CODE.test(text)))
    return { name, type: texts.every((text) => /^[+-]?\d+$/.test(text)) ? 'int' : 'double' };
  return { name, type: (['boolean', 'timestamp'] as const).find(holds) ?? 'string' };
}
