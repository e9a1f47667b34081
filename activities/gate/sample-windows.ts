/*
 * The windows of the serving check's sample, whose rows cover only each other. They are computed twice: from the rows
 * as training reads them, and from the events as a scorer does. So a key or a time that is read in two ways shows as skew.
 */
import { parseRowJson } from '../../ml/spelling/row-json.js';
import { numberColumn, type Partition } from '../../ml/columns/column.js';
import { memorySource } from '../../ml/columns/source.js';
import { rowReader } from '../../ml/columns/values.js';
import { Frame } from '../../ml/frame/frame.js';
import { batchSchema, SINCE_START } from '../../ml/windows/batch/columns.js';
import { eventSource, onlyEvents } from '../../ml/windows/batch/event-source.js';
import { windowsAmong } from '../../ml/windows/batch/in-memory.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import type { RecipeWindows } from '../../recipe/recipe-windows.js';
import type { EventSample } from './source-sample.js';

export interface SampleWindows {
  /** The sample's, with the windows' columns. */
  readonly rows: Partition;
  /** What a scorer would add to an event. */
  readonly ofEvent?: (row: number) => object;
}

function parsedEvents({ events, folders }: EventSample): (object | undefined)[] {
  return events.map((json) => {
    try {
      return json === null ? undefined : { ...folders, ...(parseRowJson(json) as object) };
    } catch {
      // The check itself tells of an event that cannot be parsed.
      return undefined;
    }
  });
}

/** `rows` are the sample's, in the source's schema. `served` is the published model's plan. */
export async function sampleWindows(
  { plan, events: { source, operations } }: RecipeWindows,
  served: WindowPlan | undefined,
  sample: EventSample,
  rows: Partition,
): Promise<SampleWindows> {
  const events = parsedEvents(sample);
  const isEvent = (row: number): boolean => events[row] !== undefined;
  const frame = operations.reduce(
    (soFar, each) => soFar.with(each),
    Frame.of(memorySource(source.schema, [rows])),
  );
  const trained = await windowsAmong(plan, onlyEvents(await eventSource(plan, frame).load(0), isEvent));
  // No rule is to drop a row because the sample is short.
  const never = numberColumn(new Float64Array(rows.rows).fill(Infinity));
  const added = trained.with(batchSchema(plan).indexOf(SINCE_START), never);
  const whole = { ...rows, columns: [...rows.columns, ...added] };
  if (!served) return { rows: whole };
  const scored = await windowsAmong(served, served.ofRows(events.map((event) => event ?? {})));
  return { rows: whole, ofEvent: rowReader(served.fields, scored.slice(0, served.fields.length)) };
}
