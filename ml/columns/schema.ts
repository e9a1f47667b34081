import { z } from 'zod';
import { InputError, quote, suggest } from '../../core/errors.js';
import { append, copyOf, findPlace, reindexed } from './schema-index.js';
import { storedSqlType, type SqlType } from './sql-type.js';

export const scalarType = z.enum(['boolean', 'int', 'double', 'string', 'timestamp']);
export const columnType = z.enum([...scalarType.options, 'vector', 'strings']);
export type ScalarType = z.infer<typeof scalarType>;
export type ColumnType = z.infer<typeof columnType>;

/** Each is a thousandth of the one before. */
export const TIME_UNITS = ['s', 'ms', 'us', 'ns'] as const;

export const NUMERIC: readonly ColumnType[] = ['int', 'double'];

/** What one place in a vector holds. With `count`, a run of places named `name_0`, `name_1` and so on. */
export interface Slot {
  readonly name: string;
  readonly categories?: readonly string[];
  readonly count?: number;
}

export interface Field {
  readonly name: string;
  readonly type: ColumnType;
  /** For a column of indices: what each index stands for. */
  readonly categories?: readonly string[];
  /** A vector's length. It may be unknown until an earlier stage is fitted. */
  readonly size?: number;
  readonly slots?: readonly Slot[];
  /** @internal A vector with keys reads as an object, as `probabilityByLabel` does. */
  readonly keys?: readonly string[];
  /** @internal Why a reader took for text what looks like numbers or times. The error for a wrong type repeats it. In a model's schema, it may mark a computed column. */
  readonly note?: string;
  /** @internal What a duration counts, where its file says so. */
  readonly timeUnit?: (typeof TIME_UNITS)[number];
  /** @internal What an expression sees, where `type` says too little: the shape of a text's JSON, a date, or a number's exact type. */
  readonly sqlType?: SqlType;
  /** Marks what a classifier or a regressor wrote. */
  readonly role?: 'prediction' | 'rawPrediction' | 'probability';
}

export type Schema = readonly Field[];

const categories = z.array(z.string()).optional();
const count = z.int().nonnegative().optional();

/** Checks a schema that was stored. */
export const storedSchema: z.ZodType<Schema> = z.array(
  z.object({
    name: z.string(),
    type: columnType,
    categories,
    size: count,
    slots: z.array(z.object({ name: z.string(), categories, count })).optional(),
    note: z.string().optional(),
    timeUnit: z.enum(TIME_UNITS).optional(),
    sqlType: storedSqlType.optional(),
    role: z.enum(['prediction', 'rawPrediction', 'probability']).optional(),
  }),
);

export function namesOf(schema: Schema): string[] {
  return schema.map((field) => field.name);
}

export function noSuchColumn(
  name: string,
  schema: Schema,
  advice = suggest(name, namesOf(schema)),
): InputError {
  return new InputError(`there is no column ${quote(name)}. ${advice}`);
}

/** The place of a column that must exist. */
export function placeOf(schema: Schema, name: string): number {
  let place = findPlace(schema, name);
  // A caller may have changed its own array.
  if (place < 0) place = findPlace(reindexed(schema), name);
  if (place < 0) throw noSuchColumn(name, schema);
  return place;
}

function remedy({ type: found, note }: Field, wanted: readonly ColumnType[]): string {
  if (note !== undefined && wanted.some((type) => type === 'double' || type === 'timestamp'))
    return `It was read as text because ${note} If it holds categories, index it with StringIndexer.`;
  if (found === 'string' && wanted.includes('double')) {
    return 'Index it with StringIndexer, or cast it if it holds numbers.';
  }
  if (wanted.length === 1 && wanted[0] === 'vector') return 'Make a vector with VectorAssembler.';
  return found === 'vector' || found === 'strings'
    ? 'Name another column.'
    : 'Cast it, or name another column.';
}

/** The field of that name, which must have one of the given types. */
export function fieldOf(schema: Schema, name: string, types?: readonly ColumnType[]): Field {
  const field = schema[placeOf(schema, name)];
  if (!types || types.includes(field.type)) return field;
  const wanted = new Intl.ListFormat('en', { type: 'disjunction' }).format(types);
  throw new InputError(
    `column ${quote(name)} has type ${field.type}, but must be ${wanted}. ${remedy(field, types)}`,
  );
}

/** The vector field that a model reads, which must be as long as the vectors that it was fitted on. */
export function vectorOfSize(schema: Schema, name: string, size: number): Field {
  const field = fieldOf(schema, name, ['vector']);
  if (field.size === undefined || field.size === size) return field;
  throw new InputError(
    `column ${quote(name)} holds vectors of ${field.size} numbers, but the model was fitted on ${size}. Use the same features.`,
  );
}

/** The schema with more fields. As in Spark, a stage never overwrites a column. */
export function withFields(schema: Schema, added: Schema): Schema {
  const fields = copyOf(schema);
  for (const field of added) {
    if (findPlace(fields, field.name) >= 0)
      throw new InputError(`column ${quote(field.name)} already exists. Choose another name.`);
    append(fields, field);
  }
  return fields;
}

/** A vector's length, once every earlier stage is fitted. */
export function sizeOf(field: Field): number {
  if (field.size === undefined)
    throw new InputError(`the size of vector column ${quote(field.name)} is unknown.`);
  return field.size;
}

/** The slots that a field fills in a vector, with runs left folded. */
export function slotsOf(field: Field): readonly Slot[] {
  if (field.type === 'vector') return field.slots ?? [{ name: field.name, count: sizeOf(field) }];
  return [{ name: field.name, ...(field.categories && { categories: field.categories }) }];
}

/** The field of a vector whose values were rescaled: its slots keep their names, but are categories no longer. */
export function rescaledField(name: string, input: Field): Field {
  if (input.size === undefined) return { name, type: 'vector' };
  return {
    name,
    type: 'vector',
    size: input.size,
    slots: slotsOf(input).map(({ categories, ...slot }) => slot),
  };
}

const slotStarts = new WeakMap<readonly Slot[], readonly number[]>();

/** The index in the vector at which each slot starts, and last the vector's length. */
export function startsOf(slots: readonly Slot[]): readonly number[] {
  const known = slotStarts.get(slots);
  if (known) return known;
  const starts = [0];
  slots.forEach(({ count = 1 }, i) => starts.push(starts[i] + count));
  slotStarts.set(slots, starts);
  return starts;
}

/** The slot at one index of a vector. */
export function slotAt(field: Field, index: number): Slot {
  const slots = slotsOf(field);
  const starts = startsOf(slots);
  if (!(index < starts[slots.length])) throw new RangeError(`${field.name} has no slot ${index}`);
  let [low, high] = [0, slots.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= index) low = middle;
    else high = middle - 1;
  }
  const slot = slots[low];
  return slot.count === undefined ? slot : { name: `${slot.name}_${index - starts[low]}` };
}
