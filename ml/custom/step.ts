/* A custom stage's function of one row, as a step over columns. */
import { InputError, quote, quoteAll } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import type { Field, Schema } from '../columns/schema.js';
import { buildColumn } from '../plan/build-column.js';
import type { ColumnStep } from '../plan/step.js';
import { Inputs } from './inputs.js';
import { calling, thrownBy, type AnySpec, type ColumnParams } from './spec.js';

export function declaredInputs(spec: AnySpec, params: ColumnParams, schema: Schema): Inputs {
  return new Inputs(schema, params.inputCols ?? [params.inputCol ?? ''], spec.input);
}

/** Unknown while it depends on a fit that is yet to come. An estimator has no `context` until then. */
function outputSize({ size }: AnySpec, inputs: Inputs, context: object | undefined): number | undefined {
  if (typeof size === 'number') return size;
  const { size: inputSize } = inputs.fields.find(({ type }) => type === 'vector') ?? { size: 0 };
  if (!size) return inputSize;
  if (!context || inputSize === undefined) return undefined;
  const given = calling('size', () => size({ ...context, inputSize }));
  if (Number.isInteger(given) && given >= 0) return given;
  throw new InputError(`its size function gave ${quote(given)}. It must give a whole number from 0 up.`);
}

export function outputField(spec: AnySpec, name: string, inputs: Inputs, context?: object): Field {
  const { output: type } = spec;
  return type === 'vector' ? { name, type, size: outputSize(spec, inputs, context) } : { name, type };
}

export function customStep(spec: AnySpec, schema: Schema, context: { params: ColumnParams }): ColumnStep {
  const inputs = declaredInputs(spec, context.params, schema);
  const field = outputField(spec, context.params.outputCol, inputs, context);
  const wanted = field.type === 'vector' ? `a vector of ${field.size ?? 0} numbers` : `of type ${field.type}`;
  return {
    inputs: inputs.names,
    outputs: [field],
    run(columns, rows) {
      const read = inputs.reader(columns);
      const fail = (row: number, problem: string): void =>
        rows.fail(row, `for ${quote(read(row))} in ${quoteAll(inputs.names)}, ${problem}`);
      const refuse = (row: number): void =>
        fail(row, `its transform function gave ${quote(results[row])}. That must be ${wanted}, or null.`);

      const results = new Array<unknown>(rows.count).fill(null);
      for (let row = 0; row < rows.count; row++) {
        const value = read(row);
        if (value === undefined) continue;
        try {
          results[row] = spec.transform(value, context);
        } catch (error) {
          rethrowOutOfMemory(error);
          fail(row, thrownBy('transform', error));
        }
        const result = results[row];
        if (result === undefined || (field.type === 'int' && typeof result === 'number' && result % 1))
          refuse(row);
      }
      return [buildColumn(field, results, refuse)];
    },
  };
}
