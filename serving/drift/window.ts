import type { Column } from '../../ml/columns/column.js';
import type { Field } from '../../ml/columns/schema.js';
import { getOwn, valueReader } from '../../ml/columns/values.js';
import { buildColumn } from '../../ml/plan/build-column.js';
import { binFinder, type ColumnProfile, type Profile } from '../../ml/profiling/profile-bins.js';
import type { InputReader } from '../../ml/scoring/input-reader.js';
import type { Conform } from '../../ml/spelling/conform.js';
import type { ServedModel } from '../models/served-model.js';
import type { ScoredBatch } from '../score-batch.js';
import { measureDrift, type ColumnDrift, type BinCounts } from './measure.js';

/** One column's values, counted in the bins of its profile. */
class ColumnTally implements BinCounts {
  missing = 0;
  readonly counts: number[];
  private readonly binOf: (value: unknown) => number;

  constructor(
    readonly trained: ColumnProfile,
    private readonly field: Field,
    private readonly pick: (row: object) => unknown = (row) => getOwn(row, field.name),
    private readonly conform: Conform = (value) => value,
  ) {
    this.counts = trained.counts.map(() => 0);
    this.binOf = binFinder(trained);
  }

  add(row: object): void {
    this.count(this.asModelReads(this.conform(this.pick(row))));
  }

  addColumn(column: Column): void {
    const read = valueReader(column, this.field);
    for (let row = 0; row < column.length; row++) this.count(read(row));
  }

  private count(value: unknown): void {
    if (value === null) this.missing++;
    else this.counts[this.binOf(value)]++;
  }

  /** A value of the wrong type counts as missing. */
  private asModelReads(value: unknown): unknown {
    const { field, trained } = this;
    if (value === undefined || value === null || Number.isNaN(value)) return null;
    if (!trained.bounds && !trained.values) return value;
    if (typeof value === (field.type === 'int' || field.type === 'double' ? 'number' : field.type))
      return value;
    return valueReader(
      buildColumn(field, [value], () => undefined),
      field,
    )(0);
  }
}

/** Some of the events that one model was given. Those that it refused count too: they are often the drift. */
export class Window {
  events = 0;
  private readonly inputs: ColumnTally[];
  private readonly features: ReadonlyMap<string, ColumnTally>;
  private readonly answers: ColumnTally[];

  constructor(
    readonly served: ServedModel,
    { inputs, features = [], prediction }: Profile,
  ) {
    const tallies = (
      profiles: readonly ColumnProfile[],
      fields: readonly Field[],
      reader?: InputReader,
    ): ColumnTally[] => {
      const places = new Map(fields.map(({ name }, place) => [name, place]));
      return profiles.flatMap((trained) => {
        const place = places.get(trained.name);
        return place === undefined
          ? []
          : new ColumnTally(trained, fields[place], reader?.pickerOf(place), reader?.conformerOf(place));
      });
    };
    this.inputs = tallies(inputs, served.scorer.inputs, served.scorer.reader);
    this.features = new Map(
      tallies(features, served.scorer.observed ?? []).map((tally) => [tally.trained.name, tally]),
    );
    this.answers = tallies(prediction ? [prediction] : [], served.scorer.outputs);
  }

  add({
    rows,
    outcomes,
    features = [],
    given,
  }: Pick<ScoredBatch, 'rows' | 'outcomes'> & Partial<ScoredBatch>): void {
    this.events += rows.length;
    for (const tally of this.inputs) {
      const column = given?.get(tally.trained.name);
      if (column) tally.addColumn(column);
      else for (const row of rows) tally.add(row);
    }
    for (const [name, column] of features) this.features.get(name)?.addColumn(column);
    for (const tally of this.answers)
      for (const outcome of outcomes) if (outcome.error === undefined) tally.add(outcome.prediction);
  }

  measure(threshold: number): ColumnDrift[] {
    return [...this.inputs, ...this.features.values(), ...this.answers].map((tally) =>
      measureDrift(tally.trained, tally, threshold),
    );
  }
}
