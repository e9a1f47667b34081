/* Steps that evaluate an expression in Spark SQL. */
import { asNumbers, isMissing, type Column } from '../columns/column.js';
import { namesOf, type Field, type Schema } from '../columns/schema.js';
import { fieldHolding } from '../columns/sql-fields.js';
import { rowReader } from '../columns/values.js';
import { Expression } from '../expression/expression.js';
import type { ColumnStep, Loss } from './step.js';

const parsed = (expression: string | Expression): Expression =>
  typeof expression === 'string' ? new Expression(expression) : expression;

/** The rows that have every input and no result, with the inputs of the first. */
function lossOf(
  name: string,
  fields: readonly Field[],
  inputs: readonly Column[],
  output: Column,
): Loss | undefined {
  let [count, first] = [0, -1];
  for (let row = 0; row < output.length; row++) {
    if (!isMissing(output, row) || inputs.some((input) => isMissing(input, row))) continue;
    if (count++ === 0) first = row;
  }
  if (count === 0) return undefined;
  return { column: name, cause: 'expression', count, example: rowReader(fields, inputs)(first) };
}

/** Adds or replaces a column. */
export function expressionStep(schema: Schema, name: string, expression: string | Expression): ColumnStep {
  const { type, inputs, evaluate } = parsed(expression).bind(schema);
  return {
    inputs: namesOf(inputs),
    outputs: [fieldHolding(name, type)],
    run(columns, rows) {
      const output = evaluate(columns, rows);
      const loss = rows.lost && lossOf(name, inputs, columns, output);
      if (loss) rows.lost(loss);
      return [output];
    },
  };
}

/** Keeps the rows for which the condition is true, and not those for which it is missing. */
export function whereStep(schema: Schema, condition: string | Expression): ColumnStep {
  const { inputs, evaluate } = parsed(condition).bind(schema, { isCondition: true });
  return {
    inputs: namesOf(inputs),
    outputs: [],
    skipsRows: true,
    run(columns, rows) {
      const verdicts = asNumbers(evaluate(columns, rows));
      for (let row = 0; row < rows.count; row++)
        if (verdicts[row] !== 1) rows.skip(row, 'it does not meet the condition.');
      return [];
    },
  };
}
