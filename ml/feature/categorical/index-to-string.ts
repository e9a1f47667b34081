import { z } from 'zod';
import { InputError, quote } from '../../../core/errors.js';
import { asNumbers } from '../../columns/column.js';
import { fieldOf, NUMERIC, type Schema } from '../../columns/schema.js';
import { takeText } from '../../columns/take.js';
import { textColumn } from '../../columns/text.js';
import type { ClassNamer } from '../../pipeline/inspection.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';

const params = z.strictObject({
  inputCol,
  outputCol,
  labels: z
    .array(z.string())
    .optional()
    .describe("What each index stands for. Without it, the column's own categories are used."),
});

/** Turns indices back into their labels, such as the predictions for a label that StringIndexer numbered. */
export class IndexToString extends Transformer<typeof params> implements ClassNamer {
  static readonly definition = { type: 'IndexToString', params };

  /** @internal */
  namesByNumber(column: string | undefined): boolean {
    return this.params.inputCol === column && Boolean(this.params.labels?.length);
  }

  /** @internal In Spark a prediction does not carry its classes' names. */
  sparkCounterpart(schema: Schema): this {
    if (this.params.labels?.length) return this;
    return this.copy({ labels: fieldOf(schema, this.params.inputCol).categories?.slice() });
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { name, categories } = fieldOf(schema, this.params.inputCol, NUMERIC);
    const labels = this.params.labels?.length ? this.params.labels : categories;
    const texts = labels && textColumn(labels);
    const run: ColumnStep['run'] = ([column], rows) => {
      // Until the stages before this one are fitted, a column's categories are unknown. So this cannot be said sooner.
      if (!texts) {
        throw new InputError(
          `${this.type}: column ${quote(name)} has no categories. Give labels, or index it with StringIndexer.`,
        );
      }
      const values = asNumbers(column);
      const places = new Int32Array(rows.count).fill(-1);
      values.forEach((value, row) => {
        if (value > -1 && value < texts.length) places[row] = value;
        else if (Number.isNaN(value))
          rows.fail(row, `column ${quote(name)} is missing a value. Drop such rows.`);
        else
          rows.fail(
            row,
            `column ${quote(name)} holds ${value}, but the labels are numbered 0 to ${texts.length - 1}.`,
          );
      });
      return [takeText(texts, places)];
    };
    return [{ inputs: [name], outputs: [{ name: this.params.outputCol, type: 'string' }], run }];
  }
}
