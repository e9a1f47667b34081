import { z } from 'zod';
import type { Route } from '../columns/path.js';
import { NUMERIC, scalarType, type Schema } from '../columns/schema.js';
import { fillValue } from '../frame/frame.js';
import type { Operation } from '../plan/operation.js';
import type { Conventions } from '../spelling/conform.js';

/** What the training data's reader did that a scorer must do too, and could not tell from a value alone. */
const reading = z
  .object({
    trim: z.boolean(),
    groupsByPoints: z.literal(true),
    convertsUnits: z.literal(true),
    followsPaths: z.literal(true),
  })
  .partial();

export type Reading = z.infer<typeof reading>;

/**
 * A recipe's renames, casts and fills. The model carries them, so that serving prepares a row as training did. Its
 * reading is stored among them, since a scorer that is too old for it refuses an `op` and would ignore a field.
 */
export const preparation = z.array(
  z.discriminatedUnion('op', [
    reading.extend({ op: z.literal('read') }),
    z.object({ op: z.literal('rename'), names: z.array(z.tuple([z.string(), z.string()])) }),
    z.object({ op: z.literal('cast'), types: z.array(z.tuple([z.string(), scalarType])) }),
    z.object({ op: z.literal('fillna'), fills: z.array(z.tuple([z.string(), fillValue])) }),
  ]),
);

export type Preparation = readonly Extract<Operation, { op: 'rename' | 'cast' | 'fillna' }>[];

/** How a table writes numbers and dates as text. Only a CSV file has a delimiter. */
export const notation = z
  .object({ delimiter: z.string(), decimal: z.enum(['.', ',']), dateOrder: z.enum(['dmy', 'mdy']) })
  .partial();

export type Notation = z.infer<typeof notation>;

export const storedRoutes: z.ZodType<readonly Route[]> = z.array(
  z.object({
    name: z.string(),
    root: z.string(),
    steps: z.array(z.union([z.string(), z.int().nonnegative(), z.object({ key: z.string() })])),
  }),
);

/** What a model keeps of how its source was read and prepared. */
export interface SourceHandling {
  readonly reading?: Reading;
  readonly preparation?: Preparation;
  /** The source's words for no value, such as -999. A served row may hold them too. */
  readonly missing?: readonly string[];
  /** The source's notation. It is assumed for a like file whose own cells do not settle it, and for text in an event. */
  readonly notation?: Notation;
  /** The columns that were taken out of nested ones. */
  readonly paths?: readonly Route[];
}

type Stored<T> = Omit<T, 'reading' | 'preparation'> & {
  preparation?: readonly z.infer<typeof preparation>[number][];
};

export function storedHandling({ reading: read, ...rest }: SourceHandling): object {
  return read ? { ...rest, preparation: [{ op: 'read', ...read }, ...(rest.preparation ?? [])] } : rest;
}

export function handlingFromStored<T extends Stored<SourceHandling>>({
  preparation: steps,
  ...rest
}: T): Omit<T, 'preparation'> & SourceHandling {
  const { op, ...read } = steps?.find((step) => step.op === 'read') ?? {};
  return {
    ...rest,
    ...(steps && { preparation: steps.filter((step) => step.op !== 'read') }),
    ...(op && { reading: read }),
  };
}

export type SourceNotation = Notation & Pick<Reading, 'trim'>;

const sourceOptions = notation.extend({ trim: z.boolean(), header: z.boolean() }).partial();

/** Of the options that a source was read by, given or detected, what a model should keep. */
export function notationOf(options: object): SourceNotation | undefined {
  const { header, ...found } = sourceOptions.parse(options);
  const isTold = found.decimal === ',' || (found.decimal === '.' && found.delimiter !== ',');
  if (isTold || found.dateOrder) return found;
  // Only a table of cells has a header, or none. A sheet is read as cells between commas.
  return header === undefined ? undefined : { delimiter: ',', ...found };
}

/** Leaves out what none of the inputs needs, so that older scorers can read as many models as can be. */
export function handlingOf(
  { trim, ...kept }: SourceNotation,
  inputs: Schema,
  { missing, paths = [] }: Pick<SourceHandling, 'missing' | 'paths'>,
): SourceHandling {
  const trims =
    trim !== undefined && (inputs.some(({ type }) => type === 'string') || (trim && missing !== undefined));
  const groups = kept.decimal === ',' && inputs.some(({ type }) => NUMERIC.includes(type));
  const read: Reading = {
    ...(trims && { trim }),
    ...(groups && { groupsByPoints: true }),
    ...(inputs.some(({ timeUnit }) => timeUnit) && { convertsUnits: true }),
    ...(paths.some((path) => inputs.some(({ name }) => name === path.name)) && { followsPaths: true }),
  };
  return {
    ...(Object.keys(read).length > 0 && { reading: read }),
    ...(missing && { missing }),
    ...(paths.length > 0 && { paths }),
    ...(Object.keys(kept).length > 0 && { notation: kept }),
  };
}

export function conventionsOf({
  reading: read,
  notation: written = {},
  missing,
}: SourceHandling): Conventions {
  // A source with a decimal comma and no delimiter is JSON or a sheet, whose points always part thousands.
  const groupsByPoints = written.decimal === ',' && written.delimiter === undefined;
  return { groupsByPoints, ...written, ...read, missing };
}

export function isPreparing(operation: Operation): operation is Preparation[number] {
  return operation.op === 'rename' || operation.op === 'cast' || operation.op === 'fillna';
}

/** Leaves out what concerns any column but the given ones. */
export function preparationFor(columns: readonly string[], whole: Preparation): Preparation {
  let present = new Set(columns);
  const about = <T>(entries: readonly (readonly [string, T])[]): (readonly [string, T])[] =>
    entries.filter(([name]) => present.has(name));
  return whole.map((operation) => {
    if (operation.op === 'cast') return { op: 'cast', types: about(operation.types) };
    if (operation.op === 'fillna') return { op: 'fillna', fills: about(operation.fills) };
    const names = about(operation.names);
    const newNames = new Map(names);
    present = new Set(Array.from(present, (name) => newNames.get(name) ?? name));
    return { op: 'rename', names };
  });
}
