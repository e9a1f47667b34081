/*
 * L-BFGS-B (Byrd, Lu, Nocedal and Zhu, 1995) for a single bound: the last coordinate stays above 0. A step follows the
 * gradient, bending along the bound if it meets it, to the lowest point of the quadratic model on that path: the
 * Cauchy point. From there it heads for the model's minimum, on the bound if the Cauchy point lies on it.
 */
import { addScaled, difference, dot } from '../vector-math.js';
import { descentDirection, hessianProduct, type Curvature } from './curvature.js';

const LOWER_BOUND = Number.MIN_VALUE;
const NEGLIGIBLE_SLOPE = 1e-5;

/** How far the last coordinate may fall. */
const roomAt = (point: Float64Array): number => point[point.length - 1] - LOWER_BOUND;

/** Changes the point in place, and gives it. */
export function clampToBound(point: Float64Array): Float64Array {
  return roomAt(point) < 0 ? point.fill(LOWER_BOUND, -1) : point;
}

/** The step along `direction` that reaches the bound. */
export function longestStep(point: Float64Array, direction: Float64Array): number {
  const fall = -direction[direction.length - 1];
  return fall > 0 ? roomAt(point) / fall : Infinity;
}

/** Whether every slope is negligible, or else leads into the bound. */
export function isStationary(point: Float64Array, gradient: Float64Array): boolean {
  const free = gradient.with(-1, Math.min(gradient[gradient.length - 1], roomAt(point)));
  return free.every((slope) => Math.abs(slope) < NEGLIGIBLE_SLOPE);
}

function towardsCauchyPoint(curvature: Curvature, point: Float64Array, gradient: Float64Array): Float64Array {
  const times = hessianProduct(curvature);
  const downhill = gradient.map((slope) => -slope);
  const free = dot(downhill, downhill) / dot(downhill, times(downhill));
  const longest = longestStep(point, downhill);
  if (free < longest) return downhill.map((value) => value * free);

  const move = downhill.map((value) => value * longest).fill(-roomAt(point), -1);
  const along = downhill.with(-1, 0);
  const bent = times(along);
  const further = (dot(along, along) - dot(move, bent)) / dot(along, bent);
  return further > 0 ? addScaled(move, further, along) : move;
}

/** A move that stays above the bound, or nothing if the approximate Hessian is not positive definite. */
export function boundedDirection(
  curvature: Curvature,
  point: Float64Array,
  gradient: Float64Array,
): Float64Array | undefined {
  const last = point.length - 1;
  const room = roomAt(point);
  const newton = descentDirection(curvature, gradient);
  const lift = descentDirection(curvature, new Float64Array(point.length).fill(-1, last));
  if (!newton || !lift) return undefined;

  const cauchy = towardsCauchyPoint(curvature, point, gradient);
  if (cauchy[last] <= -room)
    return addScaled(newton, (-room - newton[last]) / lift[last], lift).fill(-room, last);
  if (newton[last] >= -room) return newton;
  const onward = difference(newton, cauchy);
  return addScaled(cauchy, (-room - cauchy[last]) / onward[last], onward).fill(-room, last);
}
