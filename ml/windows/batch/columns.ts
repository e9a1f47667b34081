/* The columns that a batch's windows come as, and how they join the rows that they are of. */
import { asNumbers, asText, type Column } from '../../columns/column.js';
import type { Field, Schema } from '../../columns/schema.js';
import type { Source } from '../../columns/source.js';
import type { ColumnStep } from '../../plan/step.js';
import { textReader } from '../../columns/text.js';
import type { WindowPlan } from '../plan.js';

/** In milliseconds. A window that reaches further back than this is short: it may lack events from before the data. */
export const SINCE_START: Field = { name: 'time since the earliest event (windows)', type: 'double' };
/** Missing for an event with none. */
export const EVENT_ERROR: Field = { name: 'error in the event (windows)', type: 'string' };

export function batchSchema({ fields }: WindowPlan): Schema {
  return [...fields, SINCE_START, EVENT_ERROR];
}

export function countShort(sinceStart: Float64Array, reachMs: number): number {
  let count = 0;
  for (let row = 0; row < sinceStart.length; row++) if (sinceStart[row] < reachMs) count++;
  return count;
}

/** Calls `fail` for each row of an `EVENT_ERROR` column that has one. */
export function eachEventError(column: Column, fail: (row: number, message: string) => void): void {
  const errors = asText(column);
  if (errors.offsets[errors.length] === errors.offsets[0]) return;
  const read = textReader(errors);
  for (let row = 0; row < errors.length; row++) {
    const message = read(row);
    if (message !== null) fail(row, message);
  }
}

/** Fails the rows that have an error. */
export const eventErrorStep: ColumnStep = {
  inputs: [EVENT_ERROR.name],
  outputs: [],
  skipsRows: true,
  run([errors], rows) {
    eachEventError(errors, rows.fail);
    return [];
  },
};

/** The columns of both, which have the same rows in each of the first one's partitions. */
export function zipped(left: Source, right: Omit<Source, 'partitionCount'>): Source {
  const width = left.schema.length;
  return {
    schema: [...left.schema, ...right.schema],
    partitionCount: left.partitionCount,
    async load(index, places) {
      const ofLeft = places.filter((place) => place < width);
      const ofRight = places.filter((place) => place >= width).map((place) => place - width);
      const first = ofLeft.length > 0 || ofRight.length === 0 ? await left.load(index, ofLeft) : undefined;
      const second = ofRight.length > 0 ? await right.load(index, ofRight) : undefined;
      if (first && second && first.rows !== second.rows)
        throw new TypeError('the windows do not line up with their rows');
      const [lefts, rights] = [first, second].map((part) => [...(part?.columns ?? [])]);
      const columns = places.flatMap((place) => (place < width ? lefts : rights).splice(0, 1));
      return { index, rows: first?.rows ?? second?.rows ?? 0, columns };
    },
  };
}

/** Leaves out the rows for which a window that reaches so far back is short. */
export function fullWindowsStep(reachMs: number): ColumnStep {
  return {
    inputs: [SINCE_START.name],
    outputs: [],
    skipsRows: true,
    run([column], rows) {
      const sinceStart = asNumbers(column);
      for (let row = 0; row < rows.count; row++)
        if (sinceStart[row] < reachMs) rows.skip(row, 'it has a short window.');
      return [];
    },
  };
}
