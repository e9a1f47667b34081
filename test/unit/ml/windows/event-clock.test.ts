import { describe, expect, it } from 'vitest';
import { EventClock, savedEventClock } from '../../../../ml/windows/state/event-clock.js';

const NOW = Date.UTC(2025, 5, 1);
const year = (number) => Date.UTC(number, 0, 1);
const run = (start, length, stepMs = 1000) => Array.from({ length }, (_, at) => start + at * stepMs);

/** The times that looked late, and the furthest that the clock came. */
function follow(times, clock = new EventClock()) {
  let furthest = -Infinity;
  const late = times.filter((time, at) => {
    const isLate = clock.isLate(time);
    clock.observe(time, NOW);
    if (times.length < 5000 || at % 100 === 0) furthest = Math.max(furthest, clock.time);
    return isLate;
  });
  return { late, furthest, clock };
}

describe('an event clock', () => {
  it('has no time until it has seen enough, and then stays a little behind', () => {
    expect(follow([...run(NOW - 1e6, 32), NaN]).furthest).toBe(-Infinity);
    expect(follow(run(NOW - 1e6, 500)).clock.time).toBe(NOW - 1e6 + 467_000);
  });

  describe.each([
    ['live events, and 2099', NOW - 1e6, year(2099)],
    ['live events, and an hour ahead', NOW - 1e6, NOW + 3_600_000],
    ['a replay of 2013, and 2020', year(2013), year(2020)],
    ['a replay of 2013, and 2099', year(2013), year(2099)],
  ])('with %s', (_, start, stray) => {
    it.each([
      [1, 0],
      [1, 3],
      [1, 100],
      [1000, 3],
      [1000, 100],
    ])('is not moved by %d strays after %d events', (strays, before) => {
      const times = run(start, 300);
      const { late, furthest, clock } = follow(times.toSpliced(before, 0, ...run(stray, strays)));
      expect(late).toEqual([]);
      expect(furthest).toBe(times.at(-33));
      expect(clock.isLate(times.at(-2))).toBe(true);
    });
  });

  it('outlasts a long burst from the future, and strays that keep coming', () => {
    const times = run(NOW - 1e8, 20_000);
    expect(follow([...times.slice(0, 100), ...run(year(2099), 20_000)]).furthest).toBeLessThan(NOW);
    expect(follow(times.flatMap((time) => [time, year(2099)])).clock.time).toBe(times.at(-33));
  });

  it.each([
    ['a gap of a year', [...run(year(2013), 100), ...run(year(2014), 5000)]],
    ['times that pass the wall clock', run(NOW - 1e5, 3000)],
    ['times that start in the future', run(year(2030), 66_000)],
  ])('follows %s', (_, times) => {
    const { late, clock } = follow(times);
    expect([late, clock.time]).toEqual([[], times.at(-33)]);
  });

  it('follows a gap although old events keep coming', () => {
    const after = run(year(2014), 6000).map((time, at) => (at % 10 === 0 ? 0 : time));
    expect(follow([...run(year(2013), 100), ...after]).clock.time).toBeGreaterThan(year(2014));
  });

  it.each([
    ['few events', NOW - 1e6, 1000],
    ['events days apart', year(2013), 3 * 86_400_000],
    ['events in the future', year(2030), 1000],
  ])('knows the late ones among %s, and a tie is not late', (_, start, stepMs) => {
    const [a, b, c, d] = run(start, 4, stepMs);
    expect(follow([a, c, c, b, d, c]).late).toEqual([b, c]);
  });

  it('goes on from its saved form as it would have', () => {
    const { clock } = follow([...run(year(2013), 100), ...run(year(2014), 4000)]);
    const copy = new EventClock(savedEventClock.parse(JSON.parse(JSON.stringify(clock.save()))));
    expect(copy.time).toBe(clock.time);
    const more = run(year(2014) + 4e6, 120);
    expect(follow(more, copy).clock.save()).toEqual(follow(more, clock).clock.save());
    expect(copy.time).toBe(more.at(-33));
  });
});
