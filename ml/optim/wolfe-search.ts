/*
 * The line search of L-BFGS. It lengthens the step until a minimum is bracketed, then narrows the bracket by cubic
 * interpolation until a step meets the strong Wolfe conditions (Nocedal and Wright, algorithms 3.5 and 3.6).
 */
import { gainsTooLittle, isFlatEnough, type LineSearchResult, type Probe } from './line-search.js';

const GROWTH = 1.5;

interface Limits {
  readonly triesPerPhase: number;
  readonly longestStep: number;
}

const UNBOUNDED: Limits = { triesPerPhase: 10, longestStep: Infinity };

export interface WolfeSearch {
  readonly kind: 'wolfe';
  readonly step: number;
  readonly tries: number;
  readonly limits: Limits;
  readonly origin: Probe;
  /** The lowest probe so far that gained enough. */
  readonly best: Probe;
  /** Once it is known, a minimum lies between this and `best`. */
  readonly bound?: Probe;
}

export function startWolfe(origin: Probe, step: number, limits = UNBOUNDED): WolfeSearch | 'fail' {
  return origin.slope <= 0 ? { kind: 'wolfe', step, tries: 0, limits, origin, best: origin } : 'fail';
}

/** The minimum of the cubic through two probes, kept a tenth of their distance away from either. */
function interpolate(one: Probe, other: Probe): number {
  const [near, far] = one.step > other.step ? [other, one] : [one, other];
  const width = far.step - near.step;
  const excess = near.slope + far.slope - (3 * (far.value - near.value)) / width;
  const root = Math.sqrt(excess * excess - near.slope * far.slope);
  const step = far.step - (width * (far.slope + root - excess)) / (far.slope - near.slope + 2 * root);
  return Math.min(Math.max(step, near.step + 0.1 * width), near.step + 0.9 * width);
}

function narrowed(search: WolfeSearch, best: Probe, bound: Probe): WolfeSearch {
  return {
    ...search,
    best,
    bound,
    step: interpolate(best, bound),
    tries: search.bound ? search.tries + 1 : 0,
  };
}

function bracket(search: WolfeSearch, probe: Probe): LineSearchResult<WolfeSearch> {
  const { origin, best, step, tries, limits } = search;
  if (!Number.isFinite(probe.value)) return { ...search, step: step / 2, tries: tries + 1 };
  if (gainsTooLittle(origin, step, probe.value) || (tries > 0 && probe.value >= best.value))
    return narrowed(search, best, probe);
  if (isFlatEnough(origin, probe.slope)) return 'accept';
  if (probe.slope >= 0) return narrowed(search, probe, best);
  if (step === limits.longestStep) return 'accept';
  return { ...search, best: probe, step: Math.min(step * GROWTH, limits.longestStep), tries: tries + 1 };
}

function zoom(search: WolfeSearch, bound: Probe, probe: Probe): LineSearchResult<WolfeSearch> {
  const { origin, best, step } = search;
  if (gainsTooLittle(origin, step, probe.value) || probe.value >= best.value)
    return narrowed(search, best, probe);
  if (isFlatEnough(origin, probe.slope)) return 'accept';
  const isPastMinimum = probe.slope * (bound.step - best.step) >= 0;
  return narrowed(search, probe, isPastMinimum ? best : bound);
}

export function continueWolfe(search: WolfeSearch, probe: Probe): LineSearchResult<WolfeSearch> {
  const next = search.bound ? zoom(search, search.bound, probe) : bracket(search, probe);
  if (typeof next === 'string') return next;
  return next.tries < next.limits.triesPerPhase && !Number.isNaN(next.step) ? next : 'fail';
}
