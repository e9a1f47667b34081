import { z } from 'zod';
import { asVectors, numberColumn, type Column } from '../../columns/column.js';
import { fieldOf, NUMERIC, rescaledField, type Field, type Schema } from '../../columns/schema.js';
import { checkColumnPairs, columnPairs, oneOrManyColumns } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { densified, mapEntries } from '../entries.js';
import { checkPerColumn, TWO_CATEGORIES } from '../params.js';

const params = z
  .strictObject({
    ...oneOrManyColumns,
    threshold: z.number().default(0).describe('Values above it become 1, and the others 0.'),
    thresholds: z.array(z.number()).optional().describe('The threshold for each of inputCols.'),
  })
  .superRefine((given, context) => {
    checkColumnPairs(given, context);
    checkPerColumn(given, 'thresholds', context);
    if (given.thresholds && given.threshold !== 0)
      context.addIssue('give threshold or thresholds, not both.');
  });

/** As in Spark, NaN becomes 0, except in a vector under a negative threshold. */
function binarized(column: Column, threshold: number): Column {
  if (column.kind === 'number') return numberColumn(column.values.map((value) => Number(value > threshold)));
  if (threshold >= 0) return mapEntries(asVectors(column), (value) => Number(value > threshold));
  const dense = densified(asVectors(column), 'Give Binarizer a threshold of at least 0.');
  return mapEntries(dense, (value) => (value <= threshold ? 0 : 1));
}

/** Turns numbers, or the entries of vectors, into 1 above a threshold and 0 otherwise. */
export class Binarizer extends Transformer<typeof params> {
  static readonly definition = { type: 'Binarizer', params };

  protected steps(schema: Schema): ColumnStep[] {
    return columnPairs(this.params).map(({ input, output }, i) => {
      const given = fieldOf(schema, input, [...NUMERIC, 'vector']);
      const threshold = this.params.thresholds?.[i] ?? this.params.threshold;
      const field: Field =
        given.type === 'vector'
          ? rescaledField(output, given)
          : { name: output, type: 'double', categories: TWO_CATEGORIES };
      return { inputs: [input], outputs: [field], run: ([column]) => [binarized(column, threshold)] };
    });
  }
}
