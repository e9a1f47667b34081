import { describe, expect, it } from 'vitest';
import { descentDirection, withCorrection } from '../../../../ml/optim/curvature.js';
import { advance, minimise } from '../../../../ml/optim/minimiser.js';
import { pseudoGradient, stopAtZero } from '../../../../ml/optim/orthant.js';
import { continueWolfe, startWolfe } from '../../../../ml/optim/wolfe-search.js';

const vector = (...values) => Float64Array.from(values);
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

function solve(objective, start, settings = {}, between = (state) => state) {
  let state = minimise(vector(...start), { maxIter: 200, tol: 0, ...settings });
  while (!state.done) state = between(advance(state, objective(state.point)));
  return { point: [...state.point], history: state.history };
}

/** x'Ax / 2 - b'x, which is least where Ax = b. */
const quadratic = (A, b) => (x) => {
  const product = A.map((row) => row.reduce((sum, a, i) => sum + a * x[i], 0));
  return {
    value: x.reduce((sum, value, i) => sum + value * (product[i] / 2 - b[i]), 0),
    gradient: x.map((_, i) => product[i] - b[i]),
  };
};
const diagonal = (...entries) => entries.map((entry, i) => entries.map(() => 0).with(i, entry));

const rosenbrock = ([x, y]) => ({
  value: (1 - x) ** 2 + 100 * (y - x * x) ** 2,
  gradient: vector(2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x)),
});

describe('L-BFGS', () => {
  it('solves a linear system with more unknowns than it has memory', () => {
    const places = [...Array(15).keys()];
    const secondDifferences = places.map((i) => places.map((j) => [2, -1][Math.abs(i - j)] ?? 0));
    const { point } = solve(quadratic(secondDifferences, Array(15).fill(1)), Array(15).fill(0));
    expect(point).toEqual(
      near(
        places.map((i) => ((i + 1) * (15 - i)) / 2),
        4,
      ),
    );
  });

  it("follows Rosenbrock's valley to (1, 1), and never climbs", () => {
    const { point, history } = solve(rosenbrock, [-1.2, 1]);
    expect(point).toEqual(near([1, 1]));
    expect(history).toEqual(history.toSorted((a, b) => b - a));
  });

  it('backs away from where the objective is infinite', () => {
    const barrier = ([x]) => ({
      value: x > 0 ? 10 * x - Math.log(x) : Infinity,
      gradient: vector(10 - 1 / x),
    });
    expect(solve(barrier, [0.7]).point).toEqual(near([0.1]));
  });

  it.each([0, 1, 5])('stops after %i iterations', (maxIter) => {
    expect(solve(rosenbrock, [-1.2, 1], { maxIter }).history).toHaveLength(maxIter + 1);
  });

  it('stays at a minimum', () => {
    expect(solve(rosenbrock, [1, 1])).toEqual({ point: [1, 1], history: [0] });
  });
});

describe('OWL-QN', () => {
  it('soft-thresholds each coordinate of a separable bowl, to exact zeros', () => {
    const bowl = quadratic(diagonal(1, 2, 4, 1, 5), [3, -5, 0.5, -0.9, 0.5]);
    const { point, history } = solve(bowl, [-1, 1, 1, 0, 0], { l1: vector(1, 1, 1, 1, 0) });
    expect(point).toEqual([...near([2, -2]), 0, 0, ...near([0.1])]);
    expect(history.at(-1)).toBeCloseTo(-6.025, 10);
  });

  it('drops a coordinate that a correlated one explains', () => {
    const bowl = quadratic(
      [
        [2, 1],
        [1, 2],
      ],
      [5, 2.5],
    );
    expect(solve(bowl, [0, 0], { l1: vector(1, 1) }).point).toEqual([...near([2]), 0]);
  });

  it('takes the downhill side of a kink, and stops at zero', () => {
    const slopes = pseudoGradient(vector(1, -1, 0, 0, 0), vector(2, 2, 3, -3, 0.5), vector(1, 1, 1, 1, 1));
    expect(slopes).toEqual(vector(3, 1, 2, -2, 0));
    expect(stopAtZero(vector(1, -1, 1, 0), vector(-2, 2, 3, -4))).toEqual(vector(0, 0, 3, -4));
  });
});

describe('the minimiser', () => {
  it.each([undefined, vector(0.1, 0.1)])('resumes from a copy of any state, with l1 %o', (l1) => {
    expect(solve(rosenbrock, [-1.2, 1], { l1 }, structuredClone)).toEqual(
      solve(rosenbrock, [-1.2, 1], { l1 }),
    );
  });

  it("takes Newton's step once it has seen conjugate steps that span the space", () => {
    const curvature = withCorrection(
      withCorrection([], vector(1, 0), vector(2, 1)),
      vector(1, -2),
      vector(0, -3),
    );
    // The Hessian is [[2, 1], [1, 2]], and its inverse takes (4, 5) to (1, 2).
    expect([...descentDirection(curvature, vector(4, 5))]).toEqual(near([-1, -2], 12));
  });

  it('has no direction where the function curves downwards', () => {
    expect(descentDirection(withCorrection([], vector(1), vector(-1)), vector(1))).toBeUndefined();
  });

  it('finds the minimum of a cubic in one interpolation', () => {
    const probe = (step) => ({ step, value: step ** 3 - 3 * step, slope: 3 * step ** 2 - 3 });
    const search = continueWolfe(startWolfe(probe(0), 3), probe(3));
    expect(search.step).toBeCloseTo(1, 12);
    expect(continueWolfe(search, probe(search.step))).toBe('accept');
  });
});
