/* Takes the value at a path out of a nested one. Training and serving both do it here, so they cannot differ. */
import { quote } from '../../core/errors.js';
import { pathName, type Route, type RouteStep } from '../columns/path.js';
import type { Field } from '../columns/schema.js';
import { jsonShapeOf } from '../columns/sql-fields.js';
import {
  conformer,
  conformVector,
  nestedIn,
  type Conform,
  type Conventions,
  type TextUse,
} from '../spelling/conform.js';
import { looseForm } from '../spelling/names.js';
import { isGap } from '../spelling/notation.js';
import { parseRowJson } from '../spelling/row-json.js';
import { isNumberList, isSparseVector } from './build-column.js';

/** Stands for a leaf that could not be reached. */
export class WrongParent {
  constructor(readonly message: string) {}
}

type Present = (value: unknown) => unknown;

const MOST_REMEMBERED_KEYS = 1000;
/** A sparse vector's size is only a claim, and a list would take that much memory. */
const MOST_LISTED_SLOTS = 2 ** 20;

export const keyOf = (step: RouteStep): string | number => (typeof step === 'object' ? step.key : step);

/** Finds a field that is spelled otherwise. An absent field is common, and loose forms are slow, so they are remembered. */
function looseFinder(name: string): (object: object) => unknown {
  const form = looseForm(name);
  const matches = new Map<string, boolean>();
  return (object) => {
    for (const key in object) {
      let isMatch = matches.get(key);
      if (isMatch === undefined) {
        if (matches.size === MOST_REMEMBERED_KEYS) matches.clear();
        matches.set(key, (isMatch = looseForm(key) === form));
      }
      if (isMatch) return (object as Record<string, unknown>)[key];
    }
    return undefined;
  };
}

const isNoValue = (value: unknown): boolean =>
  value === null || Number.isNaN(value) || (typeof value === 'string' && isGap(value));

const NOT_A_PARENT = Symbol('not a parent');

function itemOf(list: object, place: number): unknown {
  if (Array.isArray(list)) return list[place] ?? null;
  if (ArrayBuffer.isView(list) && !(list instanceof Uint8Array))
    return (list as Float64Array).at(place) ?? null;
  if (!isSparseVector(list)) return NOT_A_PARENT;
  return place < list.size ? (list.values[list.indices.indexOf(place)] ?? 0) : null;
}

function partReader(step: RouteStep): (parent: object) => unknown {
  const key = keyOf(step);
  if (typeof key === 'number') return (list) => itemOf(list, key);
  const findLoosely = typeof step === 'string' ? looseFinder(key) : undefined;
  // Lists, maps and bytes have properties such as `length` and `size`, which are no fields.
  const mayBeBuiltIn =
    /^\d/.test(key) || [[], new Map(), Buffer.alloc(0), new Date()].some((object) => key in object);
  return (parent) => {
    const part = (parent as Record<string, unknown>)[key];
    if (part !== undefined && !mayBeBuiltIn) return part;
    if (parent instanceof Map) return (parent.get(key) as unknown) ?? null;
    if (Array.isArray(parent) || ArrayBuffer.isView(parent) || parent instanceof Date) return NOT_A_PARENT;
    return Object.hasOwn(parent, key) ? part : findLoosely ? findLoosely(parent) : null;
  };
}

/** A parent may be JSON text, as it is in a cell. */
export const parsedParent = (value: unknown): unknown =>
  typeof value === 'string' ? (nestedIn(value, parseRowJson) ?? value) : value;

/** Reads a route's leaf from the value of its root. It is undefined, and not null, where a struct lacks the field. */
export function leafReader({ name, root, steps }: Route, present: Present): (value: unknown) => unknown {
  const readers = steps.map(partReader);
  const wrong = (level: number, value: unknown): WrongParent => {
    const parent = pathName([root, ...steps.slice(0, level).map(keyOf)]);
    const wanted = typeof steps[level] === 'number' ? 'a list' : 'an object';
    return new WrongParent(
      `column ${quote(name)} cannot be read, since ${quote(parent)} holds ${quote(value)}, which is not ${wanted}. Correct or remove that value.`,
    );
  };
  return (whole) => {
    let value = whole;
    for (let level = 0; level < readers.length; level++) {
      if (value === undefined || value === null) return value;
      const parent = typeof value === 'object' ? value : parsedParent(value);
      if (typeof parent !== 'object' || parent === null)
        return isNoValue(present(value)) ? null : wrong(level, value);
      const part = readers[level](parent);
      if (part === NOT_A_PARENT) return wrong(level, value);
      value = part;
    }
    // The JSON that training reads has no infinity.
    return value === Infinity || value === -Infinity ? null : value;
  };
}

/** A list of numbers may come in any form that a vector has. */
function plainList(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const vector = conformVector(value);
  if (isNumberList(vector)) return Array.from(vector);
  if (!isSparseVector(vector) || vector.size > MOST_LISTED_SLOTS) return value;
  const list = new Array<number>(vector.size).fill(0);
  vector.indices.forEach((index, at) => (list[index] = vector.values[at]));
  return list;
}

/** A nested list of texts may have items of other kinds, which count as their text. */
export function leafConformer(field: Field, conventions: Conventions, use?: TextUse): Conform {
  const conform = conformer(field, conventions, use);
  if (jsonShapeOf(field)?.kind === 'array') return (value, warn) => conform(plainList(value), warn);
  if (field.type !== 'strings') return conform;
  const asText = conformer({ name: field.name, type: 'string' }, {});
  const textOf = (item: unknown): unknown => {
    const text = asText(item) ?? null;
    return typeof text === 'number' || typeof text === 'boolean' || typeof text === 'bigint'
      ? String(text)
      : text;
  };
  return (value, warn) => {
    const list = conform(value, warn);
    return Array.isArray(list) ? list.map(textOf) : list;
  };
}
