/*
 * Naive Bayes takes the features to be independent within a class, so one pass is enough: it sums each feature by
 * class, or takes its mean and variance. The complement model (Rennie et al., 2003) describes a class by what the
 * other classes lack, which copes better with uneven classes.
 */
import { InputError } from '../../core/errors.js';
import type { VectorColumn } from '../columns/column.js';
import type { Examples } from '../columns/examples.js';
import { fieldOf, type Field, type Schema } from '../columns/schema.js';
import { take } from '../columns/take.js';
import { checkTotalWeight } from '../evaluation/scored-rows.js';
import { checkSpreads, mergeMoments, momentsOf, type Moments } from '../linear/moments.js';
import { checkModelSize } from '../linear/standardised.js';
import { exampleColumns, readExamples } from '../pipeline/examples.js';
import { singlePass, type Fit } from '../runner/fit.js';
import { addScaled, sum } from '../vector-math.js';
import { classWeightsOf } from './class-summary.js';
import { checkThresholds } from './classification-model.js';
import { Classifier } from './classifier.js';
import { NaiveBayesModel, type NaiveBayesFitted } from './naive-bayes-model.js';
import { naiveBayesParams, refusedFeature, type NaiveBayesParams } from './naive-bayes-params.js';

/** Each variance is raised by this share of the largest, so that none is 0. */
const VAR_SMOOTHING = 1e-9;

/** Up to the largest label. A class whose rows have no weight has no statistics. */
type ByClass<Stats> = (Stats | undefined)[];

/** How one family of models is learnt. */
interface Method<Stats> {
  accumulate(examples: Examples, classWeights: readonly number[], field: Field): ByClass<Stats>;
  merge(left: Stats, right: Stats): Stats;
  /** Gives a row for each class that occurs. */
  estimate(perClass: readonly Stats[], params: NaiveBayesParams, field: Field): ClassEstimate[];
}

interface ClassEstimate {
  readonly pi: number;
  readonly theta: Float64Array;
  readonly sigma?: Float64Array;
}

interface Counts {
  readonly weight: number;
  readonly sums: Float64Array;
}

const counting: Method<Counts> = {
  accumulate({ features, labels, weights }, classWeights) {
    const { size, values } = features;
    const perClass = classWeights.map((weight) =>
      weight > 0 ? { weight, sums: new Float64Array(size) } : undefined,
    );
    for (let row = 0; row < labels.length; row++) {
      const sums = perClass[labels[row]]?.sums;
      if (!sums) continue;
      const weight = weights ? weights[row] : 1;
      if (features.kind === 'dense') {
        for (let slot = 0, at = row * size; slot < size; slot++) sums[slot] += weight * values[at++];
      } else {
        const { offsets, indices } = features;
        for (let at = offsets[row]; at < offsets[row + 1]; at++) sums[indices[at]] += weight * values[at];
      }
    }
    return perClass;
  },
  merge: (left, right) => ({ weight: left.weight + right.weight, sums: addScaled(left.sums, 1, right.sums) }),
  estimate(perClass, { modelType, smoothing }, field) {
    const allWeight = perClass.reduce((total, { weight }) => total + weight + smoothing, 0);
    const allSums = new Float64Array(perClass[0].sums.length);
    for (const { sums } of perClass) addScaled(allSums, 1, sums);
    checkSpreads(allSums, field);
    const isComplement = modelType === 'complement';
    return perClass.map(({ weight, sums }) => {
      const counts = isComplement ? addScaled(allSums.slice(), -1, sums) : sums;
      const whole =
        modelType === 'bernoulli' ? weight + 2 * smoothing : sum(counts) + counts.length * smoothing;
      if (whole === 0) throw new InputError('a class has no counts to learn from. Set smoothing above 0.');
      const logWhole = Math.log(whole);
      return {
        pi: Math.log(weight + smoothing) - Math.log(allWeight),
        theta: counts.map((count) => (isComplement ? -1 : 1) * (Math.log(count + smoothing) - logWhole)),
      };
    });
  },
};

const gaussian: Method<Moments> = {
  accumulate({ features, labels, weights }, classWeights, field) {
    const rowsByClass = classWeights.map((weight): number[] | undefined => (weight > 0 ? [] : undefined));
    labels.forEach((label, row) => rowsByClass[label]?.push(row));
    return rowsByClass.map((rows) => {
      if (!rows) return undefined;
      const taken = take(features, Int32Array.from(rows)) as VectorColumn;
      return momentsOf(taken, weights && Float64Array.from(rows, (row) => weights[row]), field);
    });
  },
  merge: mergeMoments,
  estimate(perClass, _params, field) {
    const all = perClass.reduce((left, right) => mergeMoments(left, right));
    checkSpreads(all.spreads, field);
    const epsilon =
      (VAR_SMOOTHING * all.spreads.reduce((most, spread) => Math.max(most, spread), 0)) / all.weight;
    if (epsilon === 0)
      throw new InputError('modelType "gaussian" needs a feature that varies, but all are constant.');
    return perClass.map(({ weight, means, spreads }) => ({
      pi: Math.log(weight) - Math.log(all.weight),
      theta: means,
      sigma: spreads.map((spread) => epsilon + spread / weight),
    }));
  },
};

/** A class keeps its number even if a lower one never occurs. That one gets no chance. */
function laidOut(labels: readonly number[], estimates: readonly ClassEstimate[]): NaiveBayesFitted {
  const numClasses = labels[labels.length - 1] + 1;
  const size = estimates[0].theta.length;
  const fitted = {
    pi: new Float64Array(numClasses).fill(-Infinity),
    theta: new Float64Array(numClasses * size),
    sigma: new Float64Array(estimates[0].sigma ? numClasses * size : 0),
  };
  estimates.forEach(({ pi, theta, sigma }, i) => {
    fitted.pi[labels[i]] = pi;
    fitted.theta.set(theta, labels[i] * size);
    if (sigma) fitted.sigma.set(sigma, labels[i] * size);
  });
  return fitted;
}

function fitBy<Stats>(
  method: Method<Stats>,
  schema: Schema,
  params: NaiveBayesParams,
): Fit<NaiveBayesFitted> {
  const field = fieldOf(schema, params.featuresCol);
  return singlePass({
    columns: exampleColumns(schema, params),
    map(partition): ByClass<Stats> {
      const examples = readExamples(partition, params);
      const refused = refusedFeature(params.modelType, examples.features, field, 0, partition.rows);
      if (refused) throw new InputError(refused);
      const classWeights = classWeightsOf(examples, params.labelCol);
      checkModelSize(examples.features.size, classWeights.length);
      return method.accumulate(examples, classWeights, field);
    },
    merge: (left, right) =>
      Array.from({ length: Math.max(left.length, right.length) }, (_, label) => {
        const [one, other] = [left[label], right[label]];
        return one && other ? method.merge(one, other) : (one ?? other);
      }),
    finish(byClass) {
      checkTotalWeight(byClass.length, params);
      checkThresholds(params, byClass.length);
      const labels = byClass.flatMap((stats, label) => (stats ? [label] : []));
      const perClass = byClass.filter((stats) => stats !== undefined);
      return laidOut(labels, method.estimate(perClass, params, field));
    },
  });
}

/** Learns how each class spreads its features, and scores a row by Bayes' rule. */
export class NaiveBayes extends Classifier<typeof naiveBayesParams, NaiveBayesModel> {
  static readonly definition = { type: 'NaiveBayes', params: naiveBayesParams, model: NaiveBayesModel };

  /** @internal */
  passes(schema: Schema): Fit<NaiveBayesFitted> {
    const { params } = this;
    return params.modelType === 'gaussian'
      ? fitBy(gaussian, schema, params)
      : fitBy(counting, schema, params);
  }
}
