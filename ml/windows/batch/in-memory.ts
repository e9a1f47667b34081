/* Windows over events that fit in this process's memory. */
import { setImmediate } from 'node:timers/promises';
import type { Column } from '../../columns/column.js';
import { namesOf } from '../../columns/schema.js';
import { rowsPerPartition, type Source } from '../../columns/source.js';
import { Frame } from '../../frame/frame.js';
import { extend } from '../../plan/operation.js';
import { LogicalPlan } from '../../plan/plan.js';
import { matchName } from '../../spelling/names.js';
import type { WindowEvents, WindowPlan } from '../plan.js';
import { eventErrorStep, zipped } from './columns.js';
import { chainedEvents, eventSource, type EventSource } from './event-source.js';
import { shuffledWindows, type Exchange, type Shuffle } from './shuffle.js';
import { sizesInMemory, type EventCount } from './sizes.js';

export function memoryExchange(): Exchange {
  const values = new Map<string, unknown>();
  return {
    write(entries) {
      for (const [name, value] of entries) values.set(name, value);
      return Promise.resolve();
    },
    read(names, isLastUse) {
      const found = names.map((name) => values.get(name));
      if (isLastUse) for (const name of names) values.delete(name);
      return Promise.resolve(found);
    },
  };
}

/** Does a round's items here, one after another. */
export function roundsInTurn(signal?: AbortSignal): Shuffle['round'] {
  return async (_name, count, work) => {
    const results = [];
    for (let item = 0; item < count; item++) {
      // Heartbeats and cancellations need the event loop.
      await setImmediate();
      signal?.throwIfAborted();
      results.push(await work(item));
    }
    return results;
  };
}

/** For a source that does not tell its rows. */
export function mostEventsIn({ partitionCount: partitions }: EventSource): EventCount {
  return { partitions, rows: partitions * rowsPerPartition(1) };
}

/** The columns of `batchSchema`, partition for partition. */
export function windowsInMemory(
  plan: WindowPlan,
  events: EventSource,
  signal?: AbortSignal,
): Promise<Source> {
  const sizes = sizesInMemory(mostEventsIn(events));
  return shuffledWindows(plan, events, { sizes, exchange: memoryExchange(), round: roundsInTurn(signal) });
}

/** The columns of `batchSchema` for a few events, whose windows cover only each other. */
export async function windowsAmong(plan: WindowPlan, events: WindowEvents): Promise<readonly Column[]> {
  const source = await windowsInMemory(plan, { partitionCount: 1, load: () => Promise.resolve(events) });
  return (await source.load(0, [...source.schema.keys()])).columns;
}

function sourceOf({ source, operations, schema }: Frame): Source {
  const plan = extend(LogicalPlan.of(source.schema), operations);
  return {
    schema,
    partitionCount: source.partitionCount,
    async load(index, places) {
      const program = plan.compile(places.map((place) => schema[place].name));
      return program.run(await source.load(index, program.places));
    },
  };
}

/**
 * The frame with a column for each of the plan's windows, in place of any of that name. They cover its rows and those of
 * the `history`. An action on it fails if one of its rows has no time.
 */
export async function frameWithWindows(
  frame: Frame,
  plan: WindowPlan,
  history: readonly Frame[] = [],
): Promise<Frame> {
  const events = chainedEvents([frame, ...history].map((each) => eventSource(plan, each)));
  const windows = await windowsInMemory(plan, events, frame.execution.signal);
  const names = namesOf(plan.fields);
  const own = frame.select(frame.columns.filter((name) => matchName(name, names) === undefined));
  return Frame.of(zipped(sourceOf(own), windows))
    .withExecution(frame.execution)
    .with({ op: 'transform', by: { plan: () => [eventErrorStep] } })
    .select(own.columns, names);
}
