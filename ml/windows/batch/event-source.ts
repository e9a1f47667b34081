/* A frame's rows as the events of a plan's windows. Its columns are found as a scorer finds a file's. */
import { InputError, quote, suggest } from '../../../core/errors.js';
import { asNumbers, numberColumn, type Column } from '../../columns/column.js';
import { concat } from '../../columns/concat.js';
import { fieldOf, namesOf, type Field } from '../../columns/schema.js';
import type { Frame } from '../../frame/frame.js';
import { extend } from '../../plan/operation.js';
import { LogicalPlan } from '../../plan/plan.js';
import type { ColumnStep } from '../../plan/step.js';
import { matchNames } from '../../spelling/names.js';
import type { WindowEvents, WindowPlan } from '../plan.js';

export interface EventSource {
  readonly partitionCount: number;
  load(index: number): Promise<WindowEvents>;
}

/** `reread` may change each of the frame's columns that the windows read. */
export function eventSource(
  plan: WindowPlan,
  frame: Frame,
  reread: (column: Column, field: Field) => Column = (column) => column,
): EventSource {
  const { source, operations, schema } = frame;
  let leafErrors = new Map<number, string>();
  // An event whose path cannot be followed counts all the same.
  const leafSteps = plan.reader.pathSteps(schema).map((step): ColumnStep => ({
    ...step,
    run: (inputs, rows) =>
      step.run(inputs, { ...rows, fail: (row, message) => leafErrors.set(row, message) }),
  }));
  const whole = extend(LogicalPlan.of(source.schema), operations).with(leafSteps);
  const available = namesOf(whole.schema);
  const matches = matchNames(namesOf(plan.reader.inputs), available);
  const fields = plan.reader.inputs.map(({ name }) => {
    const found = matches.get(name) ?? name;
    if (available.includes(found)) return fieldOf(whole.schema, found);
    throw new InputError(
      `there is no column ${quote(name)}, which a window reads. ${suggest(name, available)}`,
    );
  });
  const program = whole.compile(namesOf(fields));
  return {
    partitionCount: source.partitionCount,
    async load(index) {
      const loaded = await source.load(index, program.places);
      leafErrors = new Map();
      const partition = program.run(loaded);
      const columns = partition.columns.map((column, place) => reread(column, fields[place]));
      const events = plan.ofColumns(fields, { ...partition, columns });
      return leafErrors.size === 0
        ? events
        : { ...events, errors: new Map([...events.errors, ...leafErrors]) };
    },
  };
}

/** The partitions of each, one source after another. */
export function chainedEvents(sources: readonly EventSource[]): EventSource {
  const partitions = sources.flatMap((source) =>
    Array.from({ length: source.partitionCount }, (_, index) => ({ source, index })),
  );
  return {
    partitionCount: partitions.length,
    load: (at) => partitions[at].source.load(partitions[at].index),
  };
}

/** The events that are not `kept` lose their time, and so count in no window. */
export function onlyEvents(events: WindowEvents, isKept: (row: number) => boolean): WindowEvents {
  return { ...events, times: events.times.map((time, row) => (isKept(row) ? time : NaN)) };
}

export function joinedColumns(columns: readonly Column[]): Column {
  return columns.length === 1
    ? columns[0]
    : concat(columns.map((column) => ({ column, first: 0, end: column.length })));
}

export function joinedEvents(parts: readonly WindowEvents[]): WindowEvents {
  const errors = new Map<number, string>();
  let count = 0;
  for (const part of parts) {
    for (const [row, message] of part.errors) errors.set(count + row, message);
    count += part.count;
  }
  const groups = parts[0].groups.map((first, group) => {
    const joined = (kind: 'key' | 'values'): Column[] =>
      first[kind].map((_, place) => joinedColumns(parts.map((part) => part.groups[group][kind][place])));
    return { key: joined('key'), values: joined('values') };
  });
  return {
    count,
    times: asNumbers(joinedColumns(parts.map(({ times }) => numberColumn(times)))),
    groups,
    errors,
  };
}
