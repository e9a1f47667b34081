/*
 * How far a window's column is from its profile. Each measure is an effect size, so a tiny shift stays tiny over any
 * number of events. Each must also be well beyond what sampling gives, so a small window or profile raises no alarm.
 *
 * The distribution is compared by the population stability index, PSI = sum of (p - q) ln(p / q) over the bins. With
 * no shift, PSI / (1/n + 1/m) is about chi-squared with one degree of freedom fewer than there are bins.
 */
import type { ColumnProfile } from '../../ml/profiling/profile-bins.js';

export const LEAST_WINDOW = 100;
/** The change in the share of missing values, or the rise in that of unseen ones, that counts as drift. */
const RATE_CHANGE = 0.1;
const STANDARD_ERRORS = 5;
/** Categories past this many share a bin. */
const MOST_CATEGORY_BINS = 20;

export type BinCounts = Pick<ColumnProfile, 'missing' | 'counts'>;

export interface ColumnDrift {
  readonly column: string;
  /** Less what sampling alone would give. Absent where too few values can be compared. */
  readonly psi?: number;
  readonly nullRate: number;
  /** Of the values that are present, the share that the profile does not list. Only for categories. */
  readonly unseenRate?: number;
  /** Empty if the column is as it was. */
  readonly drifted: readonly ('distribution' | 'nulls' | 'unseen')[];
}

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

function stability(
  trained: readonly number[],
  seen: readonly number[],
): { psi: number; noise: number } | undefined {
  const bins = trained.flatMap((count, bin) => (count + seen[bin] > 0 ? [bin] : []));
  const [m, n] = [sum(trained), sum(seen)];
  if (m === 0 || n < LEAST_WINDOW / 2) return undefined;
  // Half a row in each bin keeps the logarithm finite.
  const share = (count: number, total: number): number => (count + 0.5) / (total + 0.5 * bins.length);
  const terms = bins.map((bin) => {
    const [p, q] = [share(seen[bin], n), share(trained[bin], m)];
    return (p - q) * Math.log(p / q);
  });
  const [scale, freedom] = [1 / n + 1 / m, bins.length - 1];
  return { psi: Math.max(0, sum(terms) - scale * freedom), noise: scale * Math.sqrt(2 * freedom) };
}

/** The change in a rate from `a` of `m` to `b` of `n`, or 0 where chance could explain it. */
function clearChange(a: number, m: number, b: number, n: number): number {
  const [change, pooled] = [b / n - a / m, (a + b) / (m + n)];
  return Math.abs(change) > STANDARD_ERRORS * Math.sqrt(pooled * (1 - pooled) * (1 / m + 1 / n)) ? change : 0;
}

/** The bins of the listed values alone: unseen ones are a measure of their own. */
function categoryBins(counts: readonly number[]): number[] {
  const listed = counts.slice(0, -1);
  return [...listed.slice(0, MOST_CATEGORY_BINS), sum(listed.slice(MOST_CATEGORY_BINS))];
}

export function measureDrift(trained: ColumnProfile, seen: BinCounts, threshold: number): ColumnDrift {
  const [m, n] = [sum(trained.counts), sum(seen.counts)];
  const { values, bounds } = trained;
  const shift = values
    ? stability(categoryBins(trained.counts), categoryBins(seen.counts))
    : bounds && stability(trained.counts, seen.counts);
  const nullChange = clearChange(trained.missing, trained.missing + m, seen.missing, seen.missing + n);
  const unseenChange = values
    ? clearChange(trained.counts[values.length], m, seen.counts[values.length], n)
    : 0;

  const drifted: ColumnDrift['drifted'][number][] = [];
  if (shift && shift.psi >= Math.max(threshold, STANDARD_ERRORS * shift.noise)) drifted.push('distribution');
  if (Math.abs(nullChange) >= RATE_CHANGE) drifted.push('nulls');
  if (unseenChange >= RATE_CHANGE) drifted.push('unseen');
  return {
    column: trained.name,
    psi: shift?.psi,
    nullRate: seen.missing / Math.max(1, seen.missing + n),
    unseenRate: values && seen.counts[values.length] / Math.max(1, n),
    drifted,
  };
}
