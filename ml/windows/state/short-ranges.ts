import type { Aggregator, Series } from '../aggregates/aggregator.js';
import { aggregatorFor, type Aggregate } from '../aggregates/index.js';

/** Up to here, comparing every pair of values is quicker than a Map. */
const MOST_COMPARED = 32;

function distinctByPairs({ values }: Series, first: number, end: number): number {
  let count = 0;
  for (let at = first; at < end; at++) {
    // This stops at the value itself, unless it is missing.
    let match = first;
    while (match <= at && values[match] !== values[at]) match++;
    if (match === at) count++;
  }
  return count;
}

/** Works each range out afresh, so that all keys can share it. */
export function shortRangeAggregator(aggregate: Aggregate): Aggregator['over'] {
  const aggregator = aggregatorFor(aggregate);
  const isDistinct = aggregate === 'countDistinct';
  return (series, first, end) => {
    if (isDistinct && end - first <= MOST_COMPARED) return distinctByPairs(series, first, end);
    aggregator.reset();
    return aggregator.over(series, first, end);
  };
}
