import { z } from 'zod';
import { InputError, quote } from '../../../core/errors.js';
import { asNumbers, type SparseColumn } from '../../columns/column.js';
import { fieldOf, NUMERIC, placeOf, type Field, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { checkValues, noRowsError } from '../../pipeline/examples.js';
import { Model } from '../../pipeline/model.js';
import { checkColumnPairs, columnPairs, oneOrManyColumns } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { checkFittedColumns, TWO_CATEGORIES } from '../params.js';

/** Each category gets a named slot in the schema. A column with more is surely one of ids, and not of indices. */
const MOST_CATEGORIES = 2 ** 22;

const params = z
  .strictObject({
    ...oneOrManyColumns,
    dropLast: z.boolean().default(true).describe('Whether the last category has no slot, and is all zeros.'),
    handleInvalid: z
      .enum(['error', 'keep'])
      .default('error')
      .describe(
        'What to do with a missing or unseen index: stop with an error, or keep it as a last category.',
      ),
  })
  .superRefine(checkColumnPairs);
type Params = z.infer<typeof params>;

const fitted = z.object({ categorySizes: z.array(z.int().min(0).max(MOST_CATEGORIES)) });
type Fitted = z.infer<typeof fitted>;

/** Slots are named as Spark's VectorAssembler names them, such as `colour_red`. */
function encodedField(name: string, input: Field, count: number, { dropLast, handleInvalid }: Params): Field {
  const labels = input.categories ?? Array.from({ length: count }, (_, index) => String(index));
  if (labels.length !== count) {
    throw new InputError(
      `column ${quote(input.name)} has ${labels.length} categories, but the model was fitted on ${count}. ` +
        'Index it as it was indexed for the fit.',
    );
  }
  const all = handleInvalid === 'keep' ? [...labels, 'invalidValues'] : labels;
  const kept = dropLast ? all.slice(0, -1) : all;
  if (input.categories && kept.length === 0) {
    throw new InputError(
      `column ${quote(input.name)} has fewer than two categories, so no slot is left. ` +
        'Set dropLast to false, or leave the column out.',
    );
  }
  const slots = kept.map((label) => ({ name: `${name}_${label}`, categories: TWO_CATEGORIES }));
  return { name, type: 'vector', size: slots.length, slots };
}

function oneHot(categories: Int32Array, size: number): SparseColumn {
  const offsets = new Int32Array(categories.length + 1);
  const indices = new Int32Array(categories.length);
  let stored = 0;
  for (let row = 0; row < categories.length; row++) {
    if (categories[row] < size) indices[stored++] = categories[row];
    offsets[row + 1] = stored;
  }
  const values = new Float64Array(stored).fill(1);
  return {
    kind: 'sparse',
    length: categories.length,
    size,
    offsets,
    indices: indices.subarray(0, stored),
    values,
  };
}

function countCategories(values: Float64Array, field: Field): number {
  const rule = `an index is a whole number from 0 to ${MOST_CATEGORIES - 1}. Index the column with StringIndexer.`;
  checkValues(
    values,
    field.name,
    rule,
    (value) => Number.isInteger(value) && value >= 0 && value < MOST_CATEGORIES,
  );
  return values.reduce((count, index) => Math.max(count, index + 1), 0);
}

export class OneHotEncoderModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'OneHotEncoderModel', params, fitted };

  /** For each input column, its number of categories, before `dropLast` and `handleInvalid` change it. */
  get categorySizes(): readonly number[] {
    return this.fitted.categorySizes;
  }

  protected steps(schema: Schema): ColumnStep[] {
    checkFittedColumns(this.params, this.categorySizes);
    return columnPairs(this.params).map(({ input, output }, i) => {
      const count = this.categorySizes[i];
      const field = encodedField(output, fieldOf(schema, input, NUMERIC), count, this.params);
      const run: ColumnStep['run'] = ([column], rows) => {
        const values = asNumbers(column);
        const categories = new Int32Array(rows.count);
        for (let row = 0; row < rows.count; row++) {
          const value = values[row];
          const isValid = value >= 0 && value < count;
          categories[row] = isValid ? value : count;
          if (isValid || this.params.handleInvalid === 'keep') continue;
          const what = Number.isNaN(value)
            ? 'is missing'
            : `holds ${value}, but the fit saw 0 to ${count - 1}`;
          rows.fail(row, `column ${quote(input)} ${what}. Set handleInvalid to "keep" to allow such rows.`);
        }
        return [oneHot(categories, field.size ?? 0)];
      };
      return { inputs: [input], outputs: [field], run };
    });
  }
}

/**
 * Turns a category's index into a sparse vector with a 1 in that slot.
 *
 * @example
 * ```ts
 * import { Frame, OneHotEncoder } from 'millrace';
 *
 * const sizes = Frame.fromRows([{ size: 1 }, { size: 0 }, { size: 2 }]);
 * const model = await new OneHotEncoder({ inputCol: 'size', outputCol: 'encoded' }).fit(sizes);
 * const [first] = await model.transform(sizes).collect();
 * console.log(first.encoded); // { size: 2, indices: [ 1 ], values: [ 1 ] }
 * ```
 */
export class OneHotEncoder extends PassEstimator<typeof params, OneHotEncoderModel> {
  static readonly definition = { type: 'OneHotEncoder', params, model: OneHotEncoderModel };

  protected outputs(schema: Schema): Schema {
    return columnPairs(this.params).map(({ input, output }) => {
      const field = fieldOf(schema, input, NUMERIC);
      if (!field.categories) return { name: output, type: 'vector' };
      return encodedField(output, field, field.categories.length, this.params);
    });
  }

  protected override trainingColumns(): string[] {
    return columnPairs(this.params).map(({ input }) => input);
  }

  /** @internal As in Spark, an indexed column is not read: its field tells its categories. */
  passes(schema: Schema): Fit<Fitted> {
    const fields = columnPairs(this.params).map(({ input }) => fieldOf(schema, input));
    const unknown = fields.filter(({ categories }) => !categories);
    return singlePass({
      columns: unknown.map(({ name }) => name),
      map: ({ rows, columns }) => ({
        rows,
        sizes: fields.map(
          (field) =>
            field.categories?.length ??
            countCategories(asNumbers(columns[placeOf(unknown, field.name)]), field),
        ),
      }),
      merge: (left, right) => ({
        rows: left.rows + right.rows,
        sizes: left.sizes.map((size, i) => Math.max(size, right.sizes[i])),
      }),
      finish({ rows, sizes }) {
        if (rows === 0) throw noRowsError();
        return { categorySizes: sizes };
      },
    });
  }
}
