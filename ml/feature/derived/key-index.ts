/*
 * Finds a key's row in a lookup's table by one probe of a hash map. Both sides' keys are first put in one form, which
 * follows from the two types. If either holds numbers, times or booleans, the other's text is read as that, so 7 finds
 * "007". Two texts must be equal, so "7" does not find "007". Only a fraction of zeros is let pass: "7.0" finds "7".
 */
import { InputError, quote, quoteAll } from '../../../core/errors.js';
import { asNumbers, type Column } from '../../columns/column.js';
import { NUMERIC, type Field, type Schema } from '../../columns/schema.js';
import { distinctTexts } from '../../columns/text.js';
import { parseText, spell, type NumberBackedType } from '../../spelling/spelling.js';
import type { LookupColumn, LookupTable } from './lookup-table.js';

/** NaN matches nothing. */
type Key = number | string;
type Cells = Pick<LookupColumn, 'numbers' | 'texts' | 'codes'>;

/** With no point, `1e5` is more likely a code than a number. */
const PLAIN_NUMBER = /^\s*[+-]?(\d+|(\d+\.\d*|\.\d+)(e[+-]?\d+)?)\s*$/i;
const ZERO_FRACTION = /^(-?\d+)\.0+$/;

const withoutZeroFraction = (text: string): string =>
  text.endsWith('0') ? (ZERO_FRACTION.exec(text)?.[1] ?? text) : text;

/** A double would round a long id, and so take two for one. */
function exactNumber(text: string): number {
  const value = PLAIN_NUMBER.test(text) ? Number(text) : NaN;
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : NaN;
}

/** How a text on either side becomes a key. */
function textForm(by: Field, { type, texts = [] }: LookupColumn): (text: string) => Key {
  const typed = by.type === 'string' ? type : by.type;
  if (NUMERIC.includes(typed)) return exactNumber;
  if (typed !== 'string') return (text) => parseText(text, typed as NumberBackedType) ?? NaN;
  // A table of codes may tell 250 from 250.0.
  const tellsApart =
    texts.some((text) => withoutZeroFraction(text) !== text) &&
    new Set(texts.map(withoutZeroFraction)).size < texts.length;
  return tellsApart ? (text) => text : withoutZeroFraction;
}

export function checkKeyTypes(by: Field, key: Field): void {
  const types = [by.type, key.type];
  const isList = types.includes('vector') || types.includes('strings');
  const isHalfTime = types.includes('timestamp') && by.type !== key.type && !types.includes('string');
  if (!isList && !isHalfTime) return;
  throw new InputError(
    `column ${quote(by.name)} has type ${by.type} and the table's ${quote(key.name)} has type ${key.type}, so they cannot be matched. ` +
      'Make the key with a feature, or give the table columnTypes.',
  );
}

function keysOf({ numbers, texts = [], codes }: Cells, form: (text: string) => Key): ArrayLike<Key> {
  if (numbers) return numbers;
  const keys = texts.map(form);
  if (!codes) return keys;
  const byRow = new Array<Key>(codes.length);
  for (let row = 0; row < codes.length; row++) byRow[row] = codes[row] < 0 ? NaN : keys[codes[row]];
  return byRow;
}

function joined(parts: readonly ArrayLike<Key>[]): ArrayLike<Key> {
  if (parts.length === 1) return parts[0];
  return Array.from(parts[0], (_, row) => {
    const key = parts.map((part) => part[row]);
    return key.includes(NaN) ? NaN : JSON.stringify(key);
  });
}

/** A row's key, for a message. Text is in quotes, so that its spaces show. Undefined where a part is missing. */
export function tableKeyText(columns: readonly LookupColumn[], row: number): string | undefined {
  const parts = columns.flatMap(({ type, numbers, texts = [], codes }) => {
    if (numbers) return Number.isNaN(numbers[row]) ? [] : spell(numbers[row], type as NumberBackedType);
    return codes?.[row] === -1 ? [] : quote(texts[codes?.[row] ?? row]);
  });
  if (parts.length < columns.length) return undefined;
  return parts.length === 1 ? parts[0] : `[${parts.join(',')}]`;
}

function repeatedKeyError(columns: readonly LookupColumn[], keys: ArrayLike<Key>, key: Key): InputError {
  const rows = Array.from(keys).flatMap((each, row) => (each === key ? row : []));
  const [first, ...others] = new Set(rows.map((row) => tableKeyText(columns, row)));
  const where = `in rows ${quoteAll(rows.map((row) => row + 1))} of the table`;
  return new InputError(
    others.length === 0
      ? `the key ${first ?? ''} is repeated, ${where}. Keep one row for each key, or name more columns in by.`
      : `the key ${first ?? ''} is repeated as ${others[0] ?? ''}, ${where}: the source's keys are no texts, so these are equal. ` +
          "If they are different keys, give the source's column the type string in source.columnTypes.",
  );
}

export class KeyIndex {
  private static readonly known = new WeakMap<LookupTable, Map<string, KeyIndex>>();

  private readonly forms: readonly ((text: string) => Key)[];
  private readonly rows = new Map<Key, number>();

  private constructor(by: Schema, columns: readonly LookupColumn[]) {
    this.forms = columns.map((column, i) => textForm(by[i], column));
    const keys = joined(columns.map((column, i) => keysOf(column, this.forms[i])));
    for (let row = 0; row < keys.length; row++) {
      if (Number.isNaN(keys[row])) continue;
      const { size } = this.rows;
      if (this.rows.set(keys[row], row).size === size) throw repeatedKeyError(columns, keys, keys[row]);
    }
  }

  /** Lookups that search a table alike share an index. A repeated key is an error. */
  static of(table: LookupTable, columns: readonly LookupColumn[], by: Schema): KeyIndex {
    const indexes = this.known.get(table) ?? new Map<string, KeyIndex>();
    const search = JSON.stringify(columns.map(({ name }, i) => [name, by[i].type]));
    const index = indexes.get(search) ?? new KeyIndex(by, columns);
    this.known.set(table, indexes.set(search, index));
    return index;
  }

  /** The table's row for each row of the key's columns, or -1. */
  find(columns: readonly Column[]): Int32Array {
    const keys = joined(
      columns.map((column, i) =>
        column.kind === 'text' ? keysOf(distinctTexts(column), this.forms[i]) : asNumbers(column),
      ),
    );
    const found = new Int32Array(keys.length);
    for (let row = 0; row < found.length; row++) found[row] = this.rows.get(keys[row]) ?? -1;
    return found;
  }
}
