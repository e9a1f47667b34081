import { z } from 'zod';
import { quote } from '../../../core/errors.js';
import { asVectors, type VectorColumn } from '../../columns/column.js';
import { fieldOf, rescaledField, type Schema } from '../../columns/schema.js';
import { nonFiniteFeature } from '../../pipeline/examples.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { mapEntries, entriesStart } from '../entries.js';
import { anyDouble } from '../params.js';

const params = z.strictObject({
  inputCol,
  outputCol,
  p: anyDouble
    .refine((p) => p >= 1, 'must be at least 1.')
    .default(2)
    .describe('Which norm: 1 sums the magnitudes, 2 is the length, and "Infinity" is the largest magnitude.'),
});

function normOf(vectors: VectorColumn, row: number, p: number): number {
  const end = entriesStart(vectors, row + 1);
  let total = 0;
  for (let at = entriesStart(vectors, row); at < end; at++) {
    const magnitude = Math.abs(vectors.values[at]);
    if (p === Infinity) total = Math.max(total, magnitude);
    else total += p === 1 ? magnitude : p === 2 ? magnitude * magnitude : magnitude ** p;
  }
  if (p === 1 || p === Infinity) return total;
  return p === 2 ? Math.sqrt(total) : total ** (1 / p);
}

/** Divides each vector by its own norm. A vector of zeros stays as it is. */
export class Normalizer extends Transformer<typeof params> {
  static readonly definition = { type: 'Normalizer', params };

  protected steps(schema: Schema): ColumnStep[] {
    const field = fieldOf(schema, this.params.inputCol, ['vector']);
    const tooLarge = `column ${quote(field.name)} has values too large for a norm. Scale it down.`;
    const run: ColumnStep['run'] = ([column], rows) => {
      const vectors = asVectors(column);
      const norms = new Float64Array(rows.count).map((_, row) => {
        if (vectors.nulls?.[row]) return 1;
        const norm = normOf(vectors, row, this.params.p);
        if (Number.isFinite(norm)) return norm || 1;
        rows.fail(row, nonFiniteFeature(vectors, field, row, row + 1) ?? tooLarge);
        return 1;
      });
      return [mapEntries(vectors, (value, _slot, row) => value / norms[row])];
    };
    return [{ inputs: [field.name], outputs: [rescaledField(this.params.outputCol, field)], run }];
  }
}
