/* Trains through Temporal and S3 on workers of one thread: two of them against one, and their memory on large data. */
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { z } from 'zod';
import { checked } from '../core/checked.js';
import { writeRows } from '../formats/write.js';
import { startStack, stopStack } from '../infra/local-stack/index.js';
import { writeTo } from '../infra/object-store/open-store.js';
import { FEATURES, generate } from './data.js';
import { watchStolenTime } from './stolen-time.js';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const ROWS_PER_FILE = 1_000_000;
const BUDGET_MB = 512;
const forest = (numTrees: number, maxDepth: number): object => ({
  type: 'RandomForestClassifier',
  numTrees,
  maxDepth,
  featureSubsetStrategy: 'all',
});
const COMPARED = {
  /** Eleven long passes with small results, so that the servers and the fetching count for little. */
  clusters: {
    title: 'K-means with 400 centres',
    stage: { type: 'KMeans', k: 400, maxIter: 10, initMode: 'random' },
  },
  /** Forty short passes with small results. */
  shallow: { title: 'Forest of 400 trees, depth 3', stage: forest(400, 3) },
  /** Its histograms are large, and every worker searches all of them for splits. */
  deep: { title: 'Forest of 32 trees, depth 10', stage: forest(32, 10) },
};
const LARGE = {
  stages: [{ type: 'GBTClassifier', maxIter: 5 }],
  evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'accuracy' }],
};

const part = z.enum(['clusters', 'shallow', 'deep', 'memory']);
const { only: parts, millions } = checked(
  z.object({
    only: z.array(part).default(part.options),
    millions: z.coerce.number().int().min(2).default(10),
  }),
  parseArgs({ options: { only: { type: 'string', multiple: true }, millions: { type: 'string' } } }).values,
  'the flags',
);
const shown = z.object({
  result: z.object({ fingerprint: z.string() }),
  steps: z.array(z.object({ step: z.string(), seconds: z.number() })),
});

const folder = await mkdtemp(join(tmpdir(), 'millrace-bench-'));
const stopping = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stopping.abort());

async function millrace(env: NodeJS.ProcessEnv, ...args: string[]): Promise<unknown> {
  const options = { env, signal: stopping.signal };
  return JSON.parse(
    (await promisify(execFile)(process.execPath, [COMMAND, ...args, '--json'], options)).stdout,
  );
}

function startWorker(env: NodeJS.ProcessEnv): ChildProcess {
  return spawn(process.execPath, [COMMAND, 'worker'], { env, stdio: ['ignore', 'ignore', 'pipe'] });
}

/** Only Linux tells it. */
async function peakMegabytes({ pid }: ChildProcess): Promise<number> {
  const status = await readFile(`/proc/${pid ?? 0}/status`, 'utf8').catch(() => '');
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024);
}

const written = new Set<number>();

/** Gives the URL of that many files. No file is in two sets, so no run finds another's rows ingested. */
async function dataOf(files: number): Promise<string> {
  const url = `${process.env.MILLRACE_STORE ?? ''}/bench-data-${files}`;
  for (let file = 0; file < files && !written.has(files); file++) {
    stopping.signal.throwIfAborted();
    const frame = generate(ROWS_PER_FILE, FEATURES, files + file);
    await writeTo(`${url}/part-${file}.arrow`, writeRows('arrow', frame.schema, frame.partitions()));
  }
  written.add(files);
  return url;
}

let runs = 0;

/** Each run has new workers, so none finds a partition in memory. */
async function train(
  title: string,
  files: number,
  learning: object,
  workerCount: number,
): Promise<{ fingerprint: string; fit: number }> {
  const recipe = join(folder, 'recipe.json');
  await writeFile(
    recipe,
    JSON.stringify({ name: 'bench', source: { path: await dataOf(files) }, ...learning }),
  );
  const env = {
    ...process.env,
    MILLRACE_TASK_QUEUE: `bench-${runs++}`,
    MILLRACE_THREADS: '1',
    MILLRACE_MEMORY_MB: String(BUDGET_MB),
  };
  const workers = Array.from({ length: workerCount }, () => startWorker(env));
  try {
    // A worker's first line says that it is ready.
    await Promise.all(workers.flatMap(({ stderr }) => (stderr ? once(stderr.resume(), 'data') : [])));
    const stolenTime = watchStolenTime();
    const { runId } = z
      .object({ runId: z.string() })
      .parse(await millrace(env, 'train', recipe, '--fan-out'));
    const { result, steps } = shown.parse(await millrace(env, 'runs', 'show', runId));
    const peak = Math.max(...(await Promise.all(workers.map(peakMegabytes))));
    const times = steps.map(({ step, seconds }) => `${step} ${seconds.toFixed(1)} s`).join(', ');
    console.log(
      `${title}, ${files}M rows, workers ${workerCount}: ${times}. A worker's peak is ${peak} MB.`,
      stolenTime(),
    );
    return { ...result, fit: steps.find(({ step }) => step === 'fit')?.seconds ?? NaN };
  } finally {
    await Promise.all(workers.map(async (worker) => worker.kill() && once(worker, 'exit')));
  }
}

async function compare({ title, stage }: { title: string; stage: object }): Promise<void> {
  const learning = { stages: [stage] };
  const [one, two] = [await train(title, 1, learning, 1), await train(title, 1, learning, 2)];
  if (one.fingerprint !== two.fingerprint) throw new Error('one worker and two gave different models');
  console.log(`Two workers fit ${(one.fit / two.fit).toFixed(2)} times as fast as one.\n`);
}

try {
  const settings = await startStack(join(folder, 'stack'));
  // Nothing of the user's may send this to another server.
  for (const name of Object.keys(process.env))
    if (/^(AWS|MILLRACE|MLFLOW|TEMPORAL)_/.test(name)) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, settings);
  for (const name of parts) {
    if (name === 'memory') await train(`GBT of 5 trees, budget ${BUDGET_MB} MB`, millions, LARGE, 2);
    else await compare(COMPARED[name]);
  }
} finally {
  await stopStack(join(folder, 'stack'), { removeVolumes: true });
  await rm(folder, { recursive: true, force: true });
}
