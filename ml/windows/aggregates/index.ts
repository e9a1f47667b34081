import { SlidingCount, type Aggregator } from './aggregator.js';
import { DistinctCount } from './distinct-count.js';
import { Extreme } from './extreme.js';
import { SlidingMoments } from './moments.js';

export const AGGREGATES = [
  'count',
  'sum',
  'avg',
  'min',
  'max',
  'stddev',
  'first',
  'last',
  'countDistinct',
] as const;
export type Aggregate = (typeof AGGREGATES)[number];

export function aggregatorFor(aggregate: Aggregate): Aggregator {
  if (aggregate === 'count') return new SlidingCount();
  if (aggregate === 'countDistinct') return new DistinctCount();
  return aggregate === 'sum' || aggregate === 'avg' || aggregate === 'stddev'
    ? new SlidingMoments(aggregate)
    : new Extreme(aggregate);
}
