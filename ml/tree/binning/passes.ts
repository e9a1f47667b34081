/* The two passes with which every learner of trees begins: one checks and counts the rows, and one plans the bins. */
import { InputError, quote } from '../../../core/errors.js';
import { fieldOf, sizeOf, type Schema } from '../../columns/schema.js';
import { exampleColumns, readExamples, type PredictorParams } from '../../pipeline/examples.js';
import { next, type Fit, type FitState, type Pass } from '../../runner/fit.js';
import type { TreeParams } from '../model/params.js';
import { planBins, type Binning } from './binning.js';
import { categoryCounts, checkCategories } from './categories.js';
import { indicatorColumns, noTrainingRowsError, sideOf, type HoldOut } from './hold-out.js';
import { binSampleOf, mergeSamples, sampleFraction, type BinSample } from './sample.js';

/** Of the training rows. */
export interface RowTotals {
  readonly rows: number;
  readonly weight: number;
  /** 0 where the labels are not classes. */
  readonly numClasses: number;
}

/** What the two passes find. */
export interface TreePlan {
  readonly binning: Binning;
  readonly totals: RowTotals;
}

export interface TreeLearner<Result> {
  /** Checks one partition's labels, and gives the number of classes that they call for. */
  countClasses(labels: Float64Array): number;
  /** The learner's first pass. */
  begin(plan: TreePlan): FitState<Result>;
}

function checkTotalWeight(weight: number, weightCol?: string): void {
  if (weight > 0 && weight < Infinity) return;
  const remedy = weight === 0 ? 'Give some rows a weight above 0.' : 'Scale them down.';
  throw new InputError(`the weights in column ${quote(weightCol)} add up to ${weight}. ${remedy}`);
}

/** The start of a fit. The learner adds its own passes to the list. */
export function binningPasses<Result>(
  schema: Schema,
  params: PredictorParams & TreeParams & HoldOut,
  learner: TreeLearner<Result>,
): Fit<Result> {
  const { maxBins, seed } = params;
  const columns = [...exampleColumns(schema, params), ...indicatorColumns(schema, params)];
  const field = fieldOf(schema, params.featuresCol);
  const size = sizeOf(field);
  if (size === 0)
    throw new InputError(`column ${quote(field.name)} holds empty vectors. Give at least one feature.`);
  const categories = categoryCounts(field, maxBins);

  const count: Pass<Result, undefined, RowTotals> = {
    name: 'count',
    map(_input, partition) {
      const examples = readExamples(partition, params);
      checkCategories(examples.features, field, categories);
      const { labels, weights } = sideOf(examples, partition, params, 'training');
      const weight = weights?.reduce((sum, own) => sum + own, 0) ?? labels.length;
      return { rows: labels.length, weight, numClasses: learner.countClasses(examples.labels) };
    },
    merge: (left, right) => ({
      rows: left.rows + right.rows,
      weight: left.weight + right.weight,
      numClasses: Math.max(left.numClasses, right.numClasses),
    }),
    step(totals) {
      if (totals.rows === 0) throw noTrainingRowsError(params);
      checkTotalWeight(totals.weight, params.weightCol);
      return next(sample, sampleFraction(totals.rows, maxBins), totals);
    },
  };

  const sample: Pass<Result, number, BinSample, RowTotals> = {
    name: 'sample',
    map: (fraction, partition) =>
      binSampleOf(
        sideOf(readExamples(partition, params), partition, params, 'training'),
        fraction,
        seed,
        partition.index,
      ),
    merge: mergeSamples,
    step(sampled, _fraction, totals) {
      // As in Spark, only three classes or more call for every subset of a feature's categories.
      const options = { size, categories, maxBins, rows: totals.rows, triesSubsets: totals.numClasses > 2 };
      return learner.begin({ binning: planBins(sampled, options), totals });
    },
  };

  return { columns, passes: [count, sample], start: next(count, undefined, undefined) };
}
