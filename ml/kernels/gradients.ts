/*
 * The negative gradient of boosting's logistic loss. Its exp is rounded correctly for about 99 arguments in 100, as the
 * JVM's is. Math.exp often misses by the last bit. That bit settles ties between splits, so it would grow other trees
 * than Spark's.
 */
import { blocksOf, loadBlock, rowsPerBlock } from './dense-rows.js';
import { allocate, kernels } from './wasm.js';

const { writeLogisticGradients } = kernels<{
  writeLogisticGradients: (targets: number, margins: number, count: number, roots: number) => void;
}>();

/** As in assembly/gradients.ts: each power of two is divided into this many steps. */
const STEPS = 64;

/** Each 2^(j / 64) as the nearest double and what that leaves over, worked out in whole numbers. */
function rootsOfTwo(): Float64Array {
  const one = 1n << 128n;
  let ln2 = 0n;
  for (let k = 1n; k < 128n; k++) ln2 += (one >> k) / k;
  let root = 0n;
  for (let k = 1n, term = one; term > 0n; term = (term * ln2) / (one * BigInt(STEPS) * k++)) root += term;
  const roots = new Float64Array(2 * STEPS);
  for (let j = 0, power = one; j < STEPS; j++, power = (power * root) / one) {
    roots[2 * j] = Number(power) / Number(one);
    roots[2 * j + 1] = Number(power - BigInt(Number(power))) / Number(one);
  }
  return roots;
}

let roots: Float64Array | undefined;

/** Writes 4t / (1 + exp(2tm)) for each target t and margin m. */
export function logisticGradients(targets: Float64Array, margins: Float64Array, into: Float64Array): void {
  const perRow = [Float64Array, rowsPerBlock(2)] as const;
  const window = allocate({ targets: perRow, margins: perRow, roots: [Float64Array, 2 * STEPS] });
  window.roots.set((roots ??= rootsOfTwo()));
  for (const block of blocksOf(into.length, window.targets.length)) {
    loadBlock(window.targets, targets, block);
    loadBlock(window.margins, margins, block);
    writeLogisticGradients(
      window.targets.byteOffset,
      window.margins.byteOffset,
      block.count,
      window.roots.byteOffset,
    );
    into.set(window.margins.subarray(0, block.end - block.start), block.start);
  }
}
