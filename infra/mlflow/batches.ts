/* Puts a run's values within what MLflow's log-batch takes. */
import { sha256 } from '../checksum.js';

export interface LoggedValues {
  readonly params: Readonly<Record<string, unknown>>;
  readonly metrics: Readonly<Record<string, number | null>>;
  readonly tags: Readonly<Record<string, unknown>>;
}

const LONGEST_KEY = 250;
/** The least that servers since MLflow 2.8 take for a param or a tag. */
const LONGEST_VALUE = 5000;
/** The limits are 100 params, 100 tags and a megabyte. Escaped, a character may take twelve bytes. */
const PER_BATCH = 16;

/** A key that had to be cut ends in a hash, so that it stays apart from others. */
function keyOf(name: string): string {
  const legal = Array.from(name.replace(/[^\p{L}\p{N}_. -]+/gu, '_').replace(/^\.|(?<=.)_$/g, ''));
  return legal.length > LONGEST_KEY
    ? `${legal.slice(0, LONGEST_KEY - 9).join('')}-${sha256(name).slice(0, 8)}`
    : legal.join('');
}

function textOf(value: unknown): string {
  const characters = Array.from(typeof value === 'string' ? value : JSON.stringify(value));
  return characters.length > LONGEST_VALUE
    ? `${characters.slice(0, LONGEST_VALUE - 1).join('')}…`
    : characters.join('');
}

export function texts(values: Readonly<Record<string, unknown>>): { key: string; value: string }[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : { key: keyOf(name), value: textOf(value) },
  );
}

/** With the same `timestamp`, sending a batch again changes nothing. */
export function batchesOf({ params, metrics, tags }: LoggedValues, timestamp: number): object[] {
  const numbers = Object.entries(metrics).flatMap(([name, value]) =>
    value === null ? [] : { key: keyOf(name), value, timestamp, step: 0 },
  );
  const entries = [
    ...texts(params).map((entry) => ['params', entry] as const),
    ...texts(tags).map((entry) => ['tags', entry] as const),
    ...numbers.map((entry) => ['metrics', entry] as const),
  ];
  const batches: Partial<Record<keyof LoggedValues, object[]>>[] = [];
  entries.forEach(([kind, entry], i) =>
    ((batches[Math.floor(i / PER_BATCH)] ??= {})[kind] ??= []).push(entry),
  );
  return batches;
}
