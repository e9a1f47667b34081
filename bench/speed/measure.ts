/* How a workload is timed. The rules are the same for every contender. */
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { z } from 'zod';
import type { Arena, Name } from './arena.js';
import type { Contender, Request } from './contender.js';
import type { Options } from './options.js';
import type { Recipe, Workload } from './workloads.js';

export interface Timing {
  /** The median, or the faster of the two in the middle. */
  readonly seconds: number;
  readonly runs: number;
}

export interface Measurement extends Timing {
  readonly quality: number;
}

/** A first warm-up fits this share of the rows. Every warm-up fits this many boosted trees. */
export const WARM_UP = { share: 0.1, trees: 5 };
/** Events are timed in rounds, after one that is not. Spark's take thousands of times as long as ours. */
const EVENTS_PER_ROUND = { Millrace: 50_000, peer: 8 };

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const trained = z.object({ metrics: z.record(z.string(), z.number()) });

export function timingOf(times: readonly number[]): Timing {
  return { seconds: times.toSorted((a, b) => a - b)[(times.length - 1) >> 1], runs: times.length };
}

export async function repeat(
  { repeats, seconds }: Options,
  run: () => Promise<{ seconds: number }>,
): Promise<Timing> {
  const times: number[] = [];
  let spent = 0;
  do {
    times.push((await run()).seconds);
    spent += times[times.length - 1];
  } while (times.length < repeats && spent + Math.min(...times) <= seconds);
  return timingOf(times);
}

const loading = (path: string, { clean, split }: Recipe): Request => ({ action: 'load', path, clean, split });
const fitting = ({ stages }: Recipe): Request => ({ action: 'fit', stages, share: 1 });
const evaluating = ({ evaluate }: Recipe): Request => ({ action: 'evaluate', evaluator: evaluate[0] });

function warmingUp({ stages }: Recipe, share: number): Request {
  const brief = stages.map((stage) =>
    stage.type === 'GBTClassifier' ? { ...stage, maxIter: WARM_UP.trees } : stage,
  );
  return { action: 'fit', stages: brief, share };
}

async function load(contender: Contender, { table, recipe }: Workload, { tables }: Arena): Promise<void> {
  await contender.ensure(loading(await tables.pathOf(table), recipe));
}

export async function fitOnce(contender: Contender, workload: Workload, arena: Arena): Promise<void> {
  await load(contender, workload, arena);
  await contender.ensure(fitting(workload.recipe));
}

export async function timeFit(
  contender: Contender,
  workload: Workload,
  arena: Arena,
  warmUps: readonly number[] = [WARM_UP.share],
): Promise<Timing> {
  await load(contender, workload, arena);
  for (const share of warmUps) await contender.ask(warmingUp(workload.recipe, share));
  return repeat(arena.options, () => contender.ask(fitting(workload.recipe)));
}

/** They take turns, so that a machine whose speed drifts treats them alike. Each makes all of the repeats. */
export async function timeFitsInTurn(
  contenders: readonly Contender[],
  workload: Workload,
  arena: Arena,
): Promise<Timing[]> {
  for (const contender of contenders) {
    await load(contender, workload, arena);
    await contender.ask(warmingUp(workload.recipe, WARM_UP.share));
  }
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < arena.options.repeats; round++)
    for (const [i, contender] of contenders.entries())
      times[i].push((await contender.ask(fitting(workload.recipe))).seconds);
  return times.map(timingOf);
}

async function timeWarm(name: Name, workload: Workload, arena: Arena): Promise<Timing> {
  const contender = await arena.contender(name);
  // Spark's first fit of all the rows is still up to half as slow again as its later ones.
  if (workload.timed === 'fit') return timeFit(contender, workload, arena, [WARM_UP.share, 1]);
  const isEvent = workload.timed === 'event';
  const events = isEvent ? EVENTS_PER_ROUND[name === 'Millrace' ? name : 'peer'] : 1;
  const request: Request = isEvent ? { action: 'predict', events } : evaluating(workload.recipe);
  await fitOnce(contender, workload, arena);
  await contender.ask(request);
  const { seconds, runs } = await repeat(arena.options, () => contender.ask(request));
  return { seconds: seconds / events, runs };
}

/** Runs a new process up to a model that is saved in `folder`, and gives its time and its quality. */
type Process = (
  path: string,
  recipe: Recipe,
  folder: string,
) => Promise<{ seconds: number; quality: number }>;

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

function ourProcess(arena: Arena): Process {
  return async (path, recipe, folder) => {
    await writeFile(
      join(folder, 'recipe.json'),
      JSON.stringify({ name: 'bench', source: { path }, ...recipe }),
    );
    const options = { cwd: folder, env: arena.environment() };
    const start = performance.now();
    const args = [COMMAND, 'train', 'recipe.json', '--json'];
    const { stdout } = await promisify(execFile)(process.execPath, args, options);
    const seconds = secondsSince(start);
    return { seconds, quality: trained.parse(JSON.parse(stdout)).metrics[recipe.evaluate[0].metricName] };
  };
}

/** A peer's time ends as its model is saved, where ours runs until the process has ended. */
function peerProcess(name: Name, arena: Arena): Process {
  return (path, recipe, folder) =>
    arena.withNew(name, {}, async (contender) => {
      const start = performance.now();
      await contender.ask(loading(path, recipe));
      await contender.ask(fitting(recipe));
      const { value } = await contender.ask(evaluating(recipe));
      await contender.ask({ action: 'save', path: join(folder, 'model') });
      return { seconds: secondsSince(start), quality: value ?? NaN };
    });
}

async function measureProcess(name: Name, { table, recipe }: Workload, arena: Arena): Promise<Measurement> {
  const path = await arena.tables.pathOf(table);
  const run = name === 'Millrace' ? ourProcess(arena) : peerProcess(name, arena);
  let quality = NaN;
  const timing = await repeat(arena.options, async () => {
    // Our store would answer a second run from the first, so each has a new one.
    const folder = await mkdtemp(join(arena.folder, 'run-'));
    const outcome = await run(path, recipe, folder).finally(() => rm(folder, { recursive: true }));
    quality = outcome.quality;
    return outcome;
  });
  return { ...timing, quality };
}

export async function measure(name: Name, workload: Workload, arena: Arena): Promise<Measurement> {
  if (workload.timed === 'process') return measureProcess(name, workload, arena);
  const timing = await timeWarm(name, workload, arena);
  const { value } = await (await arena.contender(name)).ask(evaluating(workload.recipe));
  return { ...timing, quality: value ?? NaN };
}
