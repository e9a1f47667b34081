/*
 * Times the built package beside Spark, scikit-learn and LightGBM, on the same rows and cores:
 *
 *   npm run bench -- [--only PART,…] [--rows 1000000] [--repeats 5] [--seconds 20] [--peers NAME,…|none] [--python PATH]
 *
 * docs/benchmarks.md has the method. A missed target is a result, so only a fault makes this fail.
 */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorText } from '../core/errors.js';
import { Arena } from './speed/arena.js';
import { compareWithPeers } from './speed/comparison.js';
import { compareExpressions } from './speed/expressions.js';
import { readOptions } from './speed/options.js';
import { Report } from './speed/report.js';
import { SCALE_PARTS } from './speed/scale.js';
import { measureWindows } from './speed/windows.js';
import { WORKLOADS } from './speed/workloads.js';
import { watchStolenTime } from './stolen-time.js';

type Part = (arena: Arena, report: Report) => Promise<void>;

const comparisons = Object.entries(WORKLOADS).map(([name, workload]): [string, Part] => [
  name,
  (arena, report) => compareWithPeers(workload, arena, report),
]);
const PARTS = new Map<string, Part>([
  ...comparisons,
  ['expressions', compareExpressions],
  ['windows', measureWindows],
  ...Object.entries(SCALE_PARTS),
]);

function fail(message: string): void {
  console.error(message);
  process.exitCode = 1;
}

async function main(): Promise<void> {
  const options = readOptions([...PARTS.keys()]);
  const report = new Report(options);
  const folder = await mkdtemp(join(tmpdir(), 'millrace-bench-'));
  const arena = new Arena(options, folder);
  const leave = async (): Promise<void> => {
    await arena.close();
    await rm(folder, { recursive: true, force: true });
  };
  // The tables take gigabytes, and must not outlive an interrupted run.
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.once(signal, () => void leave().finally(() => process.exit(1)));

  for (const name of options.only) {
    if (arena.isClosed) return;
    const stolenTime = watchStolenTime();
    await PARTS.get(name)?.(arena, report).catch((error: unknown) => fail(`${name}: ${errorText(error)}`));
    console.error(stolenTime());
  }
  await leave();
  report.printSummary();
}

await main().catch((error: unknown) => fail(errorText(error)));
