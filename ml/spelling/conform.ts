/*
 * What a file's reader does to a value, for one that comes without a file: in an event, in a call of `predict`, or in a
 * column of another type than the model's. The result is for `buildColumn`. A value that cannot be read is given back
 * as it came, so that the error shows it.
 */
import { quote } from '../../core/errors.js';
import type { Route } from '../columns/path.js';
import type { Field } from '../columns/schema.js';
import { withoutMissing } from './missing-words.js';
import {
  ADDRESS,
  COMMA,
  DAY_FIRST,
  meaningOf,
  MONTH_FIRST,
  NUMBERS,
  POINT,
  TIMES,
  TWO_WAYS,
  valueOf,
} from './notation.js';
import { parseText } from './spelling.js';

/** How a table wrote its values, and what its reader made of them. */
export interface Conventions {
  /** Set for a table of cells, such as a CSV file. */
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  /** Whether the text `3.750` is 3750. */
  readonly groupsByPoints?: boolean;
  readonly trim?: boolean;
  /** Whether a duration in another unit is converted to the model's. */
  readonly convertsUnits?: boolean;
  readonly missing?: readonly string[];
}

/** What a model knows of a text column. */
export interface TextUse {
  /** Set where the column is indexed. */
  readonly categories?: readonly string[];
  readonly isFilled?: boolean;
}

export type Conform = (value: unknown, warn?: (message: string) => void) => unknown;

/** A time of day that its format holds as a count. It is that count for a column of numbers, and a clock's text otherwise. */
export class TimeOfDay {
  constructor(
    readonly ticks: number,
    readonly text: string,
  ) {}

  toJSON(): number {
    return this.ticks;
  }
}

const SPACE = 0x20;
const JSON_START = /^\s*[[{]/;

/** As in a CSV file, only spaces count. */
function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (text.charCodeAt(start) === SPACE) start++;
  while (end > start && text.charCodeAt(end - 1) === SPACE) end--;
  return text.slice(start, end);
}

/** The list or the object that a text spells. */
export function nestedIn(text: string, parse: (json: string) => unknown = JSON.parse): object | undefined {
  try {
    return JSON_START.test(text) ? (parse(text) as object) : undefined;
  } catch {
    return undefined;
  }
}

/** The text of a value that JSON has no form for. */
function leafText(value: unknown): string | undefined {
  if (value instanceof TimeOfDay) return value.text;
  if (value instanceof Date) return value.toJSON();
  if (!(value instanceof Uint8Array)) return undefined;
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
  const text = bytes.toString();
  // Only UTF-8 survives the way there and back.
  return bytes.equals(Buffer.from(text)) ? text : bytes.toString('base64');
}

function jsonPart(this: Record<string, unknown>, key: string, part: unknown): unknown {
  if (typeof part === 'bigint') return Number.isSafeInteger(Number(part)) ? Number(part) : String(part);
  if (part instanceof Map) return Object.fromEntries(part as Map<string, unknown>);
  return leafText(this[key]) ?? (part instanceof Set ? [...(part as Set<unknown>)] : part);
}

function nestedText(value: object): unknown {
  try {
    return JSON.stringify(value, jsonPart);
  } catch {
    return value;
  }
}

/**
 * A nested value is its JSON, except for categories of which none nests: there it is a mistake. A category is never
 * trimmed, since its spaces were in quotes.
 */
function conformText({ delimiter, trim, missing }: Conventions, { categories, isFilled }: TextUse): Conform {
  const present = withoutMissing(missing);
  let known: Set<string> | undefined;
  const isKnown = (text: string): boolean => (known ??= new Set(categories)).has(text);
  const takesNested = !categories || categories.some((category) => nestedIn(category));
  return (value) => {
    if (typeof value === 'string') {
      const text = trim && !isKnown(value) ? trimmed(value) : value;
      // A cell cannot hold an empty text, so in training it was filled.
      return text === '' && isFilled && delimiter !== undefined && !isKnown(text) ? null : present(text);
    }
    if (typeof value !== 'object' || value === null) return Number.isNaN(value) ? null : present(value);
    return leafText(value) ?? (takesNested ? nestedText(value) : value);
  };
}

function numberReader({ name }: Field, { delimiter, decimal, groupsByPoints }: Conventions): Conform {
  const preferred = decimal === ',' ? COMMA : POINT;
  // The columns of a table of cells may differ in their marks, and it then has no one `decimal`.
  const allowed = decimal === ',' || (delimiter !== undefined && !decimal) ? NUMBERS : POINT;
  return (value, warn) => {
    const text = value as string;
    const plain = parseText(text, 'double');
    if (plain !== undefined && decimal !== ',') return plain;
    const meaning = meaningOf(text);
    if (!meaning || !(meaning.traits & allowed) || meaning.traits & ADDRESS) return text;
    if (!(meaning.traits & TWO_WAYS)) return valueOf(meaning, preferred);
    if (plain === undefined)
      return decimal !== undefined || delimiter === ',' ? valueOf(meaning, preferred) : text;
    const number = groupsByPoints ? meaning.second : plain;
    // Events need not share the notation of a CSV file that was trained on. They do share that of a JSON source.
    if (delimiter === undefined) return number;
    warn?.(
      `column ${quote(name)} holds the text ${quote(text)}, which was read as ${number}. The training data had decimal ` +
        'commas, so its point could be either mark: to leave no doubt, give a number and not a text.',
    );
    return number;
  };
}

function timeReader({ dateOrder }: Conventions): Conform {
  const allowed = dateOrder ? { dmy: DAY_FIRST, mdy: MONTH_FIRST }[dateOrder] : TIMES;
  return (text) => {
    const meaning = meaningOf(text as string, dateOrder !== undefined);
    if (!meaning || !(meaning.traits & allowed) || (meaning.traits & TWO_WAYS && !dateOrder)) return text;
    return new Date(valueOf(meaning, allowed));
  };
}

/** The reader of a text, in a column that is not one of text. */
function textReaderFor(field: Field, conventions: Conventions): Conform {
  if (field.type === 'int' || field.type === 'double') return numberReader(field, conventions);
  if (field.type === 'timestamp') return timeReader(conventions);
  return (value) => {
    const text = value as string;
    const number = parseText(text, 'double');
    if (Number.isNaN(number)) return null;
    if (field.type === 'boolean') return number === 0 || number === 1 ? number : text;
    return nestedIn(text) ?? text;
  };
}

/** What files and Avro put in a list of numbers: a gap, a 64-bit integer, and the text that JSON has for infinity. */
function slotOf(item: unknown): unknown {
  if (item === null) return NaN;
  const isExact = typeof item === 'bigint' && Number.isSafeInteger(Number(item));
  return isExact || item === 'Infinity' || item === '-Infinity' ? Number(item) : item;
}

/** Spark writes a dense vector as a struct whose `type` is 1. */
export function conformVector(value: unknown): unknown {
  if (Array.isArray(value)) return value.some((item) => typeof item !== 'number') ? value.map(slotOf) : value;
  if (typeof value !== 'object' || value === null) return value;
  const { type, values } = value as Record<string, unknown>;
  if (!Array.isArray(values)) return value;
  return type === 1 ? conformVector(values) : { ...value, values: conformVector(values) };
}

export function conformer(field: Field, conventions: Conventions, use: TextUse = {}): Conform {
  if (field.type === 'string') return conformText(conventions, use);
  const present = withoutMissing(conventions.missing);
  const readText = textReaderFor(field, conventions);
  return (given, warn) => {
    const whole = given instanceof TimeOfDay ? given.ticks : given;
    const value = present(conventions.trim && typeof whole === 'string' ? trimmed(whole) : whole);
    const read = typeof value === 'string' ? readText(value, warn) : value;
    if (typeof read === 'bigint' && field.type !== 'timestamp') return Number(read);
    return field.type === 'vector' ? conformVector(read) : read;
  };
}

/** A model's input, for a reader of files to read as the model reads an event. */
export interface ConformedField extends Field {
  readonly conform?: (value: unknown) => unknown;
  /** Set for a path. */
  readonly route?: Route;
}
