import { expect, it } from 'vitest';
import { AGGREGATES, aggregatorFor } from '../../../../ml/windows/aggregates/index.js';
import { SHORT_RANGE, shortRangeAggregator } from '../../../../ml/windows/state/short-ranges.js';
import { draws } from '../../../support/draws.js';

const ODD = [NaN, 0, -0, 1e17, -1e17, Infinity, 1e140, 1e-170, 2 ** -53, 1];
const KINDS = [
  (draw) => Math.round(draw * 20_000) / 100,
  (draw) => draw,
  (draw) => 1000 + 175 * draw,
  (draw) => 1e9 + Math.round(3 * draw),
  (draw) => draw * 1e12 ** Math.sin(1e4 * draw),
  (draw) => ODD[Math.floor(60 * Math.abs(draw))] ?? draw,
];

it.each(AGGREGATES)("a short range's %s has the aggregator's bits", (aggregate) => {
  const [quick, aggregator] = [shortRangeAggregator(aggregate), aggregatorFor(aggregate)];
  const differing = KINDS.flatMap((kind, seed) => {
    const series = {
      times: Float64Array.from({ length: 1000 }, (_, at) => Math.floor(at / 3)),
      values: draws(1000, seed).map(kind),
    };
    aggregator.reset();
    return Array.from({ length: 850 }, (_, first) => [seed, first, first + 1 + (first % SHORT_RANGE)]).filter(
      ([, first, end]) => !Object.is(quick(series, first, end), aggregator.over(series, first, end)),
    );
  });
  expect(differing).toEqual([]);
});
