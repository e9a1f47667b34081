/*
 * The negative gradient of boosting's logistic loss. See ../gradients.ts.
 *
 * exp(x) = 2^k · 2^(j / 64) · exp(r), where r is so small that the rounding in its series hardly reaches the result.
 */

const STEPS: f64 = 64;

/** ln 2 / 64 in two parts. The first is short, so that its product with a number of steps is exact. */
const STEP_HEAD: f64 = 0.693145751953125 / STEPS;
const STEP_TAIL: f64 = 1.4286068203094173e-6 / STEPS;

/** Adding 2^52 leaves a whole number in the lowest bits. 1023 is the bias of an exponent. */
const STEPS_IN_LOW_BITS: f64 = 4503599627370496.0 + 1023 * STEPS;

/** exp is infinite at this, and lost beside 1 well before the other. */
const HIGHEST_POWER: f64 = 710;
const LOWEST_POWER: f64 = -700;

function plusProduct(constant: f64, x: v128, factor: f64): v128 {
  return f64x2.add(f64x2.splat(constant), f64x2.mul(x, f64x2.splat(factor)));
}

function roundedExp(power: v128, roots: usize): v128 {
  const x = f64x2.pmin(f64x2.pmax(power, f64x2.splat(LOWEST_POWER)), f64x2.splat(HIGHEST_POWER));
  const steps = f64x2.floor(plusProduct(0.5, x, STEPS / Math.LN2));
  const head = f64x2.sub(x, f64x2.mul(steps, f64x2.splat(STEP_HEAD)));
  const r = f64x2.sub(head, f64x2.mul(steps, f64x2.splat(STEP_TAIL)));
  const r2 = f64x2.mul(r, r);
  const upper = f64x2.add(plusProduct(1.0 / 24, r, 1.0 / 120), f64x2.mul(r2, f64x2.splat(1.0 / 720)));
  const rest = f64x2.add(r, f64x2.mul(r2, f64x2.add(plusProduct(0.5, r, 1.0 / 6), f64x2.mul(r2, upper))));

  const bits = f64x2.add(steps, f64x2.splat(STEPS_IN_LOW_BITS));
  const first = v128.load(roots + ((i32x4.extract_lane(bits, 0) & 63) << 4));
  const second = v128.load(roots + ((i32x4.extract_lane(bits, 2) & 63) << 4));
  const root = v128.shuffle<f64>(first, second, 0, 2);
  const leftOver = v128.shuffle<f64>(first, second, 1, 3);
  return f64x2.mul(
    f64x2.add(root, f64x2.add(leftOver, f64x2.mul(root, rest))),
    i64x2.shl(i64x2.shr_u(bits, 6), 52),
  );
}

/** Replaces each margin by the negative gradient there. `count` is even. */
export function writeLogisticGradients(targets: usize, margins: usize, count: usize, roots: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16) {
    const twice = f64x2.add(v128.load(targets + at), v128.load(targets + at));
    const odds = inline.always(roundedExp(f64x2.mul(twice, v128.load(margins + at)), roots));
    v128.store(margins + at, f64x2.div(f64x2.add(twice, twice), f64x2.add(f64x2.splat(1), odds)));
  }
}
