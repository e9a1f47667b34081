/*
 * The line search of OWL-QN, whose objective has kinks that interpolation would trip over. It shrinks or grows the
 * step by fixed factors until the strong Wolfe conditions hold, and settles for its last try.
 */
import { gainsTooLittle, isFlatEnough, type LineSearchResult, type Probe } from './line-search.js';

const MOST_TRIES = 20;
const GROWTH = 2.1;
const SHORTEST_STEP = 1e-10;
const LONGEST_STEP = 1e10;

export interface BacktrackingSearch {
  readonly kind: 'backtracking';
  readonly step: number;
  readonly tries: number;
  readonly origin: Probe;
  readonly shrinkage: number;
}

function rescaled(search: BacktrackingSearch, factor: number): BacktrackingSearch | 'fail' {
  const step = search.step * factor;
  return step >= SHORTEST_STEP && step <= LONGEST_STEP
    ? { ...search, step, tries: search.tries + 1 }
    : 'fail';
}

/**
 * Spark tests the first step's gain not on the value there, but on `smoothValue`: the origin's, less its L1 penalty.
 * Its iterates depend on that, so we do the same, and need not evaluate a first step that fails the test.
 */
export function startBacktracking(
  origin: Probe,
  { step, shrinkage, smoothValue }: { step: number; shrinkage: number; smoothValue: number },
): BacktrackingSearch | 'fail' {
  const search = { kind: 'backtracking', step, tries: 0, origin, shrinkage } as const;
  return gainsTooLittle(origin, step, smoothValue) ? rescaled(search, shrinkage) : search;
}

export function continueBacktracking(
  search: BacktrackingSearch,
  probe: Probe,
): LineSearchResult<BacktrackingSearch> {
  const { origin, step, tries, shrinkage } = search;
  const isFinite = Number.isFinite(probe.value);
  const isTooLong = !isFinite || (tries > 0 && gainsTooLittle(origin, step, probe.value));
  if (!isTooLong && isFlatEnough(origin, probe.slope)) return 'accept';
  const next = rescaled(search, isTooLong || probe.slope > 0 ? shrinkage : GROWTH);
  if (next === 'fail' || next.tries < MOST_TRIES) return next;
  return isFinite ? 'accept' : 'fail';
}
