import { z } from 'zod';
import { elasticNetParam, linearParams } from '../linear/params.js';
import { choiceInAnyCase, unsupported } from '../pipeline/params.js';
import { probabilisticParams } from './classification-model.js';

const DEFAULT_THRESHOLD = 0.5;
const THRESHOLD_SLACK = 1e-5;

const bound = unsupported('Remove the bound, and hold the coefficients back with regParam.');

/** The probability of class 1 above which a binomial model predicts it. */
export function binomialThreshold({
  threshold,
  thresholds,
}: {
  threshold: number;
  thresholds?: number[];
}): number {
  return thresholds ? 1 / (1 + thresholds[0] / thresholds[1]) : threshold;
}

export function hasThreshold({ threshold }: { threshold: number }): boolean {
  return threshold !== DEFAULT_THRESHOLD;
}

export const logisticParams = z
  .strictObject({
    family: choiceInAnyCase('auto', 'binomial', 'multinomial').describe(
      'One set of coefficients for two classes, or a set per class. "auto" is multinomial from three classes up.',
    ),
    ...linearParams,
    elasticNetParam,
    threshold: z
      .number()
      .min(0)
      .max(1)
      .default(DEFAULT_THRESHOLD)
      .describe(
        'A binomial model predicts class 1 when its probability is above this, unless thresholds is given.',
      ),
    ...probabilisticParams.shape,
    lowerBoundsOnCoefficients: bound,
    upperBoundsOnCoefficients: bound,
    lowerBoundsOnIntercepts: bound,
    upperBoundsOnIntercepts: bound,
  })
  .refine(
    (params) =>
      !params.thresholds ||
      params.threshold === DEFAULT_THRESHOLD ||
      (params.thresholds.length === 2 &&
        Math.abs(binomialThreshold(params) - params.threshold) < THRESHOLD_SLACK),
    'threshold and thresholds disagree. Give only one of them.',
  );

export type LogisticParams = z.infer<typeof logisticParams>;
