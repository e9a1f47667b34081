/* Six windows over two keys: the state that a scorer holds for them, and a whole table of them beside DuckDB. */
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { z } from 'zod';
import type { Arena } from './arena.js';
import { repeat, type Timing } from './measure.js';
import { atLeast, atMost, duration, type Report } from './report.js';

const MOST_BYTES_AN_EVENT = 100;
/** A whole takeover may take this long. */
const MOST_RESTORE_SECONDS = 10;
const GROWTH = { rows: 10, mostTime: 12 };

const ofState = z.record(
  z.enum([
    'seconds',
    'longestSeconds',
    'keys',
    'events',
    'bytes',
    'weighedBytes',
    'snapshotSeconds',
    'restoreSeconds',
  ]),
  z.number(),
);
const ofBatch = z.object({ seconds: z.number(), sums: z.array(z.number()) });

const once = (seconds: number): string => duration({ seconds, runs: 1 });
const counted = (count: number): string => count.toLocaleString('en');

async function inProcess(arena: Arena, script: string, ...args: (string | number)[]): Promise<unknown> {
  const path = fileURLToPath(new URL(`contenders/${script}.ts`, import.meta.url));
  const flags = ['--expose-gc', '--import', import.meta.resolve('tsx')];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, path, ...args.map(String)], {
    env: arena.environment(),
  });
  return JSON.parse(stdout);
}

async function measureState(arena: Arena, report: Report, shape: string, title: string): Promise<void> {
  const state = ofState.parse(await inProcess(arena, 'window-state', shape, arena.options.rows));
  report.begin(`Six windows' state, ${title}`);
  report.add('one event', [
    once(state.seconds),
    `longest batch ${Math.ceil(1000 * state.longestSeconds)} ms`,
  ]);
  report.add(
    'memory',
    [`${counted(state.events)} events`, `it counts ${(state.bytes / state.events).toFixed(1)} bytes`],
    [atMost(state.weighedBytes / state.events, MOST_BYTES_AN_EVENT, ' bytes each')],
  );
  report.add('snapshot', [once(state.snapshotSeconds), `${counted(state.keys)} keys`]);
  report.add(
    'restore',
    [once(state.restoreSeconds)],
    [atMost(state.restoreSeconds, MOST_RESTORE_SECONDS, ' s')],
  );
}

async function timeBatch(
  arena: Arena,
  contender: string,
  rows: number,
): Promise<Timing & { sums: number[] }> {
  let sums: number[] = [];
  const timing = await repeat(arena.options, async () => {
    const run = ofBatch.parse(await inProcess(arena, 'window-batch', contender, rows, arena.folder));
    sums = run.sums;
    return run;
  });
  return { ...timing, sums };
}

export async function measureWindows(arena: Arena, report: Report): Promise<void> {
  await measureState(arena, report, 'sparse', 'one to three events a card');
  await measureState(arena, report, 'hot', 'half the events on one card');

  const { rows } = arena.options;
  report.begin(`Six windows over ${counted(GROWTH.rows * rows)} rows`);
  const tenth = await timeBatch(arena, 'Millrace', rows);
  report.add('a tenth of them', [duration(tenth)]);
  const ours = await timeBatch(arena, 'Millrace', GROWTH.rows * rows);
  report.add(
    'Millrace',
    [duration(ours)],
    [atMost(ours.seconds / tenth.seconds, GROWTH.mostTime, '× as long')],
  );
  const theirs = await timeBatch(arena, 'DuckDB', GROWTH.rows * rows);
  if (!theirs.sums.every((sum, at) => Math.abs(sum - ours.sums[at]) <= 1e-9 * Math.abs(sum)))
    throw new Error(`DuckDB's windows sum to ${theirs.sums.join(', ')}, and ours to ${ours.sums.join(', ')}`);
  report.add('DuckDB', [duration(theirs), 'the same sums'], [atLeast(theirs.seconds / ours.seconds, 1)]);
}
