/* Steps that call a user's function on each row. */
import { InputError, quote } from '../../core/errors.js';
import { namesOf, noSuchColumn, type Field, type Schema } from '../columns/schema.js';
import { rowReader, type Row } from '../columns/values.js';
import { buildColumn } from './build-column.js';
import type { ColumnStep } from './step.js';

/** Names that the language and its loggers look for on any object. */
const PROBED = new Set(['then', 'toJSON', 'inspect', 'href']);

/** A prototype for rows, on which a misspelt column is an error where it would be a silent `undefined`. */
function strictPrototype(schema: Schema): object {
  return new Proxy(
    {},
    {
      get(target, name): unknown {
        if (typeof name === 'string' && !(name in target) && !PROBED.has(name))
          throw noSuchColumn(name, schema);
        return Reflect.get(target, name);
      },
    },
  );
}

export function filterStep(schema: Schema, keep: (row: Row) => unknown): ColumnStep {
  return {
    inputs: namesOf(schema),
    outputs: [],
    skipsRows: true,
    run(columns, rows) {
      const read = rowReader(schema, columns, strictPrototype(schema));
      for (let row = 0; row < rows.count; row++) {
        const verdict = keep(read(row));
        if (verdict instanceof Promise) throw new InputError('filter: the function must not be async.');
        if (!verdict) rows.skip(row, 'a filter refused it.');
      }
      return [];
    },
  };
}

export function withColumnStep(schema: Schema, field: Field, compute: (row: Row) => unknown): ColumnStep {
  return {
    inputs: namesOf(schema),
    outputs: [field],
    run(columns, rows) {
      const read = rowReader(schema, columns, strictPrototype(schema));
      const values = Array.from({ length: rows.count }, (_, row) => compute(read(row)));
      const fail = (row: number): void =>
        rows.fail(
          row,
          `withColumn: the function gave ${quote(values[row])} for ${field.type} column ${quote(field.name)}. ` +
            "Pass the column's type as the third argument.",
        );
      if (field.type === 'int')
        values.forEach((value, row) => typeof value === 'number' && value % 1 && fail(row));
      return [buildColumn(field, values, fail)];
    },
  };
}
