/* A source's windows, as a dataset with a row for each of its rows. */
import pMap from 'p-map';
import { PARALLEL_CALLS } from '../../infra/object-store/object-store.js';
import type { Source } from '../../ml/columns/source.js';
import { Frame } from '../../ml/frame/frame.js';
import { memoryBudget } from '../../ml/runner/execution.js';
import type { EventSource } from '../../ml/windows/batch/event-source.js';
import { roundsInTurn, windowsInMemory } from '../../ml/windows/batch/in-memory.js';
import { shuffledWindows, type Exchange, type Shuffle } from '../../ml/windows/batch/shuffle.js';
import { fitsInMemory, sizesWithin } from '../../ml/windows/batch/sizes.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import type { StepContext } from '../../runtime/context.js';
import { storeFrame } from '../../runtime/frames.js';
import type { Journal } from '../../runtime/journal.js';
import { spread, spreads } from '../../runtime/spread.js';
import {
  datasetId,
  findDataset,
  openDataset,
  type Dataset,
  type Lineage,
} from '../../store/datasets/datasets.js';
import { partitionCacheOf } from '../../store/datasets/partition-cache.js';
import { CorruptError } from '../../store/documents.js';
import { memoize } from '../../store/runs/results.js';

/** The entries' names start with `start`. */
export function journalExchange(journal: Journal, start: string): Exchange {
  const options = { concurrency: PARALLEL_CALLS };
  const read = async (name: string): Promise<unknown> => {
    const found = await journal.read(start + name);
    if (found) return found.value;
    throw new CorruptError(
      `the checkpoint ${start}${name} is missing or damaged. Retry the run: it will be made anew.`,
    );
  };
  return {
    async write(entries) {
      await pMap(entries, ([name, value]) => journal.write(start + name, value), options);
    },
    read: (names) => pMap(names, read, options),
  };
}

function spreadRounds(context: StepContext, start: string, bytes: number): Shuffle['round'] {
  const inTurn = roundsInTurn(context.signal);
  return async (name, count, work) => {
    const parts = await spread(context, {
      name: start + name,
      count,
      bytes,
      run: ({ first, end }) =>
        inTurn(name, end - first, (item) => {
          context.report(`windows: ${name}, part ${first + item + 1} of ${count}`);
          return work(first + item);
        }),
    });
    return parts.flat();
  };
}

async function storeWindows(
  context: StepContext,
  data: Dataset,
  lineage: Lineage,
  plan: WindowPlan,
  events: EventSource,
): Promise<Dataset> {
  const { store, runId, journal, signal } = context;
  const count = { rows: data.rows, partitions: events.partitionCount };
  const budget = memoryBudget() - (partitionCacheOf(store)?.bytes ?? 0);
  if (
    !spreads(context, { count: count.partitions, bytes: data.bytes }) &&
    fitsInMemory(plan, count, budget)
  ) {
    context.report('computing windows');
    return storeFrame(context, lineage, async () => Frame.of(await windowsInMemory(plan, events, signal)));
  }
  const start = `windows-${datasetId(lineage)}-`;
  // Workers may have different budgets, and must cut the work alike.
  const sizes = await memoize(store, runId, `${start}sizes`, () =>
    Promise.resolve(sizesWithin(plan, count, budget)),
  );
  const shuffle = {
    sizes,
    exchange: journalExchange(journal, start),
    round: spreadRounds(context, start, data.bytes),
  };
  const make = async (): Promise<Frame> => Frame.of(await shuffledWindows(plan, events, shuffle));
  const dataset = await storeFrame(context, lineage, make, data.bytes);
  await journal.remove(await journal.names(start));
  return dataset;
}

/** `events` are the rows of `data`. `basis` is whatever else than the plan decides how they are read. */
export async function storedWindows(
  context: StepContext,
  data: Dataset,
  plan: WindowPlan,
  events: EventSource,
  basis: Lineage,
): Promise<Source> {
  const lineage = { from: data.id, windows: plan.id, ...basis };
  const find = (): Promise<Dataset | undefined> => findDataset(context.store, datasetId(lineage));
  const dataset =
    (await find()) ??
    (await storeWindows(context, data, lineage, plan, events).catch(async (error: unknown) => {
      // Another attempt may have finished, and removed the pieces that this one was reading.
      const found = error instanceof CorruptError && (await find());
      if (found) return found;
      throw error;
    }));
  return (await openDataset(context.store, dataset)).source;
}
