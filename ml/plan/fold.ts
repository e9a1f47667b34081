import { quote } from '../../core/errors.js';
import { asNumbers, type Column } from '../columns/column.js';
import { fieldOf, NUMERIC, type Schema } from '../columns/schema.js';
import { randomStream, uniformAt } from '../random.js';
import { keyDraws } from './key-draws.js';
import type { ColumnStep, StepRows } from './step.js';
import { stratifiedFolds, type StratumCounts } from './stratified-folds.js';

/**
 * A row's fold is given in a column, or drawn: by its key if there is one, so that equal keys stay together, or within
 * its class. `firsts` has, for each partition and class, the place of its first row were all rows sorted by class.
 */
export type FoldRule =
  | { readonly column: string }
  | { readonly seed: number; readonly keys?: readonly string[] }
  | { readonly seed: number; readonly stratify: string; readonly firsts: readonly StratumCounts[] };

export interface FoldSide {
  readonly rule: FoldRule;
  readonly count: number;
  readonly fold: number;
  /** Keeps the fold's rows, or else all the others. */
  readonly isHeldOut: boolean;
}

function foldsOfRows({ rule, count }: FoldSide, inputs: readonly Column[], rows: StepRows): Float64Array {
  if ('column' in rule) {
    const given = asNumbers(inputs[0]);
    const bad = given.findIndex((fold) => !(Number.isInteger(fold) && fold >= 0 && fold < count));
    if (bad >= 0)
      rows.fail(
        bad,
        `column ${quote(rule.column)} holds ${given[bad]}, which is no fold. Number them from 0 to ${count - 1}.`,
      );
    return given;
  }
  if ('stratify' in rule)
    return stratifiedFolds(inputs[0], rule.firsts[rows.partition], count, rule.seed, rows.partition);
  const stream = randomStream(rule.seed, rows.partition);
  const draws = rule.keys
    ? keyDraws(inputs, rows.count, rule.seed)
    : new Float64Array(rows.count).map((_, row) => uniformAt(stream, row));
  return draws.map((draw) => Math.floor(draw * count));
}

function columnsOf(rule: FoldRule, schema: Schema): readonly string[] {
  if ('column' in rule) return [fieldOf(schema, rule.column, NUMERIC).name];
  return 'stratify' in rule ? [rule.stratify] : (rule.keys ?? []);
}

export function foldStep(schema: Schema, side: FoldSide): ColumnStep {
  const { rule, fold, isHeldOut } = side;
  return {
    inputs: columnsOf(rule, schema),
    outputs: [],
    skipsRows: true,
    run(inputs, rows) {
      foldsOfRows(side, inputs, rows).forEach((own, row) => {
        if ((own === fold) !== isHeldOut) rows.skip(row, 'it is on the other side of the fold.');
      });
      return [];
    },
  };
}
