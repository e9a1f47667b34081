/* Params that several feature stages share. */
import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { columnPairs } from '../pipeline/params.js';

type Columns = Parameters<typeof columnPairs>[0];

/** The categories of a feature that is 0 or 1. */
export const TWO_CATEGORIES: readonly string[] = ['0', '1'];

const SPELLINGS = ['Infinity', '-Infinity', 'inf', '-inf', 'NaN'] as const;

/** A number that may be infinite or NaN. JSON has no such numbers, so a recipe may spell them as text. */
export const anyDouble = z
  .custom<number | (typeof SPELLINGS)[number]>(
    (value) => typeof value === 'number' || SPELLINGS.some((spelling) => spelling === value),
    'must be a number, or one of "Infinity", "-Infinity" and "NaN".',
  )
  .meta({ anyOf: [{ type: 'number' }, { enum: SPELLINGS }] })
  // Adding 0 turns -0 into 0, as saving a param would.
  .transform((value) => Number(typeof value === 'string' ? value.replace('inf', 'Infinity') : value) + 0);

export const relativeError = z
  .number()
  .min(0)
  .max(1)
  .default(0.001)
  .describe("How far a quantile's rank may be off, as a share of the values. 0 gives exact quantiles.");

/** Checks a param that has one form for `inputCol`, and a list, which `listName` names, for `inputCols`. */
export function checkPerColumn<P extends Columns>(
  params: P,
  listName: keyof P & string,
  context: z.RefinementCtx,
): void {
  const list = params[listName];
  if (Array.isArray(list) && list.length !== params.inputCols?.length)
    context.addIssue(`${listName} goes with inputCols, and must be as long.`);
}

/** A saved model is outside data, and may not hold one fitted item for each of its columns. */
export function checkFittedColumns(params: Columns, items: ArrayLike<unknown>): void {
  const { length } = columnPairs(params);
  if (items.length !== length)
    throw new InputError(
      `the model was fitted on ${items.length} columns, but names ${length}. Fit it again.`,
    );
}
