/*
 * The live model's predictions, beside the test rows. It has its own renames, casts and fills, and may read columns
 * that the new recipe leaves out. So it is given each test row as the source had it, as a scorer would give it.
 */
import { InputError } from '../../core/errors.js';
import { classesOf, type ModelClasses } from '../../ml/classes/model-classes.js';
import {
  asNumbers,
  asVectors,
  denseColumn,
  numberColumn,
  toDense,
  type Column,
} from '../../ml/columns/column.js';
import { isWindowInput } from '../../ml/columns/computed.js';
import { parsePath } from '../../ml/columns/path.js';
import { namesOf, sizeOf, type Field, type Schema } from '../../ml/columns/schema.js';
import { take, takeText } from '../../ml/columns/take.js';
import { distinctTexts, textColumn } from '../../ml/columns/text.js';
import { valueReader } from '../../ml/columns/values.js';
import { rawInputsOf } from '../../ml/feature/derived/window-plans.js';
import { Frame } from '../../ml/frame/frame.js';
import { classNumber, UNKNOWN_CLASS } from '../../ml/frame/label-classes.js';
import type { Model } from '../../ml/pipeline/model.js';
import { extend, type Operation } from '../../ml/plan/operation.js';
import { pathFields } from '../../ml/plan/paths.js';
import { LogicalPlan } from '../../ml/plan/plan.js';
import type { Profile } from '../../ml/profiling/profile-bins.js';
import type { Scorer } from '../../ml/scoring/scorer.js';
import { matchNames } from '../../ml/spelling/names.js';
import { leniently } from '../../recipe/paths.js';
import { matchClasses } from './classes.js';

/** The live model, which a challenger is compared with. */
export interface Champion {
  readonly version: number;
  readonly model: Model;
  readonly profile?: Profile;
  /** The gate's metric, as its own run measured it. */
  readonly recorded?: number;
}

export interface TestRows {
  readonly source: Frame;
  /** The same rows, with a column for each path that the live model reads, and in the end for each of its windows. */
  readonly given: Frame;
  /** What made the test rows of the source's. */
  readonly operations: readonly Operation[];
  readonly test: Frame;
}

/** What a column of the new model's is called when the live model fills it. */
export const liveName = (name: string): string => `${name} (live model)`;

/** The places of a source partition's test rows. Cleaning and splitting keep partitions and their order. */
function testPlaces({ source, operations }: TestRows): (index: number) => Promise<Int32Array> {
  const program = extend(LogicalPlan.of(source.schema), operations).compile([]);
  return async (index) => {
    const partition = await source.source.load(index, program.places);
    const places = new Int32Array(partition.rows).map((_, row) => row);
    program.run(partition, (row) => (places[row] = -1));
    return places.filter((place) => place >= 0);
  };
}

/**
 * The new recipe may no longer list the live model's words for no value, so its source may still hold them. And the
 * new source may spell the `known` categories otherwise, which must not count against the live model.
 */
export function takeAsLiveReads(
  { present }: Pick<Scorer, 'present'>,
  known: readonly string[] | undefined,
  column: Column,
  field: Field,
  places: Int32Array,
): Column {
  const read = valueReader(column, field);
  const taken = take(
    column,
    present ? places.map((place) => (present(read(place)) === null ? -1 : place)) : places,
  );
  if (!known || taken.kind !== 'text') return taken;
  const { texts, codes } = distinctTexts(taken);
  const respelled = matchClasses(texts, known).map((place, i) => (place < 0 ? texts[i] : known[place]));
  return takeText(textColumn(respelled), codes);
}

/** Each of the live model's classes, by the new model's number for it. */
function renumbering(
  live: ModelClasses | undefined,
  fresh: ModelClasses | undefined,
): (index: number) => number {
  if (!live || !fresh) return (index) => index;
  const numbers = fresh.categories ? matchClasses(live.names, fresh.categories) : live.names.map(classNumber);
  return (index) => (numbers[index] >= 0 ? numbers[index] : NO_SUCH_CLASS);
}

/** A path that leads nowhere in this source gets no column, and so counts as an input that the source lacks. */
export function withPathsOf(live: Model, { source }: Frame, missing?: readonly string[]): Frame {
  const columns = namesOf(rawInputsOf(live)).filter((name) => {
    try {
      return parsePath(name).length > 1 && pathFields(source.schema, [name]).length > 0;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  });
  const plan = extend(LogicalPlan.of(source.schema), [leniently({ op: 'paths', columns, missing })]);
  const { schema } = plan;
  return Frame.of({
    schema,
    partitionCount: source.partitionCount,
    async load(index, places) {
      const program = plan.compile(places.map((place) => schema[place].name));
      return program.run(await source.load(index, program.places));
    },
  });
}

/** For each of the live model's `inputs`, its place in the source, or -1. Names match as they do in scoring. */
export function placesOfInputs(inputs: Schema, source: Frame): number[] {
  const names = namesOf(inputs);
  const matches = matchNames(names, source.columns);
  const places = new Map(source.columns.map((name, place) => [name, place]));
  return names.map((name) => places.get(matches.get(name) ?? name) ?? -1);
}

/** A class that the new model lacks. It differs from the number of any label, even of one that neither model knows. */
const NO_SUCH_CLASS = UNKNOWN_CLASS - 1;

/** The live model's output in the form of the new model's `field`. */
function translate(column: Column, field: Field, renumber: (index: number) => number): Column {
  // An int is a cluster's number, which no other model shares.
  if (field.type === 'int') return column;
  if (field.role === 'prediction')
    return numberColumn(asNumbers(column).map((value) => (Number.isNaN(value) ? NaN : renumber(value))));
  const { length, size, values, nulls } = toDense(asVectors(column));
  const wanted = sizeOf(field);
  const moved = new Float64Array(length * wanted).fill(field.role === 'probability' ? 0 : -Number.MAX_VALUE);
  for (let from = 0; from < size; from++) {
    const to = renumber(from);
    if (to < 0 || to >= wanted) continue;
    for (let row = 0; row < length; row++) moved[row * wanted + to] = values[row * size + from];
  }
  return denseColumn(length, wanted, moved, nulls);
}

export function outputLike(schema: Schema, role: Field['role']): number {
  return schema.findLastIndex((field) => field.role === role);
}

/** The test rows that the live model can score, with its version of each of `fields`, which `fitted` writes. */
export function withLivePredictions(
  rows: TestRows,
  { model, profile }: Champion,
  fitted: Model,
  fields: Schema,
): Frame {
  const { given: source, test } = rows;
  const { signal, onWarning } = test.execution;
  const live = model.scorer;
  const placesIn = testPlaces(rows);
  const renumber = renumbering(classesOf(model), classesOf(fitted));
  const categories = new Map(profile?.inputs.map(({ name, values }) => [name, values]));
  const inputs = placesOfInputs(live.inputs, source).map((place, i) => ({ field: live.inputs[i], place }));
  const inputSchema = inputs.map(({ place }) => source.schema[place]);
  const added = fields.map(({ name, type, size }) => ({ name: liveName(name), type, size }));

  return Frame.of({
    schema: [...test.schema, ...added],
    partitionCount: test.source.partitionCount,
    async load(index, wanted) {
      const places = await placesIn(index);
      const own = await test.source.load(index, [...test.schema.keys()]);
      if (own.rows !== places.length) throw new TypeError('the test rows do not line up with their source');
      const raw = await source.source.load(
        index,
        inputs.map(({ place }) => place),
      );
      const columns = inputs.map(({ field }, i) =>
        takeAsLiveReads(
          isWindowInput(field) ? {} : live,
          categories.get(field.name),
          raw.columns[i],
          inputSchema[i],
          places,
        ),
      );
      const outputs = live.scorePartition(inputSchema, { index, rows: own.rows, columns }).columns;
      const all = [
        ...own.columns,
        ...fields.map((field) => translate(outputs[outputLike(live.outputs, field.role)], field, renumber)),
      ];
      return { index, rows: own.rows, columns: wanted.map((place) => all[place]) };
    },
  })
    .withExecution({ signal, onWarning })
    .dropna(added.map(({ name }) => name));
}
