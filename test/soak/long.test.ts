/* `npm run soak`. It needs Linux, about half an hour and 15 GB of disk. MILLRACE_SOAK_SEED gives other faults. */
import { expect, it } from 'vitest';
import { soak } from './soak.js';

const [EVENTS, FAULTS] = [10_000_000, 100];
const say = (line: string) => void process.stdout.write(`${line}\n`);

it('loses and doubles none of ten million events over a hundred faults', async () => {
  const seed = Number(process.env.MILLRACE_SOAK_SEED ?? 1);
  const { counts, longestPauses, megabytes } = await soak({
    events: EVENTS,
    faults: FAULTS,
    seed,
    onFault: say,
  });
  const peaks = [0, 1, 2, 3].map((quarter) =>
    Math.max(...megabytes.slice((quarter * FAULTS) / 4, ((quarter + 1) * FAULTS) / 4)),
  );
  say(`\nEvents: ${JSON.stringify(counts)}`);
  say(`The longest pause in seconds, by fault (the target is 30): ${JSON.stringify(longestPauses)}`);
  say(`The lasting scorer's peak MB in each quarter: ${peaks.join(', ')}`);
  expect(counts).toEqual({ once: EVENTS, lost: 0, doubled: 0, misplaced: 0 });
});
