/* How far TPE's kernels reach. Its constants were chosen on other functions than the benchmark's. */
import type { Spread } from './parzen.js';
import type { Dimension, Point } from './space.js';

/** Scales Scott's rule, which sets a width by the points' own deviation. */
const WIDTH = 0.8;
/** The narrowest width at the start. It shrinks with the trials per dimension, so a search cannot collapse early. */
const FIRST_FLOOR = 0.35;
/** About how many of a draw's numbers, and of its choices, are drawn afresh. */
const STRAY_NUMBERS = 0.8;
const STRAY_CHOICES = 1.5;

function deviationOf(
  points: readonly Point[],
  weights: readonly number[],
  name: string,
): { deviation: number; count: number } {
  const present = points.flatMap((point, i) =>
    name in point ? { at: point[name], weight: weights[i] } : [],
  );
  const total = present.reduce((sum, { weight }) => sum + weight, 0);
  const meanOf = (term: (at: number) => number): number =>
    present.reduce((sum, { at, weight }) => sum + (term(at) * weight) / total, 0);
  const mean = meanOf((at) => at);
  return { deviation: Math.sqrt(meanOf((at) => (at - mean) ** 2)), count: Math.max(1, present.length) };
}

/** The spreads that suit the best points of a search of so many trials and dimensions. */
export function bandwidthsOf(
  best: readonly Point[],
  weights: readonly number[],
  trials: number,
  dimensions: number,
): (dimension: Dimension) => Spread {
  const floor = FIRST_FLOOR / (1 + trials / (dimensions + 1));
  const known = new Map<string, Spread>();
  return ({ name, size, axis }) => {
    let spread = known.get(name);
    if (!spread) {
      const { deviation, count } = deviationOf(best, weights, name);
      const scott = WIDTH * deviation * Math.exp(-Math.log(count) / (dimensions + 4));
      // Half a cell at least, so that a whole number's neighbours are within reach.
      const width = Math.max(scott, floor, 0.5 / size);
      spread = { width, stray: Math.min(0.5, (axis ? STRAY_NUMBERS : STRAY_CHOICES) / (dimensions + 1)) };
      known.set(name, spread);
    }
    return spread;
  };
}
