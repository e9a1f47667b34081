/*
 * How the commands' time grows with the columns: `npm run bench:wide -- [--columns 5000] [--rows 100] [--only TABLE]`.
 * Each runs on a table, and on one ten times as wide. The time is the processor's, over the whole process and its threads.
 */
import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { z } from 'zod';
import { checked } from '../core/checked.js';
import { formatTable } from '../ml/columns/table.js';
import { randomStream, uniformAt } from '../ml/random.js';

const WIDER = 10;
const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TELL_TIME = `data:text/javascript,${encodeURIComponent(`
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
if (isMainThread) process.on('exit', () => writeSync(2, '\\n' + JSON.stringify(process.cpuUsage())));`)}`;
const usage = z.object({ user: z.number(), system: z.number() });

/** A cell, from a uniform draw and its row's class. */
type Cell = (draw: number, label: number) => string;

const number: Cell = (draw, label) => (draw + label / 10).toFixed(3);
const gappy: Cell = (draw, label) => (draw < 0.1 ? '' : number(draw, label));
const category: Cell = (draw) => ['red', 'green', 'blue'][Math.floor(3 * draw)];

/** The kinds of column take turns. */
const TABLES = { numeric: [number], mixed: [number, gappy, category] };
const tableName = z.enum(['numeric', 'mixed']);

/** In order, since each reads what an earlier one wrote. */
const COMMANDS = [
  'describe wide.csv',
  'init wide.csv --label label',
  'train wide.yaml',
  'predict wide wide.csv --out scored.jsonl',
  'predict wide scored.jsonl --out scored.parquet',
  'describe scored.parquet',
];

const count = z.coerce.number().int().positive();
const text = { type: 'string' } as const;
const { columns, rows, only } = checked(
  z.object({ columns: count.default(5000), rows: count.default(100), only: tableName.optional() }),
  parseArgs({ options: { columns: text, rows: text, only: text } }).values,
  'bench',
);

function* linesOf(kinds: readonly Cell[], width: number): Generator<string> {
  const line = (cell: (place: number) => string, last: string): string =>
    `${Array.from({ length: width }, (_, place) => cell(place)).join()},${last}\n`;
  yield line((place) => `c${place}`, 'label');
  for (let row = 0; row < rows; row++) {
    const [stream, label] = [randomStream(1, row), row % 2];
    yield line((place) => kinds[place % kinds.length](uniformAt(stream, place), label), label ? 'yes' : 'no');
  }
}

async function secondsOf(command: string, cwd: string): Promise<number> {
  // The store is the folder's own, and the run is in the command's process, whatever the shell has set.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith('MILLRACE_')),
  );
  const args = ['--import', TELL_TIME, MAIN, ...command.split(' ')];
  const { stderr } = await promisify(execFile)(process.execPath, args, { cwd, env, maxBuffer: Infinity });
  const { user, system } = usage.parse(JSON.parse(stderr.slice(stderr.lastIndexOf('\n'))));
  return (user + system) / 1e6;
}

console.log(`Processor seconds on ${rows} rows. ${cpus()[0].model.trim()}, Node ${process.versions.node}.\n`);
const root = await mkdtemp(join(tmpdir(), 'millrace-bench-'));
try {
  const widths = [columns, WIDER * columns];
  const lines: string[][] = [];
  for (const table of only ? [only] : tableName.options) {
    const folders = widths.map((width) => join(root, `${table}-${width}`));
    for (const [i, folder] of folders.entries()) {
      await mkdir(folder);
      await writeFile(join(folder, 'wide.csv'), linesOf(TABLES[table], widths[i]));
    }
    for (const command of COMMANDS) {
      const [narrow, wide] = [await secondsOf(command, folders[0]), await secondsOf(command, folders[1])];
      const line = [table, command, narrow.toFixed(1), wide.toFixed(1), `${(wide / narrow).toFixed(1)}×`];
      console.error(line.join('  '));
      lines.push(line);
    }
  }
  console.log(
    formatTable(['Table', 'Command', ...widths.map((width) => `${width} columns`), 'Ratio'], lines),
  );
} finally {
  await rm(root, { recursive: true, force: true });
}
