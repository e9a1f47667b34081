import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { asVectors, toDense, type Column } from '../columns/column.js';
import { fieldOf, NUMERIC, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { checkPresent, checkValues } from '../pipeline/examples.js';
import { requireFrame } from '../pipeline/frame-argument.js';
import { labelCol, weightCol } from '../pipeline/params.js';
import { runFit } from '../pipeline/run-fit.js';
import { warn } from '../runner/execution.js';
import { singlePass, type Fit } from '../runner/fit.js';
import { sum } from '../vector-math.js';
import { curvesOf, type BinaryCurves } from './curves.js';
import { mergeRankings, rank, type Ranking } from './ranking.js';
import { checkTotalWeight, readLabels, scoredColumns } from './scored-rows.js';

const params = z.strictObject({
  labelCol,
  rawPredictionCol: z
    .string()
    .default('rawPrediction')
    .describe('The column to rank rows by: a number, or a vector of two whose second is used.'),
  weightCol,
  metricName: z.enum(['areaUnderROC', 'areaUnderPR']).default('areaUnderROC').describe('The metric to give.'),
  numBins: z
    .int()
    .nonnegative()
    .default(1000)
    .describe('The curves are thinned to about this many points. 0 keeps them all.'),
});

type Extent = readonly [least: number, most: number];

interface Statistics {
  readonly ranking: Ranking;
  /**
   * The range of the sum of a row's two scores. Where that sum is fixed, as in a linear model or a forest, the second score
   * alone says which class leads and by how much. A tree's counts and naive Bayes' likelihoods have no fixed sum.
   */
  readonly totals: Extent;
}

const ROUNDING = 1e-6;

function checkSize(column: string, size = 2): void {
  if (size === 2) return;
  throw new InputError(
    `column ${quote(column)} holds vectors of ${size} numbers, but must score two classes. Use MulticlassClassificationEvaluator.`,
  );
}

function readScores(column: Column, name: string): { scores: Float64Array; totals: Extent } {
  if (column.kind === 'number') return { scores: column.values, totals: [0, 0] };
  const vectors = asVectors(column);
  checkSize(name, vectors.size);
  checkPresent(vectors, name);
  const { values, length } = toDense(vectors);
  const scores = new Float64Array(length);
  let [least, most] = [Infinity, -Infinity];
  for (let row = 0; row < length; row++) {
    scores[row] = values[2 * row + 1];
    const total = values[2 * row] + scores[row];
    if (total < least) least = total;
    if (total > most) most = total;
  }
  return { scores, totals: [least, most] };
}

/**
 * Measures how well a score ranks the rows of class 1 above those of class 0.
 *
 * @example
 * ```ts
 * import { BinaryClassificationEvaluator, Frame } from 'millrace';
 *
 * const scored = Frame.fromRows([
 *   { label: 0, rawPrediction: 0.1 },
 *   { label: 1, rawPrediction: 0.3 },
 *   { label: 0, rawPrediction: 0.4 },
 *   { label: 1, rawPrediction: 0.8 },
 * ]);
 * console.log(await new BinaryClassificationEvaluator().evaluate(scored)); // 0.75
 * ```
 */
export class BinaryClassificationEvaluator extends Evaluator<typeof params, Statistics> {
  static readonly definition = { type: 'BinaryClassificationEvaluator', params };

  readonly metricName: string = this.params.metricName;
  readonly isLargerBetter: boolean = true;

  /** @internal */
  override classNumbers(): number[] {
    return this.params.metricName === 'areaUnderPR' ? [1] : [];
  }

  /** @internal */
  override statisticsKey(): string {
    const { metricName, numBins, ...rest } = this.params;
    return JSON.stringify(rest);
  }

  /** @internal */
  passes(schema: Schema): Fit<Statistics> {
    const field = fieldOf(schema, this.params.rawPredictionCol, ['vector', ...NUMERIC]);
    checkSize(field.name, field.size);
    return singlePass({
      columns: scoredColumns(schema, this.params, field),
      map: (partition): Statistics => {
        const { labels, weights } = readLabels(partition, this.params);
        const { scores, totals } = readScores(partition.columns[1], field.name);
        checkValues(scores, field.name, 'a score must be a number.', (score) => !Number.isNaN(score));
        return { ranking: rank(scores, labels, weights), totals };
      },
      merge: (left, right): Statistics => ({
        ranking: mergeRankings(left.ranking, right.ranking),
        totals: [Math.min(left.totals[0], right.totals[0]), Math.max(left.totals[1], right.totals[1])],
      }),
      finish: (statistics) => {
        checkTotalWeight(sum(statistics.ranking.positives) + sum(statistics.ranking.negatives), this.params);
        return statistics;
      },
    });
  }

  /** @internal */
  metric({ ranking }: Statistics): number {
    return curvesOf(ranking, this.params.numBins)[this.params.metricName];
  }

  /** @internal */
  override whyUndefined({ ranking }: Statistics): string | undefined {
    const hasBoth = sum(ranking.positives) > 0 && sum(ranking.negatives) > 0;
    return hasBoth ? undefined : `column ${quote(this.params.labelCol)} holds one class only`;
  }

  /** @internal */
  override warnings(statistics: Statistics, schema: Schema): string[] {
    const { rawPredictionCol } = this.params;
    const [least, most] = statistics.totals;
    const reason = this.whyUndefined(statistics);
    if (reason) return [`${reason}, so the area says nothing of the model.`];

    const place = schema.findIndex(({ name }) => name === rawPredictionCol);
    const isTotalFixed = most - least <= ROUNDING * Math.max(1, Math.min(Math.abs(least), Math.abs(most)));
    if (schema[place].role !== 'rawPrediction' || isTotalFixed) return [];
    const following = schema.at(place + 1);
    const probability = following?.role === 'probability' ? following.name : 'probability';
    return [
      `the area ranks rows by ${quote(rawPredictionCol)}, as Spark's does, but this model's raw scores cannot be ` +
        `compared between rows. Set rawPredictionCol: ${quote(probability)}.`,
    ];
  }

  /** The ROC and precision-recall curves, and the areas under them. */
  async curves(frame: Frame): Promise<BinaryCurves> {
    requireFrame(frame, `${this.type}.curves`);
    const statistics = await runFit(frame, this);
    for (const message of this.warnings(statistics, frame.schema))
      warn(frame.execution, `${this.type}: ${message}`);
    return curvesOf(statistics.ranking, this.params.numBins);
  }
}
