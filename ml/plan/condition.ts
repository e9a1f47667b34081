/* Filters that are plain data. As in SQL, a missing value passes no comparison. */
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { asNumbers, isMissing, type Column } from '../columns/column.js';
import { fieldOf, scalarType, type Field, type Schema } from '../columns/schema.js';
import { compareTexts, distinctTexts } from '../columns/text.js';
import { parseText } from '../spelling/spelling.js';
import type { Fill } from './missing.js';
import type { ColumnStep } from './step.js';

const value = z.union([z.number(), z.string(), z.boolean()]);

const columnCondition = z
  .strictObject({
    column: z.string().describe('The column to test. A row must pass every test that is given.'),
    equals: value.optional(),
    notEquals: value.optional(),
    oneOf: z.array(value).min(1).optional(),
    noneOf: z.array(value).min(1).optional(),
    above: value.optional(),
    atLeast: value.optional(),
    below: value.optional(),
    atMost: value.optional(),
    contains: z.string().optional().describe('Text that the value must hold, in the same case.'),
    missing: z.boolean().optional().describe('Whether the value must be missing, or must not be.'),
  })
  .refine(
    (tests) => Object.keys(tests).length > 1,
    'needs a test, such as equals, oneOf, atLeast or missing.',
  );

/** One object and no union, so that a misspelt key is named. */
export const condition = z
  .strictObject({
    ...columnCondition.shape,
    column: columnCondition.shape.column.optional(),
    anyOf: z.array(columnCondition).min(1).optional().describe('Conditions, of which a row must meet one.'),
  })
  .refine(
    ({ column, anyOf, ...tests }) =>
      anyOf
        ? [column !== undefined, Object.keys(tests).length > 0].every((is) => !is)
        : column !== undefined && Object.keys(tests).length > 0,
    'needs a column with a test such as equals, oneOf, atLeast or missing, or else anyOf alone.',
  );

export type Condition = z.infer<typeof condition>;
type ColumnCondition = z.infer<typeof columnCondition>;
type Cell = number | string;

function alternativesOf({ anyOf, column = '', ...tests }: Condition): ColumnCondition[] {
  return anyOf ?? [{ column, ...tests }];
}

export function columnsTestedBy(tested: Condition): string[] {
  return alternativesOf(tested).map(({ column }) => column);
}

/** A recipe's value, as the column holds such values. */
function asCell({ name, type }: Field, given: Fill): Cell {
  // YAML reads an unquoted code as a number.
  if (type === 'string') return String(given);
  const fits = typeof given === (type === 'boolean' ? 'boolean' : 'number') && type !== 'timestamp';
  const cell = fits
    ? Number(given)
    : typeof given === 'string'
      ? parseText(given, type as 'double')
      : undefined;
  if (cell !== undefined && !Number.isNaN(cell)) return cell;
  throw new InputError(
    `column ${quote(name)} has type ${type}, so it cannot be compared with ${quote(given)}. Cast it, or give another value.`,
  );
}

function order(left: Cell, right: Cell): number {
  return typeof left === 'string'
    ? compareTexts(left, String(right))
    : left === right
      ? 0
      : left - Number(right);
}

function testsOf(schema: Schema, given: ColumnCondition): ((cell: Cell) => boolean)[] {
  const { column, equals, notEquals, oneOf, noneOf, above, atLeast, below, atMost, contains } = given;
  const cellOf = (each: Fill): Cell => asCell(fieldOf(schema, column, scalarType.options), each);
  const tests: ((cell: Cell) => boolean)[] = [];
  const among = (values: Fill | Fill[] | undefined, isWanted: boolean): void => {
    if (values === undefined) return;
    const cells = new Set([values].flat().map(cellOf));
    tests.push((cell) => cells.has(cell) === isWanted);
  };
  const bounded = (bound: Fill | undefined, passes: (order: number) => boolean): void => {
    if (bound === undefined) return;
    // As text, "10" is below "9".
    if (typeof bound === 'number') fieldOf(schema, column, ['int', 'double']);
    const edge = cellOf(bound);
    tests.push((cell) => passes(order(cell, edge)));
  };
  among(equals, true);
  among(oneOf, true);
  among(notEquals, false);
  among(noneOf, false);
  bounded(above, (sign) => sign > 0);
  bounded(atLeast, (sign) => sign >= 0);
  bounded(below, (sign) => sign < 0);
  bounded(atMost, (sign) => sign <= 0);
  if (contains !== undefined) {
    fieldOf(schema, column, ['string']);
    tests.push((cell) => String(cell).includes(contains));
  }
  return tests;
}

function rowTest(schema: Schema, given: ColumnCondition): (column: Column) => (row: number) => boolean {
  const tests = testsOf(schema, given);
  if (tests.length === 0) return (column) => (row) => isMissing(column, row) === given.missing;
  const passes = (cell: Cell): boolean => given.missing !== true && tests.every((test) => test(cell));
  return (column) => {
    if (column.kind !== 'text') {
      const values = asNumbers(column);
      return (row) => !Number.isNaN(values[row]) && passes(values[row]);
    }
    const { texts, codes } = distinctTexts(column);
    const verdicts = texts.map(passes);
    return (row) => codes[row] >= 0 && verdicts[codes[row]];
  };
}

export function conditionStep(schema: Schema, wanted: Condition): ColumnStep {
  const alternatives = alternativesOf(wanted).map((each) => rowTest(schema, each));
  return {
    inputs: columnsTestedBy(wanted),
    outputs: [],
    skipsRows: true,
    run(inputs, rows) {
      const tests = alternatives.map((testOf, i) => testOf(inputs[i]));
      for (let row = 0; row < rows.count; row++)
        if (!tests.some((passes) => passes(row))) rows.skip(row, 'it does not pass the filter.');
      return [];
    },
  };
}
