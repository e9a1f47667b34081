/*
 * L-BFGS, or OWL-QN under an L1 penalty, or L-BFGS-B with a lower bound. It asks for one evaluation at a time:
 *
 *   let state = minimise(start, settings);
 *   while (!state.done) state = advance(state, evaluate(state.point));
 *
 * A state is plain data and is never changed, so it can be stored between evaluations and resumed elsewhere.
 * First steps, stopping rules and the recovery from a failed search are those that Spark gets from Breeze: a fit that
 * is cut short by `maxIter` must end where Spark's does.
 */
import { addScaled, areEqual, difference, dot, norm } from '../vector-math.js';
import { continueBacktracking, startBacktracking, type BacktrackingSearch } from './backtracking-search.js';
import { descentDirection, withCorrection, type Curvature } from './curvature.js';
import { boundedDirection, clampToBound, isStationary, longestStep } from './lower-bound.js';
import { downhillPart, l1Penalty, pseudoGradient, stopAtZero } from './orthant.js';
import { continueWolfe, startWolfe, type WolfeSearch } from './wolfe-search.js';

/** The objective has settled when it has moved by less than `tol` over this many iterations. */
const SETTLING_ITERATIONS = 20;
const NEGLIGIBLE_GRADIENT = 1e-8;
const NEGLIGIBLE_STEP = 1e-10;
const BOUNDED_TRIES = 64;

export interface MinimiserSettings {
  readonly maxIter: number;
  readonly tol: number;
  /** Each coordinate's L1 penalty. The minimiser adds it to each evaluation. */
  readonly l1?: Float64Array;
  /** Whether the last coordinate has a lower bound, just above 0. Not for use with `l1`. */
  readonly hasLowerBound?: boolean;
}

export interface Evaluation {
  readonly value: number;
  readonly gradient: Float64Array;
}

/** A point with the whole objective there, and the smooth part alone. */
interface Iterate extends Evaluation {
  readonly point: Float64Array;
  readonly smooth: Evaluation;
}

interface Run {
  readonly settings: MinimiserSettings;
  readonly current: Iterate;
  readonly curvature: Curvature;
  /** The objective after each step that was taken. */
  readonly values: readonly number[];
  /** The objective at the start, and after each line search, even one that failed. */
  readonly history: readonly number[];
}

interface Line {
  readonly run: Run;
  readonly direction: Float64Array;
  readonly search: WolfeSearch | BacktrackingSearch;
}

/** A minimisation that waits for an evaluation. */
export interface Pending {
  readonly done: false;
  /** Where to evaluate the smooth part of the objective. */
  readonly point: Float64Array;
  readonly settings: MinimiserSettings;
  readonly line?: Line;
}

export interface Minimum {
  readonly done: true;
  readonly point: Float64Array;
  readonly history: readonly number[];
}

export function minimise(start: Float64Array, settings: MinimiserSettings): Pending {
  return { done: false, point: start, settings };
}

/** The next state, given the evaluation at this one's point. */
export function advance({ point, settings, line }: Pending, smooth: Evaluation): Pending | Minimum {
  const trial = iterateAt(point, smooth, settings);
  let state = line
    ? continueSearch(line, trial)
    : iterate({ settings, current: trial, curvature: [], values: [], history: [trial.value] });

  // Rounding, or stopping at zero, can lead back to a point that is known, and an evaluation is a pass over the data.
  while (!state.done && state.line) {
    const asked = state.point;
    const known = [trial, state.line.run.current].find((candidate) => areEqual(candidate.point, asked));
    if (!known) break;
    state = continueSearch(state.line, known);
  }
  return state;
}

function iterateAt(point: Float64Array, smooth: Evaluation, { l1 }: MinimiserSettings): Iterate {
  if (!l1) return { point, smooth, ...smooth };
  const value = smooth.value + l1Penalty(point, l1);
  return { point, smooth, value, gradient: pseudoGradient(point, smooth.gradient, l1) };
}

function isFinished({ settings: { maxIter, tol, hasLowerBound }, current, values, history }: Run): boolean {
  if (hasLowerBound && isStationary(current.point, current.gradient)) return true;
  if (values.length >= maxIter) return true;
  if (norm(current.gradient) <= Math.max(tol * Math.abs(current.value), NEGLIGIBLE_GRADIENT)) return true;
  if (values.length < SETTLING_ITERATIONS) return false;
  return Math.max(...values.slice(-SETTLING_ITERATIONS)) - current.value <= tol * Math.abs(history[0]);
}

/** Stops, or starts the next line search. */
function iterate(run: Run): Pending | Minimum {
  const { settings, current, curvature, history } = run;
  if (isFinished(run)) return { done: true, point: current.point, history };

  const proposed = settings.hasLowerBound
    ? boundedDirection(curvature, current.point, current.gradient)
    : descentDirection(curvature, current.gradient);
  if (!proposed) return recover(run);
  const direction = settings.l1 ? downhillPart(proposed, current.gradient) : proposed;
  const search = searchAlong(direction, run);
  return search === 'fail' ? recover(run) : requestTrial({ run, direction, search });
}

function searchAlong(direction: Float64Array, { settings, current, values }: Run): Line['search'] | 'fail' {
  const origin = { step: 0, value: current.value, slope: dot(current.gradient, direction) };
  if (settings.hasLowerBound)
    return startWolfe(origin, 1, {
      triesPerPhase: BOUNDED_TRIES,
      longestStep: longestStep(current.point, direction),
    });

  // Nothing is known yet of the objective's scale, so the first step is of a fixed length.
  const isFirst = values.length === 0;
  return settings.l1
    ? startBacktracking(origin, {
        step: isFirst ? 0.5 / norm(current.smooth.gradient) : 1,
        shrinkage: isFirst ? 0.1 : 0.5,
        smoothValue: current.smooth.value,
      })
    : startWolfe(origin, isFirst ? 1 / norm(direction) : 1);
}

function requestTrial(line: Line): Pending {
  const { settings, current } = line.run;
  const moved = addScaled(current.point.slice(), line.search.step, line.direction);
  if (settings.hasLowerBound) clampToBound(moved);
  return { done: false, point: settings.l1 ? stopAtZero(current.point, moved) : moved, settings, line };
}

function continueSearch({ run, direction, search }: Line, trial: Iterate): Pending | Minimum {
  const probe = { step: search.step, value: trial.value, slope: dot(trial.gradient, direction) };
  const verdict =
    search.kind === 'wolfe' ? continueWolfe(search, probe) : continueBacktracking(search, probe);
  if (verdict === 'fail') return recover(run);
  if (verdict !== 'accept') return requestTrial({ run, direction, search: verdict });

  const { settings, current, curvature, values, history } = run;
  const isPlain = !settings.l1 && !settings.hasLowerBound;
  if (isPlain && search.step * norm(current.gradient) < NEGLIGIBLE_STEP) return recover(run);
  const gradientChange = difference(trial.smooth.gradient, current.smooth.gradient);
  return iterate({
    settings,
    current: trial,
    curvature: withCorrection(curvature, difference(trial.point, current.point), gradientChange),
    values: [...values, trial.value],
    history: [...history, trial.value],
  });
}

/** After a failed search, forgets the curvature and tries straight downhill. If that fails too, the run ends. */
function recover(run: Run): Pending | Minimum {
  const { current, curvature, values } = run;
  const history = [...run.history, current.value];
  if (curvature.length > 0) return iterate({ ...run, curvature: [], history });
  // Spark tries twice even at the start, where there is nothing to forget. The outcome is known, so it is only noted.
  if (values.length === 0) history.push(current.value);
  return { done: true, point: current.point, history };
}
