import { quote } from '../../core/errors.js';
import {
  asNumbers,
  asVectors,
  denseColumn,
  toDense,
  type Column,
  type Partition,
} from '../columns/column.js';
import { isWindowInput } from '../columns/computed.js';
import { fieldOf, namesOf, type Schema } from '../columns/schema.js';
import { take, takeText } from '../columns/take.js';
import { textColumn } from '../columns/text.js';
import { rowReader, type Row, type Value } from '../columns/values.js';
import { LogicalPlan } from '../plan/plan.js';
import type { Program } from '../plan/program.js';
import { scoringSteps, sparing } from '../plan/scoring-steps.js';
import type { ColumnStep, Loss, StepRows, PlanStep } from '../plan/step.js';
import { withoutMissing } from '../spelling/missing-words.js';
import { mapIndexSteps, textUses, watched } from './categories.js';
import { computedInputsCheck } from './computed-inputs.js';
import { InputReader, type GivenColumns } from './input-reader.js';
import { noKnownField, type Notices } from './notices.js';
import { conventionsOf, type SourceHandling } from './preparation.js';

/** The model's output columns for one row, under the names that its params give them. */
export interface Prediction {
  prediction: number;
  rawPrediction?: number[];
  probability?: number[];
  /** Where the label was indexed. A retrain may renumber the classes, but these two keep their meaning. */
  predictedLabel?: string;
  probabilityByLabel?: Record<string, number>;
  [column: string]: Value | undefined;
}

/** `kept` is set where the scorer keeps features. */
export type RowResult = { prediction: Prediction; kept?: Row; error?: undefined } | { error: string };

/** A model's features that a scorer shows. */
export interface ShownFeatures {
  /** Given with each prediction, and so computed even if it does not need them. */
  readonly kept?: readonly string[];
  /** Handed to a call's `onFeature`, if they are computed. */
  readonly observed?: readonly string[];
}

/** Hears a feature's values in the rows that got as far as its step. Some of those may fail later. */
export type FeatureListener = (name: string, column: Column) => void;

/** One row out for each row in. A row with an error is missing in every column. */
export interface Scored {
  readonly columns: readonly Column[];
  readonly errors: readonly (string | null)[];
}

/** A binomial model scores two classes even if it saw one, and the other has no label. */
function labelledPart(column: Column, count: number): Column {
  const { length, size, values, nulls } = toDense(asVectors(column));
  if (size === count) return column;
  const part = values.filter((_, at) => at % size < count);
  return denseColumn(length, count, part, nulls);
}

function labelSteps(schema: Schema): ColumnStep[] {
  const prediction = schema.findLast(({ role }) => role === 'prediction');
  const probability = schema.findLast(({ role }) => role === 'probability');
  // An int is a cluster's number, which stands for no label.
  if (!prediction?.categories || prediction.type === 'int') return [];
  const { categories } = prediction;
  const labels = textColumn(categories);
  const lone: (Column | undefined)[] = [];
  const labelsOf = (indices: Float64Array): Column =>
    indices.length === 1 && indices[0] < categories.length
      ? (lone[indices[0]] ??= textColumn([categories[indices[0]]]))
      : takeText(labels, new Int32Array(indices));
  const steps: ColumnStep[] = [
    {
      inputs: [prediction.name],
      outputs: [{ name: 'predictedLabel', type: 'string' }],
      run: ([indices]) => [labelsOf(asNumbers(indices))],
    },
  ];
  if (probability?.size !== undefined && probability.size >= categories.length) {
    const field = {
      name: 'probabilityByLabel',
      type: 'vector',
      size: categories.length,
      keys: categories,
    } as const;
    steps.push({
      inputs: [probability.name],
      outputs: [field],
      run: ([column]) => [labelledPart(column, categories.length)],
    });
  }
  return steps.filter(({ outputs }) => !namesOf(schema).includes(outputs[0].name));
}

function observing(step: PlanStep, names: readonly string[], listener: FeatureListener): PlanStep {
  if (!('run' in step) || step.outputs.length !== 1 || !names.includes(step.outputs[0].name)) return step;
  const [{ name }] = step.outputs;
  return {
    ...step,
    run(inputs, rows) {
      const outputs = step.run(inputs, rows);
      listener(name, outputs[0]);
      return outputs;
    },
  };
}

/** A model's plan, compiled once for serving. A bad row fails alone. */
export class Scorer {
  readonly inputs: Schema;
  readonly outputs: Schema;
  /** A scored partition has these columns after the outputs. */
  readonly kept: Schema;
  readonly observed: Schema;
  /** Gives null for one of the training source's words for no value. Unset where it had none. */
  readonly present?: (value: unknown) => unknown;
  readonly reader: InputReader;
  private readonly program: Program;
  private readonly lacksComputed?: (row: object) => string | undefined;
  private readonly windows: Schema;
  /** Collects the warnings of the call that is running. */
  private notices?: Notices;
  private onFeature?: FeatureListener;
  private readonly lost = ({ column, cause, count, example }: Loss): void => {
    if (cause === 'unknown-key') this.notices?.addUnknownKeys(column, { count, first: example });
  };

  constructor(
    schema: Schema,
    ownSteps: readonly PlanStep[],
    origin: SourceHandling = {},
    { kept = [], observed = [] }: ShownFeatures = {},
  ) {
    if (origin.missing?.length) this.present = withoutMissing(origin.missing);
    // Only a recipe's model has a preparation. Any other answers as its `transform` does, which is as Spark does.
    const respells = origin.preparation !== undefined;
    const modelSteps = mapIndexSteps(ownSteps, (step, column) =>
      watched(step, respells, (unseen) => this.notices?.addUnseen(column, unseen)),
    ).map((step) => observing(step, observed, (name, column) => this.onFeature?.(name, column)));
    const labels = labelSteps(LogicalPlan.of(schema).with(modelSteps).schema);
    const { steps, outputs } = scoringSteps(schema, [...modelSteps, ...labels]);
    const plan = LogicalPlan.of(schema).with(sparing(kept, steps));
    this.outputs = plan.schema.filter(({ name }) => outputs.has(name));
    const fields = plan.schema;
    this.kept = kept
      .filter((name) => !namesOf(this.outputs).includes(name))
      .map((name) => fieldOf(fields, name));
    const computed = steps.flatMap((step) => ('run' in step ? step.outputs : []));
    this.observed = observed.map((name) => fieldOf([...computed, ...fields], name));
    this.program = plan.compile(namesOf([...this.outputs, ...this.kept]), { onlyWhatIsNeeded: true });
    this.inputs = this.program.places.map((place) => schema[place]);
    this.lacksComputed = computedInputsCheck(this.inputs.filter((field) => !isWindowInput(field)));
    this.windows = this.inputs.filter(isWindowInput);
    this.reader = new InputReader(
      this.inputs,
      conventionsOf(origin),
      textUses(ownSteps, origin.preparation ?? []),
      origin.paths,
    );
  }

  /** Values are read by the model's schema. An absent field is a missing value, and other fields are ignored. Whoever has history gives the windows in `given`. */
  scoreRows(
    rows: readonly unknown[],
    notices?: Notices,
    onFeature?: FeatureListener,
    given?: GivenColumns,
  ): RowResult[] {
    const errors = rows.map((row) =>
      typeof row === 'object' && row !== null && !Array.isArray(row)
        ? null
        : `a row must be an object with the model's columns as keys, not ${quote(row)}.`,
    );
    const objects = rows.map((row, i) => (errors[i] === null ? (row as object) : {}));
    // An absent window is no missing value, which says that there was nothing to cover.
    const lacksWindow = computedInputsCheck(this.windows.filter(({ name }) => !given?.has(name)));
    if (lacksWindow) objects.forEach((row, i) => (errors[i] ??= lacksWindow(row) ?? null));
    const { known } = this.reader;
    const warn = notices?.warn.bind(notices);
    const unknown: number[] = [];
    // A row may have no use but to give its windows a key and a time.
    if (!given?.size) objects.forEach((row, i) => errors[i] !== null || known.areIn(row) || unknown.push(i));
    const columns = this.reader.fromRows(objects, (row, message) => (errors[row] ??= message), warn, given);
    const scored = this.run({ index: 0, rows: rows.length, columns }, errors, warn, notices, onFeature);
    const { outputs, kept } = this;
    const read = rowReader(outputs, kept.length > 0 ? scored.slice(0, outputs.length) : scored);
    const readKept = kept.length > 0 ? rowReader(kept, scored.slice(outputs.length)) : undefined;
    for (let row = 0; this.lacksComputed && row < rows.length; row++) {
      const advice = objects[row] === rows[row] && this.lacksComputed(objects[row]);
      if (!advice) continue;
      if (errors[row] === null) warn?.(`a row lacks a column, which was scored as missing: ${advice}`);
      else errors[row] = `${errors[row]} ${advice}`;
    }
    for (const row of unknown) {
      const wrapper = known.wrapperIn(objects[row]);
      notices?.addUnknownRows(1, wrapper, known.names);
      if (wrapper !== undefined) errors[row] &&= `the row has ${noKnownField(wrapper, known.names)}`;
    }
    return errors.map((error, row) => {
      if (error !== null) return { error };
      const prediction = read(row) as Prediction;
      return readKept ? { prediction, kept: readKept(row) } : { prediction };
    });
  }

  /** `partition` holds the columns named in `inputs`, with the types in `schema`, which may differ from the model's. `errors` has those of the rows that have failed already. */
  scorePartition(
    schema: Schema,
    partition: Partition,
    warn?: StepRows['warn'],
    notices?: Notices,
    errors = new Array<string | null>(partition.rows).fill(null),
  ): Scored {
    const columns = this.reader.fromColumns(
      schema,
      partition.columns,
      (row, message) => (errors[row] ??= message),
      warn,
    );
    return { columns: this.run({ ...partition, columns }, errors, warn, notices), errors };
  }

  private run(
    partition: Partition,
    errors: (string | null)[],
    warn?: StepRows['warn'],
    notices?: Notices,
    onFeature?: FeatureListener,
  ): readonly Column[] {
    this.notices = notices;
    this.onFeature = onFeature;
    let dropped: Set<number> | undefined;
    const reject = (row: number, message: string): void => {
      errors[row] ??= message;
      (dropped ??= new Set()).add(row);
    };
    const { columns } = this.program.run(partition, reject, warn, notices && this.lost);
    if (errors.every((error) => error === null)) return columns;
    let kept = 0;
    const places = Int32Array.from(errors, (error, row) => {
      const place = dropped?.has(row) ? -1 : kept++;
      return error === null ? place : -1;
    });
    return columns.map((column) => take(column, places));
  }
}
