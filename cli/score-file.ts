import { InputError, quote, suggest, within } from '../core/errors.js';
import { readUnknownRowNote } from '../formats/jsonl/unknown-rows.js';
import type { ReadFromOptions } from '../formats/read.js';
import { FAULT_COLUMN } from '../formats/reading.js';
import { asNumbers, asText, type Column, type Partition } from '../ml/columns/column.js';
import { computedAdvice, isWindowInput } from '../ml/columns/computed.js';
import { parsePath } from '../ml/columns/path.js';
import { namesOf, noSuchColumn, placeOf, type Field, type Schema } from '../ml/columns/schema.js';
import { pickColumns, type Source } from '../ml/columns/source.js';
import { take } from '../ml/columns/take.js';
import { textColumn, textReader } from '../ml/columns/text.js';
import { rowReader } from '../ml/columns/values.js';
import { featuresOf } from '../ml/feature/derived/in-pipeline.js';
import type { Frame } from '../ml/frame/frame.js';
import type { Model } from '../ml/pipeline/model.js';
import { NoSuchField, pathFields, pathSteps, withPaths } from '../ml/plan/paths.js';
import type { ColumnStep, StepRows } from '../ml/plan/step.js';
import type { InputReader } from '../ml/scoring/input-reader.js';
import { noKnownField, Notices } from '../ml/scoring/notices.js';
import type { Scored, Scorer } from '../ml/scoring/scorer.js';
import { nestedIn, type ConformedField, type Conventions } from '../ml/spelling/conform.js';
import { matchName, matchNames, namesBeside } from '../ml/spelling/names.js';
import { countShort, eachEventError } from '../ml/windows/batch/columns.js';
import type { WindowPlan } from '../ml/windows/plan.js';
import { readInput, type InputFlags } from './input.js';
import type { Progress } from './progress.js';

const ERROR_COLUMN = 'error';

interface Scoring {
  /** Whether a row with none of the model's columns fails. */
  readonly isStrict?: boolean;
  readonly notices?: Notices;
  /** How the file's nested values are read, if not as the model alone would. */
  readonly reader?: InputReader;
  readonly keep?: OtherNames;
  /** Without it, the file must have a column for each window. */
  readonly windows?: ComputedWindows;
}

interface ComputedWindows {
  readonly plan: WindowPlan;
  /** The columns of `batchSchema`, for each of the file's partitions. */
  readonly source: Source;
}

/** The names to keep that are none of a model's `features`. */
interface OtherNames {
  readonly names: readonly string[];
  readonly features: readonly string[];
}

/** The model's scorer, which also gives the features among the names. */
export function keeping(
  model: Model,
  names: readonly string[] = [],
): { scorer: Scorer; kept: string[]; others: OtherNames } {
  const features = namesOf(featuresOf(model)?.fields ?? []);
  const kept = [...new Set(names.flatMap((name) => matchName(name, features) ?? []))];
  return {
    scorer: kept.length > 0 ? model.scorerShowing({ kept }) : model.scorer,
    kept,
    others: { names: names.filter((name) => matchName(name, features) === undefined), features },
  };
}

/** Every column of the file is kept anyway, so only a path adds one. */
function keptPathSteps(
  fields: Schema,
  { names, features }: OtherNames,
  missing?: readonly string[],
): ColumnStep[] {
  const paths = withPaths(fields, names, missing);
  const known = [...namesOf(fields), ...paths.columns];
  const unknown = names.find((name) => matchName(name, known) === undefined);
  if (unknown === undefined) return pathSteps(fields, paths);
  throw new InputError(
    `${quote(unknown)} is no feature of the model and no column of the file. ${suggest(unknown, [...features, ...known])}`,
  );
}

/** A field that no row has may be optional, but is more likely named otherwise. */
function warnOfAbsentFields(fields: Schema, leafSteps: readonly ColumnStep[], notices: Notices): void {
  for (const { name } of leafSteps.flatMap(({ outputs }) => outputs)) {
    try {
      pathFields(fields, [parsePath(name)]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // Any other fault is one of some rows, which fail by themselves.
      if (error instanceof NoSuchField)
        notices.warn(`column ${quote(name)} is missing in every row: ${error.message}`);
    }
  }
}

/** A file's rows with their predictions beside them, and a count of those that failed. */
export class ScoredFile {
  readonly schema: Schema;
  rows = 0;
  failed = 0;
  /** The rows with a window that reaches back past the earliest event. */
  short = 0;
  readonly notices: Notices;
  firstFailure?: { row: number; error: string };
  /** The file's own fields. A text file has one more, last, that says what is wrong with a malformed row. */
  private readonly fields: Schema;
  /** They take the model's paths out of the file's nested columns. */
  private readonly leafSteps: readonly ColumnStep[];
  private readonly keptSteps: readonly ColumnStep[];
  /** The file's fields, then those paths, and then the windows. */
  private readonly available: Schema;
  /** Of the model's inputs among those. */
  private readonly places: readonly number[];
  private readonly isStrict: boolean;
  private readonly windows?: ComputedWindows;

  constructor(
    private readonly scorer: Scorer,
    private readonly frame: Frame,
    name: string,
    { isStrict = false, notices = new Notices(), reader = scorer.reader, keep, windows }: Scoring = {},
  ) {
    [this.isStrict, this.notices] = [isStrict, notices];
    this.windows = windows;
    this.fields = frame.schema.filter((field) => field.name !== FAULT_COLUMN);
    this.leafSteps = within(name, () => reader.pathSteps(this.fields));
    const own = [...this.fields, ...this.leafSteps.flatMap(({ outputs }) => outputs)];
    this.available = [...own, ...(windows?.plan.fields ?? [])];
    this.places = within(`${name} lacks what the model needs`, () => {
      const isComputed = (field: Field): boolean => windows !== undefined && isWindowInput(field);
      const matches = matchNames(namesOf(scorer.inputs.filter((field) => !isComputed(field))), namesOf(own));
      const places = new Map(own.map((field, place) => [field.name, place]));
      return scorer.inputs.map((field) => {
        if (isComputed(field)) return own.length + placeOf(windows?.plan.fields ?? [], field.name);
        const place = places.get(matches.get(field.name) ?? field.name);
        if (place === undefined) throw noSuchColumn(field.name, this.fields, computedAdvice(field));
        return place;
      });
    });
    warnOfAbsentFields(this.fields, this.leafSteps, notices);
    this.keptSteps = keep
      ? within('--keep', () => keptPathSteps(this.fields, keep, reader.conventions.missing))
      : [];
    const given = [...this.fields, ...this.keptSteps.flatMap((step) => step.outputs)];
    const outputs: Schema = [
      ...scorer.outputs,
      ...scorer.kept.map((field) =>
        field.name === ERROR_COLUMN ? { ...field, name: `${ERROR_COLUMN}_input` } : field,
      ),
      { name: ERROR_COLUMN, type: 'string' },
    ];
    const names = namesBeside(namesOf(given), namesOf(outputs));
    this.schema = [...given.map((field, i) => ({ ...field, name: names[i] })), ...outputs];
  }

  async *partitions(onProgress: (rows: number) => void): AsyncGenerator<Partition> {
    const { fields, frame } = this;
    const names = [...namesOf(fields), ...frame.columns.filter((name) => name === FAULT_COLUMN)];
    for await (const partition of frame.partitions(names)) {
      const { columns, errors } = this.withFaults(
        await this.score(partition),
        partition.columns.at(fields.length),
      );
      errors.forEach((error, row) => {
        if (error === null) return;
        this.failed++;
        this.firstFailure ??= { row: this.rows + row + 1, error };
      });
      onProgress((this.rows += partition.rows));
      yield {
        ...partition,
        columns: [
          ...partition.columns.slice(0, fields.length),
          ...this.leavesOf(this.keptSteps, partition, () => undefined),
          ...columns,
          textColumn(errors),
        ],
      };
    }
  }

  private leavesOf(
    steps: readonly ColumnStep[],
    { rows: count, index, columns }: Partition,
    fail: StepRows['fail'],
  ): Column[] {
    const rows = { count, partition: index, skip: fail, fail, warn: this.notices.warn.bind(this.notices) };
    return steps.flatMap((step) =>
      step.run(
        step.inputs.map((name) => columns[placeOf(this.fields, name)]),
        rows,
      ),
    );
  }

  private async windowsOf({ index }: Partition, fail: StepRows['fail']): Promise<readonly Column[]> {
    if (!this.windows) return [];
    const { plan, source } = this.windows;
    const { columns } = await source.load(index, [...source.schema.keys()]);
    const [sinceStart, errors] = columns.slice(plan.fields.length);
    this.short += countShort(asNumbers(sinceStart), plan.reachMs);
    eachEventError(errors, fail);
    return columns.slice(0, plan.fields.length);
  }

  private async score(partition: Partition): Promise<Scored> {
    const { fields, places, notices } = this;
    const warn = notices.warn.bind(notices);
    const errors = new Array<string | null>(partition.rows).fill(null);
    const fail: StepRows['fail'] = (row, message) => (errors[row] ??= message);
    const leaves = this.leavesOf(this.leafSteps, partition, fail);
    const columns = [
      ...partition.columns.slice(0, fields.length),
      ...leaves,
      ...(await this.windowsOf(partition, fail)),
    ];
    const inputs = places.map((place) => this.available[place]);
    return this.scorer.scorePartition(
      inputs,
      pickColumns({ ...partition, columns }, places),
      warn,
      notices,
      errors,
    );
  }

  /** A model that fills missing values would score a malformed row all the same. */
  private withFaults(scored: Scored, faults: Column | undefined): Scored {
    if (!faults || asText(faults).bytes.length === 0) return scored;
    const faultAt = textReader(asText(faults));
    const { names } = this.scorer.reader.known;
    const errors = scored.errors.map((error, row) => {
      const fault = faultAt(row);
      const unknown = fault === null ? undefined : readUnknownRowNote(fault);
      if (!unknown) return fault ?? error;
      this.notices.addUnknownRows(1, unknown.wrapper, names);
      return this.isStrict || error !== null ? `the row has ${noKnownField(unknown.wrapper, names)}` : null;
    });
    const kept = Int32Array.from(errors, (error, row) => (error === null ? row : -1));
    return { columns: scored.columns.map((column) => take(column, kept)), errors };
  }
}

/** A file whose every row is wrapped lacks the columns, and the wrapper is what its user must hear of. */
async function checkIsNotWrapped({ known }: InputReader, frame: Frame, name: string): Promise<void> {
  if (known.areIn(Object.fromEntries(frame.columns.map((column) => [column, null])))) return;
  for await (const partition of frame.partitions()) {
    if (partition.rows === 0) continue;
    const cells = Object.entries(rowReader(frame.schema, partition.columns)(0));
    const row = cells.map(([key, cell]) => [key, typeof cell === 'string' ? nestedIn(cell) : null] as const);
    const wrapper = known.wrapperIn(Object.fromEntries(row));
    if (wrapper !== undefined) throw new InputError(`${name} has ${noKnownField(wrapper, known.names)}`);
    return;
  }
}

/** What the flags say of a file comes before what the model knows of its training data. */
function conventionsIn({ decimal, dateOrder, trim }: InputFlags): Conventions {
  return {
    ...((decimal === '.' || decimal === ',') && { decimal, groupsByPoints: decimal === ',' }),
    ...((dateOrder === 'dmy' || dateOrder === 'mdy') && { dateOrder }),
    ...(typeof trim === 'boolean' && { trim }),
  };
}

/** The model's reader, with what the flags add to it. */
export function readerFor({ reader }: { readonly reader: InputReader }, flags: InputFlags): InputReader {
  const missing = flags.missing && [...(reader.conventions.missing ?? []), ...flags.missing];
  return reader.following({ ...conventionsIn(flags), ...(missing && { missing }) });
}

/** Reads a file by the model's types, and as its training data was read. With no `scorer`, it is read only for the `windows`. */
export async function readToScore(
  {
    scorer,
    saved,
    windows,
  }: Pick<Model, 'saved'> & { readonly scorer?: Scorer; readonly windows?: WindowPlan },
  file: string,
  flags: InputFlags,
  progress: Progress,
  notices?: Notices,
): Promise<Frame> {
  const { notation } = saved.training;
  const readers = [scorer ?? [], windows ?? []].flat().map((each) => readerFor(each, flags));
  const [reader] = readers;
  const warn = flags.decimal ? undefined : notices?.warn.bind(notices);
  const seen = new Set<string>();
  const scoring = readers
    .flatMap((each) =>
      each.inputs.map((field, place): ConformedField => ({
        ...field,
        route: each.routes[place],
        conform: (value) => each.conformerOf(place)(value, warn),
      })),
    )
    .filter((field) => !(windows && isWindowInput(field)) && !seen.has(field.name) && seen.add(field.name));
  const missing = reader.conventions.missing?.slice();
  const trim = reader.conventions.trim ?? (reader.hasPaddedCategories ? false : undefined);
  // A code such as 007 must stay text, in every format.
  const texts = namesOf(scoring.filter(({ type }) => type === 'string'));
  const read = (asText: readonly string[], more: ReadFromOptions = {}): Promise<Frame> =>
    readInput(file, { ...flags, missing, ...(trim !== undefined && { trim }) }, progress, {
      types: new Map(asText.map((name) => [name, 'string'])),
      scoring,
      trainedOn: notation,
      ...more,
    });

  const frame = await read(texts).catch(async (error: unknown) => {
    if (!(error instanceof InputError) || !error.message.includes('Set decimal')) throw error;
    // The doubt may be about a column that the model does not read, which can pass through as text.
    const { columns } = await read(texts, { decimal: '.', onWarning: () => undefined });
    const matches = matchNames(namesOf(scoring), columns);
    const needed = new Set([FAULT_COLUMN, ...scoring.map(({ name }) => matches.get(name) ?? name)]);
    return read([...texts, ...columns.filter((name) => !needed.has(name))]);
  });
  await checkIsNotWrapped(readers[readers.length - 1], frame, file === '-' ? 'standard input' : file);
  return frame;
}
