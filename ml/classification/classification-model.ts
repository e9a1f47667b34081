/* What all classifiers' models share: their params, their three output columns, and how scores become a class. */
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { asVectors, denseColumn, numberColumn, type Column, type VectorColumn } from '../columns/column.js';
import { vectorOfSize, type Field, type Schema } from '../columns/schema.js';
import { nonFiniteFeature, predictorParams } from '../pipeline/examples.js';
import type { Inspectable } from '../pipeline/inspection.js';
import { Model } from '../pipeline/model.js';
import { probabilityCol, rawPredictionCol } from '../pipeline/params.js';
import type { ColumnStep, StepRows } from '../plan/step.js';

export const classifierParams = predictorParams.extend({ rawPredictionCol });

export const probabilisticParams = classifierParams.extend({
  probabilityCol,
  thresholds: z
    .array(z.number().nonnegative())
    .refine(
      (thresholds) => thresholds.filter((threshold) => threshold === 0).length <= 1,
      'may hold one 0 at most.',
    )
    .optional()
    .describe('One number per class. The class with the largest probability / threshold is predicted.'),
});

export type ClassifierParams = z.infer<typeof classifierParams> & {
  probabilityCol?: string;
  thresholds?: number[];
};

export function checkThresholds({ thresholds }: ClassifierParams, numClasses: number): void {
  if (thresholds && thresholds.length !== numClasses) {
    throw new InputError(
      `thresholds has ${thresholds.length} numbers, but there are ${numClasses} classes. Give one each.`,
    );
  }
}

/** In the order raw, probability, prediction. As in Spark, an empty name leaves that column out. */
function outputFields(params: ClassifierParams, size?: number, categories?: readonly string[]): Field[] {
  return [
    { name: params.rawPredictionCol, type: 'vector', size, role: 'rawPrediction' },
    { name: params.probabilityCol ?? '', type: 'vector', size, role: 'probability' },
    { name: params.predictionCol, type: 'double', categories, role: 'prediction' },
  ];
}

const isWanted = (field: Field): boolean => field.name !== '';

/** The fields that a classifier's model will add, as far as they are known before the fit. */
export function scoreFields(params: ClassifierParams): Field[] {
  return outputFields(params).filter(isWanted);
}

/** The first of the largest `values[start + i] / divisors[i]`. */
function argmax(values: Float64Array, start: number, count: number, divisors?: readonly number[]): number {
  let best = 0;
  let largest = -Infinity;
  for (let i = 0; i < count; i++) {
    const value = divisors ? values[start + i] / divisors[i] : values[start + i];
    if (value > largest) {
      largest = value;
      best = i;
    }
  }
  return best;
}

export abstract class ClassificationModel<P extends z.ZodType<ClassifierParams>, Fitted>
  extends Model<P, Fitted>
  implements Inspectable
{
  abstract get numClasses(): number;
  abstract get numFeatures(): number;

  /** @internal Whether a threshold makes it treat the classes differently, by their numbers. */
  get favoursAClass(): boolean {
    return new Set(this.params.thresholds).size > 1;
  }

  /** @internal */
  get learningTask(): 'classification' {
    return 'classification';
  }

  /** The length of a row's raw prediction, and of its probabilities. */
  protected get numScores(): number {
    return this.numClasses;
  }

  /** The classes' names, if the label was indexed. */
  protected get labelNames(): readonly string[] | undefined {
    return this.training.schema.find(({ name }) => name === this.params.labelCol)?.categories;
  }

  /** `numScores` scores for each row, row after row. A row's scores must not depend on the other rows. */
  protected abstract rawPredictions(features: VectorColumn): Float64Array;

  /** @internal Each row's raw prediction for one class. */
  scoresFor(label: number, features: VectorColumn): Float64Array {
    const { numScores } = this;
    const scores = new Float64Array(features.length).fill(-Infinity);
    if (label >= numScores) return scores;
    const raw = this.rawPredictions(features);
    return scores.map((_, row) => raw[row * numScores + label]);
  }

  /** New values in the same layout. A classifier with no probabilities leaves this out. */
  protected probabilities?(raw: Float64Array): Float64Array;

  /** The class of the row whose scores begin at `start`. */
  protected decide(raw: Float64Array, probabilities: Float64Array, start: number): number {
    const { thresholds } = this.params;
    return argmax(thresholds ? probabilities : raw, start, this.numScores, thresholds);
  }

  /** For a row whose scores are NaN. */
  protected whyUnscored(features: VectorColumn, field: Field, row: number): string {
    return nonFiniteFeature(features, field, row, row + 1) ?? 'the scores overflow. Scale the features.';
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { numClasses, params } = this;
    const features = vectorOfSize(schema, params.featuresCol, this.numFeatures);
    checkThresholds(params, numClasses);
    const categories = this.labelNames;
    const hasNames = categories !== undefined && categories.length >= numClasses;
    const fields = outputFields(
      params,
      this.numScores,
      hasNames ? categories.slice(0, numClasses) : undefined,
    );
    const run = ([input]: readonly Column[], rows: StepRows): Column[] =>
      this.classify(asVectors(input), features, rows).filter((_, i) => isWanted(fields[i]));
    return [{ inputs: [features.name], outputs: fields.filter(isWanted), run }];
  }

  private classify(features: VectorColumn, field: Field, rows: StepRows): Column[] {
    const { numScores } = this;
    const raw = this.rawPredictions(features);
    const probabilities = this.probabilities?.(raw) ?? raw;
    const predictions = new Float64Array(rows.count);
    for (let row = 0, start = 0; row < rows.count; row++, start += numScores) {
      if (features.nulls?.[row]) rows.fail(row, `column ${quote(field.name)} is missing.`);
      for (let at = start; at < start + numScores; at++) {
        if (Number.isNaN(probabilities[at])) rows.fail(row, this.whyUnscored(features, field, row));
      }
      predictions[row] = this.decide(raw, probabilities, start);
    }
    const vectors = [raw, probabilities].map((values) => denseColumn(rows.count, numScores, values));
    return [...vectors, numberColumn(predictions)];
  }
}
