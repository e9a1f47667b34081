/* Writes a model as the folder that Spark's PipelineModel.load reads. */
import pMap from 'p-map';
import { InputError, quote, quoteAll, within } from '../../core/errors.js';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { fingerprint } from '../../ml/catalogue/encoding.js';
import { fieldOf, type ColumnType, type Schema } from '../../ml/columns/schema.js';
import { Model, type Training } from '../../ml/pipeline/model.js';
import type { Params } from '../../ml/pipeline/nested.js';
import { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import { isBuiltIn } from '../../ml/pipeline/registry.js';
import { definitionOf, type Stage } from '../../ml/pipeline/stage.js';
import type { HasSparkCounterpart, Transformer } from '../../ml/pipeline/transformer.js';
import { LogicalPlan } from '../../ml/plan/plan.js';
import { withStatements } from './first-statement.js';
import { columnsRead, columnsWritten } from './inputs.js';
import { metadataText } from './metadata.js';
import { SPARK_CLASSES } from './stages.js';

/** Spark 3.5 fails on a param that it does not know. None of these bears on a score. */
const LEFT_OUT = ['pruneTree', 'intermediateStorageLevel', 'parallelism'];
/** Spark refuses some of our columns' types, and in other places treats 1 and 1.0 differently. */
const TYPES_IN_SPARK: Partial<Record<string, Partial<Record<ColumnType, string>>>> = {
  Binarizer: { int: 'a double' },
  ImputerModel: { int: 'an integer' },
  StringIndexerModel: { int: 'an integer', double: 'a double', boolean: 'a string' },
};
const METADATA = 'metadata/part-00000';

/** The stage that gives the same columns in Spark. */
function counterpart<S extends Stage>(stage: S, schema: Schema): S | Transformer {
  const { bestModel } = stage.params as Params;
  if (bestModel instanceof Model) return counterpart(bestModel as Model, schema);
  return (stage as Partial<HasSparkCounterpart>).sparkCounterpart?.(schema) ?? stage;
}

/** Where a name has stood for several, the last comes first. A statement may have dropped any of them by the end. */
function everyColumnOf(model: Model): Schema {
  const { schema } = model.saved.training;
  const seen = [schema];
  let plan = LogicalPlan.of(schema);
  for (const step of model.plan(schema)) {
    if ('select' in step) seen.push(plan.schema);
    plan = plan.with([step]);
  }
  return [plan.schema, ...seen.toReversed()].flat();
}

function preparationNotes({ preparation = [], missing = [], reading }: Training): string[] {
  const steps = preparation.flatMap((step) => {
    if (step.op === 'rename') return step.names.map(([from, to]) => `rename ${quote(from)} to ${quote(to)}`);
    if (step.op === 'cast') return step.types.map(([name, type]) => `cast ${quote(name)} to ${type}`);
    return step.fills.map(([name, fill]) => `fill the gaps of ${quote(name)} with ${quote(fill)}`);
  });
  steps.unshift(...missing.map((word) => `read ${quote(word)} as null`));
  if (reading?.trim) steps.unshift('trim the spaces around text');
  if (steps.length === 0) return [];
  return [`The recipe's clean step has no Spark form. Before the model, in Spark: ${steps.join('; ')}.`];
}

class FolderWriter {
  readonly files = new Map<string, Uint8Array>();
  readonly problems: string[] = [];
  readonly notes = new Set<string>();
  private stagesNamed = 0;

  /** Spark needs uids that differ, also between two models that one pipeline may come to hold. */
  constructor(private readonly mark: string) {}

  /** `schema` has every column of the whole model. `folderFor` gives a folder from a uid, and ends in a slash. */
  add(given: Stage, schema: Schema, folderFor: (uid: string) => string): string {
    const stage = counterpart(given, schema);
    const uid = `${stage.type}_${this.mark}${this.stagesNamed++}`;
    try {
      this.write(stage, schema, uid, folderFor(uid));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.problems.push(`${stage.type}: ${error.message}`);
    }
    return uid;
  }

  private write(stage: Stage, schema: Schema, uid: string, folder: string): void {
    const form =
      isBuiltIn(stage.constructor) &&
      SPARK_CLASSES.find(({ stageClass }) => stageClass.definition.type === stage.type);
    if (!form)
      throw new InputError('it has no Spark form. Do its work before the model, or use built-in stages.');
    const definition = definitionOf(stage);
    const own = Object.entries(stage.params).filter(
      ([name]) => !LEFT_OUT.includes(name) && !definition.nested?.includes(name),
    );
    const params: Params = Object.fromEntries(own);
    const stored =
      stage instanceof Model ? form.storage?.save((stage as Model).saved.fitted, params) : undefined;
    let more = stored?.metadata;
    if (stage instanceof PipelineModel) params.stageUids = this.addStages(stage, schema, folder);
    if (stage.type === 'OneVsRestModel') more = this.addClasses(stage.params as Params, schema, folder);
    this.checkColumns(stage, schema);

    const text = metadataText({ className: form.className, uid, definition, params, more });
    for (const [name, bytes] of Object.entries(stored?.tables ?? {}))
      this.files.set(`${folder}${name}/part-00000.parquet`, bytes);
    this.files.set(folder + METADATA, Buffer.from(`${text}\n`));
  }

  private addStages({ stages, saved }: PipelineModel, schema: Schema, folder: string): string[] {
    for (const note of preparationNotes(saved.training)) this.notes.add(note);
    const digits = String(stages.length).length;
    return stages.map((stage, place) =>
      this.add(stage, schema, (uid) => `${folder}stages/${String(place).padStart(digits, '0')}_${uid}/`),
    );
  }

  private addClasses(params: Params, schema: Schema, folder: string): object {
    // PySpark runs each model as it is, and looks for its scores under the default name.
    const { featuresCol, predictionCol } = params;
    const rawPredictionCol = 'rawPrediction';
    if (params.rawPredictionCol !== rawPredictionCol)
      this.notes.add(
        `PySpark does not load OneVsRest's rawPredictionCol, and calls that column "${rawPredictionCol}".`,
      );
    const { classifier, models } = params as { classifier: Stage; models: Stage[] };
    this.add(classifier, schema, () => `${folder}classifier/`);
    models.forEach((model, label) => {
      const unwanted = ['probabilityCol', 'leafCol']
        .filter((name) => name in model.params)
        .map((name) => [name, ''] as const);
      const renamed = model.copy({
        featuresCol,
        rawPredictionCol,
        predictionCol,
        ...Object.fromEntries(unwanted),
      });
      this.add(renamed, schema, () => `${folder}model_${label}/`);
    });
    const labelMetadata = JSON.stringify({ ml_attr: { type: 'nominal', num_vals: models.length } });
    return { labelMetadata, numClasses: models.length };
  }

  private checkColumns(stage: Stage, schema: Schema): void {
    const odd = [...columnsRead(stage), ...columnsWritten(stage)].filter((name) => /[.`]/.test(name));
    if (odd.length > 0)
      throw new InputError(
        `Spark takes a dot or a backtick in ${quoteAll(odd)} for syntax. Rename such columns, and train again.`,
      );
    for (const name of columnsRead(stage)) {
      const wanted = TYPES_IN_SPARK[stage.type]?.[fieldOf(schema, name).type];
      if (wanted) this.notes.add(`In Spark, give ${quote(name)} to ${stage.type} as ${wanted}.`);
    }
  }
}

/** Writes nothing unless every stage has a Spark form. Gives what the user must still do in Spark. */
export async function exportSpark(model: Model, folder: ObjectStore): Promise<string[]> {
  const { training } = model.saved;
  const schema = everyColumnOf(model);
  const scoring = counterpart(model, schema);
  const whole =
    scoring instanceof PipelineModel ? scoring : new PipelineModel({ stages: [scoring] }, {}, training);
  const writer = new FolderWriter(fingerprint(model).slice(0, 10));
  const inSpark = within('cannot export the model', () => withStatements(whole, schema, TYPES_IN_SPARK));
  writer.add(inSpark.model, [...inSpark.fields, ...schema], () => '');
  if (writer.problems.length > 0)
    throw new InputError(
      `cannot export the model:${writer.problems.map((problem) => `\n  - ${problem}`).join('')}`,
    );
  if ((await folder.list('')).length > 0)
    throw new InputError(`${folder.locate()} is not empty. Name a new folder, or remove that one.`);

  // The root's metadata goes last, so that Spark cannot load an export that was cut short.
  const files = [...writer.files];
  await pMap(files.slice(0, -1), ([key, bytes]) => folder.put(key, bytes), { concurrency: PARALLEL_CALLS });
  await folder.put(...files[files.length - 1]);
  return [...inSpark.notes, ...writer.notes];
}
