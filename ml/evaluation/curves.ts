import { sum } from '../vector-math.js';
import type { Ranking } from './ranking.js';

type Point = [x: number, y: number];

export interface BinaryCurves {
  /** Falling. At each, the rows that score at least that much count as positive. */
  readonly thresholds: number[];
  /** [false positive rate, recall] at each threshold, after [0, 0] and before [1, 1]. */
  readonly roc: Point[];
  /** [recall, precision] at each threshold, after a point at recall 0. */
  readonly pr: Point[];
  readonly areaUnderROC: number;
  readonly areaUnderPR: number;
}

function areaUnder(curve: readonly Point[]): number {
  let area = 0;
  for (let i = 1; i < curve.length; i++)
    area += ((curve[i][0] - curve[i - 1][0]) * (curve[i][1] + curve[i - 1][1])) / 2;
  return area;
}

/** As in Spark, a point stands for a whole number of scores, so there may be up to twice `numBins` points. */
export function curvesOf({ scores, positives, negatives, spans }: Ranking, numBins: number): BinaryCurves {
  const scoresPerPoint = numBins === 0 ? 1 : Math.max(1, Math.floor(sum(spans) / numBins));
  const [allPositives, allNegatives] = [positives, negatives].map((weights) => sum(weights.toReversed()));
  const thresholds: number[] = [];
  const roc: Point[] = [[0, 0]];
  const pr: Point[] = [];
  let [truePositives, falsePositives, waiting] = [0, 0, 0];
  for (let at = scores.length - 1; at >= 0; at--) {
    truePositives += positives[at];
    falsePositives += negatives[at];
    waiting += spans[at];
    if (waiting < scoresPerPoint && at > 0) continue;
    waiting %= scoresPerPoint;
    const predicted = truePositives + falsePositives;
    const recall = allPositives === 0 ? 0 : truePositives / allPositives;
    thresholds.push(scores[at]);
    roc.push([allNegatives === 0 ? 0 : falsePositives / allNegatives, recall]);
    pr.push([recall, predicted === 0 ? 1 : truePositives / predicted]);
  }
  roc.push([1, 1]);
  pr.unshift([0, pr[0][1]]);
  return { thresholds, roc, pr, areaUnderROC: areaUnder(roc), areaUnderPR: areaUnder(pr) };
}
