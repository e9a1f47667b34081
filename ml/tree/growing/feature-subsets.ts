/* The features from which a node may choose its split. */
import { randomStream, uniformAt } from '../../random.js';

const SUBSET_STREAM = 0x66656174;

/**
 * Draws `wanted` of `size` features, with every set as likely as any other, and gives those that are among the
 * candidates. Each in turn is taken with the chance of those still wanted among those still left, so the features
 * that cannot be split need not be visited.
 */
export function drawFeatures(
  candidates: readonly number[],
  wanted: number,
  size: number,
  [seed, tree, node]: readonly [seed: number, tree: number, node: number],
): number[] {
  const stream = randomStream(seed, SUBSET_STREAM, tree, node);
  const drawn: number[] = [];
  for (let i = 0; i < candidates.length; i++)
    if (uniformAt(stream, i) * (size - i) < wanted - drawn.length) drawn.push(candidates[i]);
  return drawn;
}
