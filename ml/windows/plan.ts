/*
 * Turns raw events into what their windows need: a time, and for each key its values. Training and every scorer go
 * through it, so they count the same events. A value that cannot be computed is missing, and its event counts all the
 * same, with an error of its own. So what one window holds never depends on another, or on a model's other features.
 */
import { quote } from '../../core/errors.js';
import { asNumbers, type Column, type Partition } from '../columns/column.js';
import { namesOf, type Field, type Schema } from '../columns/schema.js';
import { exactKeys } from '../plan/exact-keys.js';
import { LogicalPlan } from '../plan/plan.js';
import type { Program } from '../plan/program.js';
import type { ColumnStep, PlanStep } from '../plan/step.js';
import type { InputReader } from '../scoring/input-reader.js';
import type { Aggregate } from './aggregates/index.js';
import type { WindowFeature } from './definition.js';
import { windowInputs } from './inputs.js';

export interface PlannedWindow {
  readonly field: Field;
  readonly aggregate: Aggregate;
  readonly overMs: number;
  readonly delayMs: number;
  /** Its place among its group's values. Absent for a count of all events. */
  readonly value?: number;
}

/** The windows of one key. An event is held once for all of them. */
export interface WindowGroup {
  readonly key: Schema;
  /** Each is a column of numbers or of texts. */
  readonly values: Schema;
  readonly windows: readonly PlannedWindow[];
  /** How far back its longest window goes, with its delay. */
  readonly reachMs: number;
}

/** Some events, as their windows see them. */
export interface WindowEvents {
  readonly count: number;
  /** In milliseconds. An event whose time is NaN has an error, and is in no window. */
  readonly times: Float64Array;
  /** For each of the plan's groups. An event that lacks any part of a key has empty windows there, and is in none. */
  readonly groups: readonly { readonly key: readonly Column[]; readonly values: readonly Column[] }[];
  /** By row, for those that have one. */
  readonly errors: ReadonlyMap<number, string>;
}

/** How raw events become the columns and features that windows may read. */
export interface RawEvents {
  readonly schema: Schema;
  /** None of them may leave a row out. */
  readonly steps: readonly PlanStep[];
  readonly readerOf: (inputs: Schema) => InputReader;
}

const outputOf = ({ outputs }: ColumnStep): Field => outputs[0];

function distinctBy<T>(items: readonly T[], nameOf: (item: T) => string): T[] {
  return [...new Map(items.map((item) => [nameOf(item), item])).values()];
}

export class WindowPlan {
  readonly groups: readonly WindowGroup[];
  /** The windows' columns, group after group. Whatever computes them gives them in this order. */
  readonly fields: Schema;
  readonly reachMs: number;
  /** Its `inputs` are the raw columns that the windows need. */
  readonly reader: InputReader;
  private readonly program: Program;
  private errors = new Map<number, string>();

  /** `id` is equal for plans that give equal windows, so it is what state is known by. All have one `time`. */
  constructor(
    readonly id: string,
    readonly features: readonly WindowFeature[],
    { schema, steps, readerOf }: RawEvents,
  ) {
    const prepared = LogicalPlan.of(schema).with(steps).schema;
    const all = features.map((feature) => ({ feature, ...windowInputs(prepared, feature) }));
    const keyName = ({ key }: { key: Schema }): string => JSON.stringify(namesOf(key).sort());
    const valuesOf = (members: typeof all): ColumnStep[] =>
      distinctBy(
        members.flatMap(({ value }) => value ?? []),
        (step) => outputOf(step).name,
      );

    this.groups = distinctBy(all, keyName).map(({ key }) => {
      const members = all.filter((each) => keyName(each) === keyName({ key }));
      const values = valuesOf(members).map(outputOf);
      const windows = members.map(({ feature: { aggregate, overMs, delayMs }, field, value }) => ({
        field,
        aggregate,
        overMs,
        delayMs,
        value: value && namesOf(values).indexOf(outputOf(value).name),
      }));
      return {
        key,
        values,
        windows,
        reachMs: Math.max(...windows.map(({ overMs, delayMs }) => overMs + delayMs)),
      };
    });
    this.fields = this.groups.flatMap(({ windows }) => windows.map(({ field }) => field));
    this.reachMs = Math.max(...this.groups.map(({ reachMs }) => reachMs));

    const [{ time }] = all;
    const wanted = [outputOf(time), ...this.groups.flatMap(({ key, values }) => [...key, ...values])];
    this.program = LogicalPlan.of(schema)
      .with([...steps, time, ...valuesOf(all)].map((step) => this.keepingRows(step)))
      .compile(namesOf(wanted), { onlyWhatIsNeeded: true });
    this.reader = readerOf(this.program.places.map((place) => schema[place]));
  }

  ofRows(rows: readonly object[]): WindowEvents {
    this.errors = new Map();
    return this.events({ index: 0, rows: rows.length, columns: this.reader.fromRows(rows, this.fail) });
  }

  /** `partition` has the columns of `reader.inputs`, with the types in `schema`, which may differ from training's. */
  ofColumns(schema: Schema, partition: Partition): WindowEvents {
    this.errors = new Map();
    return this.events({
      ...partition,
      columns: this.reader.fromColumns(schema, partition.columns, this.fail),
    });
  }

  private readonly fail = (row: number, message: string): void => {
    if (!this.errors.has(row)) this.errors.set(row, message);
  };

  private keepingRows(step: PlanStep): PlanStep {
    return 'run' in step
      ? { ...step, run: (inputs, rows) => step.run(inputs, { ...rows, fail: this.fail }) }
      : step;
  }

  private events(partition: Partition): WindowEvents {
    const [time, ...rest] = this.program.run(partition).columns;
    const times = asNumbers(time);
    for (let row = 0; row < times.length; row++) {
      if (!Number.isNaN(times[row])) continue;
      const name = quote(this.features[0].time);
      this.fail(
        row,
        `${name} is missing, or spells no time, and windows go by it. Give each event an ISO 8601 time there.`,
      );
    }
    const groups = this.groups.map(({ key, values }) => ({
      key: rest.splice(0, key.length).map((column, i) => exactKeys(key[i], column, this.fail)),
      values: rest.splice(0, values.length),
    }));
    return { count: partition.rows, times, groups, errors: this.errors };
  }
}
