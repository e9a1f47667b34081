import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import type { VectorColumn } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { matrixRows } from '../linear/margins.js';
import type { FeatureWeights, Inspectable } from '../pipeline/inspection.js';
import { doubles } from '../pipeline/json.js';
import { sparkRow } from '../pipeline/spark-data.js';
import { sum } from '../vector-math.js';
import { ClassificationModel } from './classification-model.js';
import { naiveBayesParams, refusedFeature, takesValue } from './naive-bayes-params.js';
import { softmax } from './softmax.js';

const numbers = doubles.refine((values) => !values.some(Number.isNaN), 'must not hold NaN.');

const fitted = z
  .object({
    /** The log of each class's prior. It is -∞ for a class that had no rows. */
    pi: numbers.refine((values) => values.length > 0, 'must hold a class.'),
    /** A row for each class: log probabilities, or a gaussian model's means. */
    theta: numbers,
    /** A gaussian model's variances, in the same layout. Otherwise empty. */
    sigma: numbers,
  })
  .refine(
    ({ pi, theta, sigma }) => theta.length % pi.length === 0 && [0, theta.length].includes(sigma.length),
    'has a theta or a sigma that does not match its classes.',
  );

export type NaiveBayesFitted = z.infer<typeof fitted>;

/** One class's score for the row whose values run from `start` up to `end`. */
type ClassScore = (features: VectorColumn, start: number, end: number) => number;

/** Zeros are passed over, dense or sparse: with no smoothing, a weight can be infinite. */
function countScore(base: number, weights: Float64Array): ClassScore {
  return (features, start, end) => {
    const { values } = features;
    const indices = features.kind === 'sparse' ? features.indices : undefined;
    let total = 0;
    for (let at = start; at < end; at++)
      if (values[at] !== 0) total += values[at] * weights[indices ? indices[at] : at - start];
    return base + total;
  };
}

/** Starts from the row that has no feature, and adds the log odds of each that it has. */
function bernoulliScore(prior: number, logChances: Float64Array): ClassScore {
  const absences = logChances.map((logChance) => Math.log1p(-Math.exp(logChance)));
  const odds = logChances.map((logChance, slot) => logChance - absences[slot]);
  return countScore(prior + sum(absences), odds);
}

function gaussianScore(prior: number, means: Float64Array, variances: Float64Array): ClassScore {
  const logVariances = sum(variances.map(Math.log));
  return (features, start, end) => {
    const { values } = features;
    const indices = features.kind === 'sparse' ? features.indices : undefined;
    let total = 0;
    for (let slot = 0, at = start; slot < means.length; slot++) {
      const isStored = !indices || (at < end && indices[at] === slot);
      const distance = (isStored ? values[at++] : 0) - means[slot];
      total += (distance * distance) / variances[slot];
    }
    return prior - (total + logVariances) / 2;
  };
}

/** Lowers the scores from `start` up to `end`, so that they are logs of probabilities. */
function normalise(raw: Float64Array, start: number, end: number, top: number): void {
  let total = 0;
  for (let at = start; at < end; at++) total += Math.exp(raw[at] - top);
  for (let at = start; at < end; at++) raw[at] -= Math.log(total) + top;
}

/** Spark does not pass over a class that had no rows, so it needs numbers that leave the prior of -∞ to decide. */
function withEmptyClassesAs(value: number, values: Float64Array, { pi }: NaiveBayesFitted): Float64Array {
  return values.map((own, at) =>
    pi[Math.floor((at * pi.length) / values.length)] === -Infinity ? value : own,
  );
}

const sparkData = sparkRow(
  fitted,
  { pi: 'vector', theta: 'matrix', sigma: { optional: 'matrix' } },
  {
    load({ pi, theta, sigma }, { modelType }) {
      if (theta.rows !== pi.length || (modelType === 'gaussian' && sigma?.rows !== pi.length))
        throw new InputError('theta or sigma does not match the classes.');
      return { pi, theta: theta.values, sigma: sigma?.values ?? new Float64Array() };
    },
    save(model, { modelType }) {
      const { pi, theta, sigma } = model;
      if (modelType === 'complement' && pi.includes(-Infinity))
        throw new InputError(
          `class ${pi.indexOf(-Infinity)} had no rows, and Spark's complement model could still predict it. Index the label.`,
        );
      return {
        pi,
        theta: { rows: pi.length, values: withEmptyClassesAs(-1, theta, model) },
        sigma: { rows: sigma.length && pi.length, values: withEmptyClassesAs(1, sigma, model) },
      };
    },
    size: ({ pi, theta }) => theta.length / pi.length,
  },
);

export class NaiveBayesModel
  extends ClassificationModel<typeof naiveBayesParams, NaiveBayesFitted>
  implements Inspectable
{
  static readonly definition = {
    type: 'NaiveBayesModel',
    params: naiveBayesParams,
    fitted,
    learner: { type: 'NaiveBayes' },
    sparkData,
  };

  #scores?: ClassScore[];

  get numClasses(): number {
    return this.fitted.pi.length;
  }

  get numFeatures(): number {
    return this.fitted.theta.length / this.numClasses;
  }

  /** The log of each class's prior. */
  get pi(): number[] {
    return Array.from(this.fitted.pi);
  }

  /** A row for each class: the features' log probabilities, or their means if the model is gaussian. */
  get theta(): number[][] {
    return matrixRows(this.fitted.theta, this.numClasses);
  }

  /** A row for each class of the features' variances. It is empty unless the model is gaussian. */
  get sigma(): number[][] {
    return this.fitted.sigma.length === 0 ? [] : matrixRows(this.fitted.sigma, this.numClasses);
  }

  /** @internal Unless the model is gaussian, scores are linear in the features, and only their differences count. */
  featureWeights(): FeatureWeights {
    const { pi, theta } = this;
    const { modelType } = this.params;
    const labels = Array.from(pi.keys()).filter((label) => pi[label] > -Infinity);
    const own = labels.map((label) => theta[label]);
    if (modelType === 'gaussian') return { kind: 'means', rows: own, labels };
    const logOdds = (logChance: number): number => logChance - Math.log1p(-Math.exp(logChance));
    const slopes = modelType === 'bernoulli' ? own.map((row) => row.map(logOdds)) : own;
    const [base, rows] =
      slopes.length === 2
        ? [slopes[0], slopes.slice(1)]
        : [slopes[0].map((_, i) => slopes.reduce((sum, row) => sum + row[i], 0) / slopes.length), slopes];
    return { kind: 'coefficients', rows: rows.map((row) => row.map((slope, i) => slope - base[i])), labels };
  }

  protected rawPredictions(features: VectorColumn): Float64Array {
    const { numClasses } = this;
    const { modelType } = this.params;
    const { length, size, values } = features;
    const scores = (this.#scores ??= this.pi.map((_, label) => this.scoreOf(label)));
    const raw = new Float64Array(length * numClasses);
    for (let row = 0, first = 0; row < length; row++, first += numClasses) {
      const start = features.kind === 'dense' ? row * size : features.offsets[row];
      const end = features.kind === 'dense' ? start + size : features.offsets[row + 1];
      let top = -Infinity;
      for (let label = 0; label < numClasses; label++)
        top = Math.max(top, (raw[first + label] = scores[label](features, start, end)));
      let isScored = Number.isFinite(top);
      for (let at = start; isScored && at < end; at++) isScored = takesValue(modelType, values[at]);
      if (!isScored) raw.fill(NaN, first, first + numClasses);
      else if (modelType === 'complement') normalise(raw, first, first + numClasses, top);
    }
    return raw;
  }

  protected override probabilities(raw: Float64Array): Float64Array {
    return softmax(raw, this.numClasses);
  }

  protected override whyUnscored(features: VectorColumn, field: Field, row: number): string {
    const { modelType, smoothing } = this.params;
    const refused = refusedFeature(modelType, features, field, row, row + 1);
    if (refused) return refused;
    return smoothing === 0 && modelType !== 'gaussian'
      ? 'a count of 0 in the training data leaves the row with no probabilities. Set smoothing above 0.'
      : super.whyUnscored(features, field, row);
  }

  private scoreOf(label: number): ClassScore {
    const { pi, theta, sigma } = this.fitted;
    const rowOf = (matrix: Float64Array): Float64Array =>
      matrix.subarray(label * this.numFeatures, (label + 1) * this.numFeatures);
    if (pi[label] === -Infinity) return () => -Infinity;
    switch (this.params.modelType) {
      case 'multinomial':
        return countScore(pi[label], rowOf(theta));
      case 'complement':
        return countScore(0, rowOf(theta));
      case 'bernoulli':
        return bernoulliScore(pi[label], rowOf(theta));
      case 'gaussian':
        return gaussianScore(pi[label], rowOf(theta), rowOf(sigma));
    }
  }
}
