import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ExactSum } from '../../../../ml/windows/aggregates/exact-sum.js';
import { AGGREGATES, aggregatorFor } from '../../../../ml/windows/aggregates/index.js';

const seriesOf = (values, times = values.map((_, at) => at)) => ({
  times: Float64Array.from(times),
  values: Float64Array.from(values),
});
const of = (aggregate, values, times?) =>
  aggregatorFor(aggregate).over(seriesOf(values, times), 0, values.length);

test('a sum is the nearest double to the sum of the same whole numbers as bigints', () => {
  const whole = fc
    .tuple(fc.integer({ min: -9, max: 9 }), fc.nat(160))
    .map(([digit, bits]) => digit * 2 ** bits);
  const check = (values) => {
    const sum = new ExactSum();
    for (const value of values) sum.add(value);
    expect(sum.value).toBe(Number(values.reduce((total, value) => total + BigInt(value), 0n)));
  };
  const ties = [
    [2 ** 53, 1],
    [2 ** 106, 2 ** 53, 1],
    [2 ** 106, 2 ** 53, -1],
  ];
  fc.assert(fc.property(fc.array(whole, { maxLength: 30 }), check), {
    seed: 1,
    numRuns: 2000,
    examples: ties.map((values) => [values]),
  });
});

describe('closed forms', () => {
  test.each([
    ['count', [1, NaN, 1], 2],
    ['countDistinct', [0, -0, 2, NaN, 2], 2],
    ['count', [], 0],
    ['sum', [NaN], NaN],
    ['sum', [1e17, 1, -1e17], 1],
    ['sum', [1e308, 1e308, -1e308], 1e308],
    ['sum', [Infinity, 1], Infinity],
    ['avg', [Infinity, -Infinity], NaN],
    ['avg', [1e308, 1e308], 1e308],
    ['stddev', [3], NaN],
    ['stddev', [0.1, 0.1, 0.1], 0],
    ['stddev', [1e15 + 1, 1e15 + 2, 1e15 + 3], 1],
    ['stddev', [-(2 ** 1000), 0, 2 ** 1000], 2 ** 1000],
    ['min', [2, NaN, -Infinity, -Infinity], -Infinity],
    ['first', [NaN, 5, 1], 5],
    ['last', [5, 1, NaN], 1],
  ])('%s of %j', (aggregate, values, expected) => {
    expect(of(aggregate, values)).toBe(expected);
  });

  test('at one instant, the first is the least and the last the greatest', () => {
    const [values, times] = [
      [4, 3, 5, 1, 2, 0],
      [1, 1, 1, 2, 2, 2],
    ];
    expect([of('first', values, times), of('last', values, times)]).toEqual([3, 2]);
  });

  test('a sum is right again once 1e17 has left it', () => {
    const [sum, series] = [aggregatorFor('sum'), seriesOf([1e17, 0.25, 0.5, 1, 2, 4])];
    expect([sum.over(series, 0, 5), sum.over(series, 1, 6)]).toEqual([1e17, 7.75]);
  });
});

test.for(AGGREGATES)(
  '%s gives the same bits after any moves and insertions as it does afresh',
  (aggregate) => {
    const value = fc.oneof(
      { weight: 200, arbitrary: fc.integer({ min: -500, max: 500 }).map((cents) => cents / 100) },
      { weight: 40, arbitrary: fc.constant(NaN) },
      { weight: 1, arbitrary: fc.constantFrom(1e17, -1e300, Infinity, 1e-200, -0) },
    );
    const move = fc.record({
      byFirst: fc.integer({ min: -9, max: 30 }),
      byEnd: fc.integer({ min: -9, max: 120 }),
      at: fc.nat(),
      value,
    });
    const check = (values, moves) => {
      const times = values.map((_, at) => Math.floor(at / 3));
      const aggregator = aggregatorFor(aggregate);
      let [first, end] = [0, 0];
      for (const { byFirst, byEnd, at, value: added } of moves) {
        const place = at % values.length;
        if (at % 3 === 0) {
          values.splice(place, 0, added);
          times.splice(place, 0, times[place]);
          aggregator.inserted(seriesOf(values, times), place);
        }
        end = Math.max(0, Math.min(end + byEnd, values.length));
        first = Math.max(0, Math.min(first + byFirst, end));
        const afresh = of(aggregate, values.slice(first, end), times.slice(first, end));
        expect(aggregator.over(seriesOf(values, times), first, end)).toBe(afresh);
        const present = values.slice(first, end).filter((each) => !Number.isNaN(each));
        if (aggregate === 'max' && present.length > 0) expect(afresh).toBe(Math.max(...present) + 0);
      }
    };
    const lists = [
      fc.array(value, { minLength: 900, maxLength: 1000 }),
      fc.array(move, { minLength: 40, maxLength: 50 }),
    ];
    fc.assert(fc.property(...lists, check), { seed: 1, numRuns: 12 });
  },
);
