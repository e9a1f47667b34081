/* Files of earlier events, for a log that does not reach as far back as the windows. */
import { createHash } from 'node:crypto';
import { InputError, quote } from '../../core/errors.js';
import { FAULT_COLUMN } from '../../formats/reading.js';
import { namesOf, noSuchColumn } from '../../ml/columns/schema.js';
import { rowReader } from '../../ml/columns/values.js';
import type { Frame } from '../../ml/frame/frame.js';
import { matchName } from '../../ml/spelling/names.js';
import type { WindowEvents, WindowPlan } from '../../ml/windows/plan.js';
import type { WindowState } from '../../ml/windows/state/window-state.js';
import { fingerprintsOf, HistoryOverlap } from './overlap.js';

async function open(location: string, { reader }: WindowPlan): Promise<Frame> {
  const { readAt } = await import('../../formats/read.js');
  const { inputs, routes, conventions } = reader;
  const frame = await readAt(location, {
    // A key such as 007 must stay text.
    types: new Map(namesOf(inputs.filter(({ type }) => type === 'string')).map((name) => [name, 'string'])),
    scoring: inputs.map((field, place) => ({
      ...field,
      route: routes[place],
      conform: reader.conformerOf(place),
    })),
    missing: conventions.missing?.slice(),
  });
  const has = (name?: string): boolean => name !== undefined && matchName(name, frame.columns) !== undefined;
  const lacking = inputs.find(({ name }, place) => !has(name) && !has(routes[place]?.root));
  if (!lacking) return frame;
  const fields = frame.schema.filter(({ name }) => name !== FAULT_COLUMN);
  throw new InputError(
    `the history ${quote(location)} lacks what windows need: ${noSuchColumn(lacking.name, fields).message}`,
  );
}

async function* eventsIn(locations: readonly string[], plan: WindowPlan): AsyncGenerator<WindowEvents> {
  for (const location of locations) {
    const frame = await open(location, plan);
    let before = 0;
    for await (const partition of frame.partitions()) {
      const read = rowReader(frame.schema, partition.columns);
      const rows = Array.from({ length: partition.rows }, (_, row) => read(row));
      const events = plan.ofRows(rows);
      const faults = rows.map((row) => row[FAULT_COLUMN]);
      const bad = faults.findIndex(
        (fault, at) => typeof fault === 'string' || Number.isNaN(events.times[at]),
      );
      if (bad >= 0) {
        const fault = typeof faults[bad] === 'string' ? faults[bad] : events.errors.get(bad);
        throw new InputError(`row ${before + bad + 1} of the history ${quote(location)}: ${fault}`);
      }
      before += rows.length;
      yield events;
    }
  }
}

export class HistoryFiles {
  private constructor(
    private readonly locations: readonly string[],
    /** Of all that they give to the plan's windows. */
    readonly digest: string,
    readonly count: number,
    readonly earliestMs: number,
    readonly latestMs: number,
  ) {}

  /** Reads them through once, and holds nothing. */
  static async survey(locations: readonly string[], plan: WindowPlan): Promise<HistoryFiles> {
    const hash = createHash('sha256');
    let [count, earliestMs, latestMs] = [0, Infinity, -Infinity];
    for await (const events of eventsIn(locations, plan)) {
      count += events.count;
      hash.update(fingerprintsOf(events));
      for (const time of events.times)
        [earliestMs, latestMs] = [Math.min(earliestMs, time), Math.max(latestMs, time)];
    }
    return new HistoryFiles(locations, hash.digest('hex'), count, earliestMs, latestMs);
  }

  /** Adds the events from `fromMs` on. */
  async fill(state: WindowState, fromMs: number, onGrown: () => void): Promise<HistoryOverlap> {
    const parts: Float64Array[] = [];
    for await (const events of eventsIn(this.locations, state.plan)) {
      const skip = Uint8Array.from(events.times, (time) => Number(time < fromMs));
      state.add(events, skip);
      parts.push(fingerprintsOf(events).filter((_, row) => !skip[row]));
      onGrown();
    }
    const all = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
    parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
    return new HistoryOverlap(all.sort(), this.latestMs);
  }
}
