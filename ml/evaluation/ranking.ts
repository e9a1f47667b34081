/*
 * The weight of the positive and the negative rows at each score. It is exact while the scores are few. Past that,
 * neighbours are pooled into runs of about equal weight, so the error in a row's rank is a few parts in a million,
 * whatever the scores' scale.
 */
import { sum } from '../vector-math.js';

const MOST_SCORES = 2 ** 18;

/** By rising score. */
export interface Ranking {
  readonly scores: Float64Array;
  readonly positives: Float64Array;
  readonly negatives: Float64Array;
  /** How many different scores the entry stands for. Its own is the lowest of them. */
  readonly spans: Float64Array;
}

class RankingBuilder {
  private length = 0;
  private readonly entries: Ranking;

  constructor(capacity: number) {
    const [scores, positives, negatives, spans] = Array.from({ length: 4 }, () => new Float64Array(capacity));
    this.entries = { scores, positives, negatives, spans };
  }

  open(score: number): void {
    this.entries.scores[this.length++] = score;
  }

  /** Adds an entry of another ranking to the one that was opened last. */
  add(from: Ranking, at: number, span = from.spans[at]): void {
    const last = this.length - 1;
    this.entries.positives[last] += from.positives[at];
    this.entries.negatives[last] += from.negatives[at];
    this.entries.spans[last] += span;
  }

  build(): Ranking {
    const { scores, positives, negatives, spans } = this.entries;
    const cut = (values: Float64Array): Float64Array => values.slice(0, this.length);
    return { scores: cut(scores), positives: cut(positives), negatives: cut(negatives), spans: cut(spans) };
  }
}

function placeOf(sorted: Float64Array, score: number): number {
  let low = 0;
  for (let width = sorted.length; width > 1; width -= width >> 1) {
    low += (width >> 1) * Number(sorted[low + (width >> 1)] <= score);
  }
  return low;
}

/** As in Spark, a label above 0.5 is positive. */
export function rank(rowScores: Float64Array, labels: Float64Array, weights?: Float64Array): Ranking {
  const scores = rowScores.toSorted().filter((score, i, sorted) => i === 0 || score !== sorted[i - 1]);
  const [positives, negatives, spans] = Array.from({ length: 3 }, () => new Float64Array(scores.length));
  for (let row = 0; row < labels.length; row++) {
    (labels[row] > 0.5 ? positives : negatives)[placeOf(scores, rowScores[row])] += weights?.[row] ?? 1;
  }
  return { scores, positives, negatives, spans: spans.fill(1) };
}

/** Any two runs in a row outweigh the limit, so at most `most` remain. A heavy tie stays alone. */
function pooled(ranking: Ranking, most: number): Ranking {
  const { scores, positives, negatives } = ranking;
  const limit = (2 * (sum(positives) + sum(negatives))) / (most - 1);
  const runs = new RankingBuilder(scores.length);
  for (let at = 0, runWeight = Infinity; at < scores.length; at++) {
    const weight = positives[at] + negatives[at];
    runWeight += weight;
    if (runWeight > limit) {
      runs.open(scores[at]);
      runWeight = weight;
    }
    runs.add(ranking, at);
  }
  return runs.build();
}

export function mergeRankings(left: Ranking, right: Ranking, most = MOST_SCORES): Ranking {
  const [leftEnd, rightEnd] = [left.scores.length, right.scores.length];
  const builder = new RankingBuilder(leftEnd + rightEnd);
  for (let i = 0, j = 0; i < leftEnd || j < rightEnd;) {
    const takesLeft = j === rightEnd || (i < leftEnd && left.scores[i] <= right.scores[j]);
    const takesRight = i === leftEnd || (j < rightEnd && right.scores[j] <= left.scores[i]);
    builder.open(takesLeft ? left.scores[i] : right.scores[j]);
    if (takesLeft) builder.add(left, i++);
    if (takesRight) builder.add(right, j, right.spans[j++] - Number(takesLeft));
  }
  const merged = builder.build();
  return merged.scores.length > most ? pooled(merged, most) : merged;
}
