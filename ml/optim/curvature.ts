/*
 * The memory of L-BFGS. The last few steps, and how the gradient changed over each, stand in for the inverse Hessian,
 * which the two-loop recursion applies to a gradient (Nocedal and Wright, Numerical Optimization, algorithm 7.4).
 */
import { addScaled, dot } from '../vector-math.js';

const MEMORY = 10;

interface Correction {
  readonly step: Float64Array;
  readonly gradientChange: Float64Array;
  /** The dot product of the two. It is positive where the function curves upwards. */
  readonly bend: number;
}

/** Newest first. */
export type Curvature = readonly Correction[];

export function withCorrection(
  curvature: Curvature,
  step: Float64Array,
  gradientChange: Float64Array,
): Curvature {
  return [{ step, gradientChange, bend: dot(step, gradientChange) }, ...curvature.slice(0, MEMORY - 1)];
}

/** The quasi-Newton direction, or nothing if the approximate Hessian is not positive definite. */
export function descentDirection(curvature: Curvature, gradient: Float64Array): Float64Array | undefined {
  const direction = addScaled(new Float64Array(gradient.length), -1, gradient);
  const newest = curvature.at(0);
  if (!newest) return direction;

  const shares = curvature.map(({ step, gradientChange, bend }) => {
    const share = dot(step, direction) / bend;
    addScaled(direction, -share, gradientChange);
    return share;
  });
  if (newest.bend < 0 || shares.some(Number.isNaN)) return undefined;

  const scale = newest.bend / dot(newest.gradientChange, newest.gradientChange);
  for (let i = 0; i < direction.length; i++) direction[i] *= scale;

  for (let age = curvature.length - 1; age >= 0; age--) {
    const { step, gradientChange, bend } = curvature[age];
    addScaled(direction, shares[age] - dot(gradientChange, direction) / bend, step);
  }
  return direction;
}

/** Multiplies by the Hessian that the memory stands for, by unrolling its updates (the same book, procedure 7.6). */
export function hessianProduct(curvature: Curvature): (vector: Float64Array) => Float64Array {
  const newest = curvature.at(0);
  const scale = newest ? dot(newest.gradientChange, newest.gradientChange) / newest.bend : 1;
  const terms: { axis: Float64Array; divisor: number }[] = [];
  const times = (vector: Float64Array): Float64Array =>
    terms.reduce<Float64Array>(
      (product, { axis, divisor }) => addScaled(product, dot(axis, vector) / divisor, axis),
      vector.map((value) => value * scale),
    );
  for (const { step, gradientChange, bend } of curvature.toReversed()) {
    const expected = times(step);
    terms.push({ axis: gradientChange, divisor: bend }, { axis: expected, divisor: -dot(step, expected) });
  }
  return times;
}
