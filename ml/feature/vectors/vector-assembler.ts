import { z } from 'zod';
import { quote } from '../../../core/errors.js';
import { asVectors, isMissing, type Column } from '../../columns/column.js';
import { fieldOf, NUMERIC, slotsOf, type Field, type Schema } from '../../columns/schema.js';
import { allFinite } from '../../pipeline/examples.js';
import { handleInvalid, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep, StepRows } from '../../plan/step.js';
import { joinedVectors, type Part } from './joining.js';

const params = z.strictObject({
  inputCols: z.array(z.string()).min(1).describe('The number, boolean and vector columns to join, in order.'),
  outputCol,
  handleInvalid: handleInvalid('a missing value', 'as NaN'),
});

const asPart = (column: Column): Part => (column.kind === 'number' ? column : asVectors(column));
const mayHaveGaps = (part: Part): boolean =>
  part.kind === 'number' ? !allFinite(part.values) : part.nulls !== undefined;

function outputField(name: string, inputs: Schema): Field {
  const sizes = inputs.map((field) => (field.type === 'vector' ? field.size : 1));
  if (!sizes.every((size) => size !== undefined)) return { name, type: 'vector' };
  return { name, type: 'vector', size: sizes.reduce((a, b) => a + b), slots: inputs.flatMap(slotsOf) };
}

/**
 * Joins columns into one vector, which is sparse if any input is. Names and categories follow their slots.
 *
 * @example
 * ```ts
 * import { Frame, VectorAssembler } from 'millrace';
 *
 * const assembler = new VectorAssembler({ inputCols: ['age', 'scores'], outputCol: 'features' });
 * const [row] = await assembler.transform(Frame.fromRows([{ age: 36, scores: [7, 9] }])).collect();
 * console.log(row.features); // [ 36, 7, 9 ]
 * ```
 */
export class VectorAssembler extends Transformer<typeof params> {
  static readonly definition = { type: 'VectorAssembler', params };

  protected steps(schema: Schema): ColumnStep[] {
    const { inputCols, handleInvalid: mode } = this.params;
    const inputs = inputCols.map((name) => fieldOf(schema, name, [...NUMERIC, 'boolean', 'vector']));
    const run = (columns: readonly Column[], rows: StepRows): Column[] => {
      const parts = columns.map(asPart);
      for (let i = 0; mode !== 'keep' && i < parts.length; i++)
        if (mayHaveGaps(parts[i])) this.turnAwayMissing(parts[i], inputCols[i], rows);
      return [joinedVectors(parts, rows.count)];
    };
    const outputs = [outputField(this.params.outputCol, inputs)];
    return [{ inputs: inputCols, outputs, skipsRows: mode === 'skip', run }];
  }

  private turnAwayMissing(column: Column, name: string, rows: StepRows): void {
    const remedy = column.kind === 'number' ? 'Fill it with Imputer or fillna, drop' : 'Drop';
    for (let row = 0; row < rows.count; row++) {
      if (!isMissing(column, row)) continue;
      const problem = `column ${quote(name)} is missing a value.`;
      if (this.params.handleInvalid === 'skip') rows.skip(row, problem);
      else rows.fail(row, `${problem} ${remedy} such rows, or set handleInvalid to "skip".`);
    }
  }
}
