/*
 * Times CSV files becoming partitions, beside pyarrow's reading them on as many threads:
 * `npm run bench:reading -- [--megabytes 240] [--repeats 5] [--no-large] [--python PATH]`.
 * Each reading has a process of its own, the two take turns, and the time to load either library is left out.
 */
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { z } from 'zod';
import { checked } from '../core/checked.js';
import { cachedVenv, parseRequirements } from '../infra/local-stack/python.js';
import { formatTable } from '../ml/columns/table.js';
import { threadCount } from '../ml/runner/execution.js';
import { TABLES, writeTable } from './reading-data.js';

const MILLRACE = `
import { read } from ${JSON.stringify(new URL('../dist/index.js', import.meta.url))};
const [start, before] = [performance.now(), process.cpuUsage()];
const frame = await read(process.argv[1]);
const [seconds, { user, system }] = [(performance.now() - start) / 1000, process.cpuUsage(before)];
const peak = process.resourceUsage().maxRSS * 1024;
console.log(JSON.stringify({ seconds, cpu: (user + system) / 1e6, peak, rows: await frame.count() }));`;

const PYARROW = `
import json, sys, time, pyarrow, pyarrow.csv
pyarrow.set_cpu_count(int(sys.argv[2]))
start, before = time.perf_counter(), time.process_time()
rows = pyarrow.csv.read_csv(sys.argv[1]).num_rows
print(json.dumps(dict(seconds=time.perf_counter() - start, cpu=time.process_time() - before, rows=rows)))`;

const measurement = z.object({
  seconds: z.number(),
  cpu: z.number(),
  rows: z.number(),
  peak: z.number().default(0),
});
type Measurement = z.infer<typeof measurement>;

const count = z.coerce.number().int().positive();
const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: { megabytes: text, repeats: text, python: text, 'no-large': { type: 'boolean' } },
});
const { megabytes, repeats } = checked(
  z.object({ megabytes: count.default(240), repeats: count.default(5) }),
  values,
  'bench',
);
const threads = threadCount();

async function pythonWithArrow(): Promise<string> {
  const pinned = await readFile(new URL('requirements.txt', import.meta.url), 'utf8');
  const requirements = parseRequirements(/^pyarrow==.*$/m.exec(pinned)?.[0] ?? '');
  return join(await cachedVenv({ name: 'bench-reading', requirements, precompiled: true }), 'python');
}

async function measure(program: string, args: string[]): Promise<Measurement> {
  const { stdout } = await promisify(execFile)(program, args);
  return measurement.parse(JSON.parse(stdout));
}

function median(runs: readonly Measurement[], key: 'seconds' | 'cpu'): number {
  const sorted = runs.map((run) => run[key]).sort((a, b) => a - b);
  return (sorted[Math.floor((runs.length - 1) / 2)] + sorted[Math.floor(runs.length / 2)]) / 2;
}

/** Without `python`, Millrace is timed alone. */
async function compare(path: string, python: string | undefined): Promise<string[]> {
  const [ours, theirs]: Measurement[][] = [[], []];
  for (let repeat = 0; repeat < repeats; repeat++) {
    ours.push(await measure(process.execPath, ['--input-type=module', '--eval', MILLRACE, path]));
    if (python) theirs.push(await measure(python, ['-c', PYARROW, path, String(threads)]));
  }
  if (theirs.some(({ rows }) => rows !== ours[0].rows))
    throw new Error(`the two count different rows in ${path}`);
  const ratio = (key: 'seconds' | 'cpu'): string =>
    `${(median(ours, key) / median(theirs, key)).toFixed(2)}×`;
  return [
    median(ours, 'seconds').toFixed(2),
    (Math.max(...ours.map(({ peak }) => peak)) / 1e6).toFixed(0),
    ...(python ? [median(theirs, 'seconds').toFixed(2), ratio('seconds'), ratio('cpu')] : ['', '', '']),
  ];
}

const python = values.python ?? (await pythonWithArrow());
const files = (Object.keys(TABLES) as (keyof typeof TABLES)[]).map((table) => ({ table, size: megabytes }));
// pyarrow would hold all of the large file in memory, so that one shows only how Millrace grows.
if (!values['no-large']) files.push({ table: 'numeric', size: 10 * megabytes });

console.log(
  `Median of ${repeats}. ${threads} threads on ${cpus()[0].model.trim()}, Node ${process.versions.node}.\n`,
);
const folder = await mkdtemp(join(tmpdir(), 'millrace-bench-'));
try {
  const lines: string[][] = [];
  for (const { table, size } of files) {
    console.error(`Timing ${size} MB of ${table}…`);
    const path = join(folder, 'table.csv');
    await writeTable(path, table, size * 1e6);
    lines.push([table, String(size), ...(await compare(path, size === megabytes ? python : undefined))]);
  }
  console.log(
    formatTable(
      ['File', 'MB', 'Seconds', 'Peak MB', "pyarrow's seconds", "Times pyarrow's", 'In CPU time'],
      lines,
    ),
  );
} finally {
  await rm(folder, { recursive: true, force: true });
}
