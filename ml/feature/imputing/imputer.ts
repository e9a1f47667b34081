import { z } from 'zod';
import { InputError, quote, quoteAll } from '../../../core/errors.js';
import { asNumbers, denseColumn, numberColumn, type Partition } from '../../columns/column.js';
import { fieldOf, NUMERIC, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { noRowsError } from '../../pipeline/examples.js';
import { doubles } from '../../pipeline/json.js';
import { Model } from '../../pipeline/model.js';
import { checkColumnPairs, columnPairs, oneOrManyColumns } from '../../pipeline/params.js';
import { sparkRow } from '../../pipeline/spark-data.js';
import type { ColumnStep } from '../../plan/step.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { anyDouble, checkFittedColumns, relativeError } from '../params.js';
import { quantileFit } from '../quantiles/quantiles.js';
import { columnError } from '../quantiles/spark-ranks.js';
import { mergeTallies, modeOf, tallyOf } from './tally.js';

const params = z
  .strictObject({
    ...oneOrManyColumns,
    strategy: z
      .enum(['mean', 'median', 'mode'])
      .default('mean')
      .describe('What fills a gap. Of several modes, the least is taken.'),
    missingValue: anyDouble
      .prefault('NaN')
      .describe('A number that stands for a gap, as null and NaN always do.'),
    relativeError,
  })
  .superRefine(checkColumnPairs);

const fitted = z.object({ surrogates: doubles });
type Fitted = z.infer<typeof fitted>;

function withGapsAs(fill: number, values: Float64Array, missingValue: number): Float64Array {
  const filled = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++)
    filled[row] = Number.isNaN(values[row]) || values[row] === missingValue ? fill : values[row];
  return filled;
}

interface Sum {
  readonly count: number;
  readonly total: number;
}

function sumOf(values: Float64Array): Sum {
  let count = 0;
  let total = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    count++;
    total += values[row];
  }
  return { count, total };
}

const mergeSums = (a: Sum, b: Sum): Sum => ({ count: a.count + b.count, total: a.total + b.total });
const meanOf = ({ count, total }: Sum): number | undefined => (count > 0 ? total / count : undefined);

const inputsOf = (given: object): string[] => columnPairs(given).map(({ input }) => input);

/** Spark's table has a column for each input. */
const sparkData = sparkRow(
  fitted,
  (given) => Object.fromEntries(inputsOf(given).map((name) => [name, 'double' as const])),
  {
    load: (row, given) => ({ surrogates: Float64Array.from(inputsOf(given), (name) => row[name]) }),
    save: ({ surrogates }, given) =>
      Object.fromEntries(inputsOf(given).map((name, i) => [name, surrogates[i]])),
  },
);

export class ImputerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'ImputerModel', params, fitted, sparkData };

  /** The mean, median or mode of each input column, by its name. */
  get surrogates(): Record<string, number> {
    return Object.fromEntries(
      columnPairs(this.params).map(({ input }, i) => [input, this.fitted.surrogates[i]]),
    );
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { surrogates } = this.fitted;
    checkFittedColumns(this.params, surrogates);
    return columnPairs(this.params).map(({ input, output }, i) => {
      const given = fieldOf(schema, input, NUMERIC);
      // One file reads as int and the next as double, but a gap must get the same fill in both.
      const isInt = fieldOf(this.training.schema, input).type === 'int';
      const fill = isInt ? Math.trunc(surrogates[i]) + 0 : surrogates[i];
      return {
        inputs: [input],
        outputs: [{ name: output, type: isInt ? given.type : 'double' }],
        run: ([column]) => [numberColumn(withGapsAs(fill, asNumbers(column), this.params.missingValue))],
      };
    });
  }
}

/**
 * Fills gaps with a column's mean, median or mode. As in Spark, the fill for an int column loses its fraction.
 *
 * @example
 * ```ts
 * import { Frame, Imputer } from 'millrace';
 *
 * const frame = Frame.fromRows([{ kg: null }, { kg: 1.5 }, { kg: 3.5 }]);
 * const model = await new Imputer({ inputCol: 'kg', outputCol: 'filled' }).fit(frame);
 * console.log(await model.transform(frame).collect(1)); // [ { kg: null, filled: 2.5 } ]
 * ```
 */
export class Imputer extends PassEstimator<typeof params, ImputerModel> {
  static readonly definition = { type: 'Imputer', params, model: ImputerModel };

  protected outputs(schema: Schema): Schema {
    return columnPairs(this.params).map(({ input, output }) => ({
      name: output,
      type: fieldOf(schema, input, NUMERIC).type,
    }));
  }

  /** @internal */
  passes(): Fit<Fitted> {
    const { strategy } = this.params;
    if (strategy === 'mean') return this.statisticFit(sumOf, mergeSums, meanOf);
    if (strategy === 'mode') return this.statisticFit(tallyOf, mergeTallies, modeOf);
    return quantileFit({
      columns: this.inputs,
      read: (partition) => this.read(partition).map((values) => denseColumn(values.length, 1, values)),
      probabilities: () => [0.5],
      relativeError: columnError(this.params.relativeError),
      finish: (quantiles) => this.checked(quantiles.map((found) => found.at(0))),
    });
  }

  private get inputs(): string[] {
    return columnPairs(this.params).map(({ input }) => input);
  }

  /** Each input column, with NaN for every gap. */
  private read({ columns }: Partition): Float64Array[] {
    const { missingValue } = this.params;
    const numbers = columns.map(asNumbers);
    return Number.isNaN(missingValue)
      ? numbers
      : numbers.map((values) => withGapsAs(NaN, values, missingValue));
  }

  private statisticFit<Part>(
    partOf: (values: Float64Array) => Part,
    merge: (left: Part, right: Part) => Part,
    statisticOf: (total: Part) => number | undefined,
  ): Fit<Fitted> {
    return singlePass({
      columns: this.inputs,
      map: (partition) => ({ rows: partition.rows, parts: this.read(partition).map(partOf) }),
      merge: (left, right) => ({
        rows: left.rows + right.rows,
        parts: left.parts.map((part, i) => merge(part, right.parts[i])),
      }),
      finish: ({ rows, parts }) => {
        if (rows === 0) throw noRowsError();
        return this.checked(parts.map(statisticOf));
      },
    });
  }

  private checked(statistics: readonly (number | undefined)[]): Fitted {
    const { strategy } = this.params;
    const empty = this.inputs.filter((_, i) => statistics[i] === undefined);
    if (empty.length > 0) {
      throw new InputError(
        `every value of ${quoteAll(empty)} is missing, so there is no ${strategy}. Use fillna, or leave such columns out.`,
      );
    }
    const unbounded = this.inputs.find((_, i) => !Number.isFinite(statistics[i]));
    if (unbounded !== undefined) {
      throw new InputError(
        `the ${strategy} of column ${quote(unbounded)} is not finite. ` +
          'Remove its infinite values, or set missingValue to "Infinity" to fill them too.',
      );
    }
    return { surrogates: Float64Array.from(statistics, Number) };
  }
}
