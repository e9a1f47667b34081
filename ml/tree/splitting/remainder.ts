/** Two sums of the same rows, made in different orders, agree to this share. No count is large enough to fall in it. */
const ROUNDING = 2 ** -42;

/** What a part leaves of a sum. Rounding must not pass for a little weight, since a mean would be taken of it. */
export function remainder(whole: number, part: number): number {
  const rest = whole - part;
  return Math.abs(rest) <= ROUNDING * Math.abs(whole) ? 0 : rest;
}
