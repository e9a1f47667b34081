/*
 * A quick way to the best gain among a feature's cuts. It heeds no limits and rounds otherwise than Spark does, so it
 * only tells which features are not worth a search.
 */

/** Far more than rounding can set two ways to a gain apart, as a share of the numbers that go into them. */
export const SLACK = 1e-9;

/**
 * For slots that begin with a weight, and hold a weighted sum at `lane`: the most variance that a cut removes, and the
 * mean square of its two sides' means.
 */
export function bestCutGain(
  sums: Float64Array,
  start: number,
  bins: number,
  width: number,
  lane: number,
): { gain: number; scale: number } {
  const end = start + bins * width;
  let weight = 0;
  let sum = 0;
  for (let at = start; at < end; at += width) {
    weight += sums[at];
    sum += sums[at + lane];
  }
  const unsplit = (sum * sum) / weight;
  let best = unsplit;
  for (let at = start, leftWeight = 0, leftSum = 0; at < end - width; at += width) {
    leftWeight += sums[at];
    leftSum += sums[at + lane];
    const rightSum = sum - leftSum;
    const score = (leftSum * leftSum) / leftWeight + (rightSum * rightSum) / (weight - leftWeight);
    if (score > best) best = score;
  }
  return { gain: (best - unsplit) / weight, scale: best / weight };
}
