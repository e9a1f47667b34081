/*
 * Which of the sorted values Spark gives for a quantile.
 *
 * Spark keeps a Greenwald-Khanna summary: some of the values, each standing for a run of its neighbours, with a bound
 * on how far its rank is off. It sorts the first 50,000 values of a partition before it summarises them. So for fewer,
 * the summary's ranks depend on the count alone, and are worked out here with no data. For more, Spark's answer depends
 * on the order of the rows and on its partitions, and the exact rank is the one answer that is always within its bounds.
 */
const SORTED_AT_ONCE = 50_000;

interface Sample {
  readonly rank: number;
  /** How many values it stands for: itself, and those just below. */
  run: number;
  readonly doubt: number;
}

/** Working down from the greatest, a sample takes in its neighbours while its run and doubt stay under the bound. */
function summaryOf(count: number, relativeError: number): Sample[] {
  const bound = 2 * relativeError * count;
  let last: Sample = { rank: count, run: 1, doubt: 0 };
  const samples = [last];
  for (let rank = count - 1; rank > 1; rank--) {
    if (1 + last.run + last.doubt < bound) last.run++;
    else samples.push((last = { rank, run: 1, doubt: Math.floor(2 * relativeError * rank) }));
  }
  if (count > 1) samples.push({ rank: 1, run: 1, doubt: 0 });
  return samples.reverse();
}

/** Spark 4.3 takes the quantiles of a column with SQL's `approx_percentile`, whose error is 1 over a whole number. */
export function columnError(relativeError: number): number {
  return 1 / Math.ceil(1 / relativeError);
}

/** For each of the rising probabilities, a rank from 1 to `count`. */
export function sparkRanks(count: number, probabilities: readonly number[], relativeError: number): number[] {
  const exact = (probability: number): number => Math.max(1, Math.ceil(probability * count));
  if (count >= SORTED_AT_ONCE) return probabilities.map(exact);

  const samples = summaryOf(count, relativeError);
  const slack = Math.floor(samples.reduce((most, { run, doubt }) => Math.max(most, run + doubt), 0) / 2);
  const answers = ({ rank, doubt }: Sample, wanted: number): boolean =>
    rank + doubt - slack <= wanted && wanted <= rank + slack;
  let at = 0;
  return probabilities.map((probability) => {
    if (probability <= relativeError) return 1;
    if (probability >= 1 - relativeError) return count;
    while (at < samples.length - 1 && !answers(samples[at], exact(probability))) at++;
    return samples[at].rank;
  });
}
