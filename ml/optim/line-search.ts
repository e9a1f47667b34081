/* What the line searches share. A search is plain data that names the step to try next. */

/** The objective at some step along a line, and its slope along that line. */
export interface Probe {
  readonly step: number;
  readonly value: number;
  readonly slope: number;
}

/** Take the step that was just tried, give up on this line, or search on. */
export type LineSearchResult<Search> = 'accept' | 'fail' | Search;

const SUFFICIENT_DECREASE = 1e-4;
const SUFFICIENT_FLATTENING = 0.9;

/** Armijo's condition: a step must gain some of what the slope at the origin promised. */
export function gainsTooLittle(origin: Probe, step: number, value: number): boolean {
  return value > origin.value + SUFFICIENT_DECREASE * step * origin.slope;
}

/** The strong Wolfe condition: the slope, up or down, must be gentler than at the origin. */
export function isFlatEnough(origin: Probe, slope: number): boolean {
  return Math.abs(slope) <= SUFFICIENT_FLATTENING * Math.abs(origin.slope);
}
