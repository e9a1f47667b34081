/* Ten expressions over a table in memory, beside pandas and Spark, and what they add to the scoring of one event. */
import type { Arena, Name } from './arena.js';
import { repeat, timingOf, type Timing } from './measure.js';
import { atLeast, atMost, duration, type Report } from './report.js';

const expressions = {
  spend: 'ln(1 + amount)',
  each: 'amount / (quantity + 1)',
  saved: 'coalesce(discount, 0) * amount',
  band: "CASE WHEN amount < 10 THEN 'small' WHEN amount < 100 THEN 'medium' ELSE 'large' END",
  clock: 'hour(created)',
  weekend: 'dayofweek(created) IN (1, 7)',
  tenure: 'datediff(created, joined)',
  land: 'upper(trim(country))',
  risky: "amount > 100 AND channel LIKE 'web%'",
  domain: "regexp_extract(email, '@(.+)', 1)",
};

const LEAST_RATIOS = { pandas: 1, Spark: 5 } as const;
const MOST_ADDED_MICROSECONDS = 3;
const WARM_UPS = 3;
const EVENTS = 50_000;

async function timeTable(name: Name, path: string, arena: Arena): Promise<Timing & { checksum: string }> {
  const contender = await arena.contender(name);
  await contender.ensure({ action: 'load', path });
  for (let run = 0; run < WARM_UPS; run++) await contender.ask({ action: 'compute', expressions });
  const timing = await repeat(arena.options, () => contender.ask({ action: 'compute', expressions }));
  const { value } = await contender.ask({ action: 'checksum', expressions });
  return { ...timing, checksum: `checksum ${(value ?? NaN).toFixed(6)}` };
}

/** With the expressions, and without. They take turns, each in a process of its own. */
function timeEvents(path: string, arena: Arena): Promise<Timing[]> {
  return arena.withNew('Millrace', {}, (raw) =>
    arena.withNew('Millrace', {}, async (prepared) => {
      const contenders = [raw, prepared];
      for (const contender of contenders) {
        await contender.ask({ action: 'load', path });
        await contender.ask({ action: 'prepareEvents', expressions, areRaw: contender === raw });
        await contender.ask({ action: 'predict', events: EVENTS });
      }
      const times = contenders.map((): number[] => []);
      for (let round = 0; round < 3 * arena.options.repeats; round++)
        for (const [i, contender] of contenders.entries())
          times[i].push((await contender.ask({ action: 'predict', events: EVENTS })).seconds / EVENTS);
      return times.map(timingOf);
    }),
  );
}

export async function compareExpressions(arena: Arena, report: Report): Promise<void> {
  const path = await arena.tables.pathOf('payments');
  report.begin('Ten expressions');
  const ours = await timeTable('Millrace', path, arena);
  report.add('Millrace', [duration(ours), ours.checksum]);
  for (const peer of ['pandas', 'Spark'] as const) {
    if (!arena.options.peers.includes(peer)) continue;
    const theirs = await timeTable(peer, path, arena);
    if (theirs.checksum !== ours.checksum)
      throw new Error(`${peer} has ${theirs.checksum}, and we have ${ours.checksum}`);
    report.add(
      peer,
      [duration(theirs), theirs.checksum],
      [atLeast(theirs.seconds / ours.seconds, LEAST_RATIOS[peer])],
    );
  }

  report.begin('Ten expressions on one event');
  const [raw, prepared] = await timeEvents(path, arena);
  report.add('without them', [duration(prepared)]);
  report.add(
    'with them',
    [duration(raw)],
    [atMost(1e6 * (raw.seconds - prepared.seconds), MOST_ADDED_MICROSECONDS, ' µs more')],
  );
}
