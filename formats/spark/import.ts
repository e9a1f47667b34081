/* Turns what Spark saved into our stages. A model needs the schema that it reads, so they are built in order. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, within } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import type { Schema } from '../../ml/columns/schema.js';
import { ImputerModel } from '../../ml/feature/imputing/imputer.js';
import { toJson } from '../../ml/pipeline/json.js';
import { Model, type ModelClass } from '../../ml/pipeline/model.js';
import { mapNested, type Params } from '../../ml/pipeline/nested.js';
import { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import { allStages, definitionOf, type Stage } from '../../ml/pipeline/stage.js';
import type { Transformer } from '../../ml/pipeline/transformer.js';
import { slicingByIndex } from './feature-names.js';
import { columnsRead, inferInputs, leavesOf, selectionIn, type InputTypes } from './inputs.js';
import { importedValue, isDefault, parseSparkJson } from './metadata.js';
import { FolderReader, type SavedStage } from './read-folder.js';

export interface Imported {
  /** A model, or an estimator that is still to be fitted. */
  readonly stage: Stage;
  readonly sparkVersion: string;
  /** What the user should check. */
  readonly notes: readonly string[];
}

const SAVED_PARTS = ['metadata', 'data', 'stages', 'bestModel', 'estimator', 'classifier'];

const savedMaps = z.array(z.array(z.object({ parent: z.string(), name: z.string(), value: z.unknown() })));

function only(saved: SavedStage, param: string): SavedStage {
  const part = saved.parts[param]?.at(0);
  if (!part) throw new InputError(`its ${param} could not be read.`);
  return part;
}

class Builder {
  readonly notes: string[] = [];
  private readonly byUid = new Map<string, Stage>();
  private readonly built: Stage[] = [];

  constructor(private readonly searchProblems: readonly string[]) {}

  unfitted(saved: SavedStage): Stage {
    const { stageClass } = saved.form;
    if (stageClass.definition.fitted)
      throw new InputError(
        `${saved.path}: a recipe cannot hold a fitted ${stageClass.definition.type}. Put its estimator there.`,
      );
    const params = saved.parts.stages
      ? { stages: saved.parts.stages.map((part) => this.unfitted(part)) }
      : { ...saved.params, ...this.estimatorsIn(saved) };
    const stage = new stageClass(params as never);
    this.byUid.set(saved.uid, stage);
    return stage;
  }

  fitted(saved: SavedStage, schema: Schema): Transformer {
    const { stages, bestModel, models } = saved.parts;
    const read = new Set(leavesOf(saved).flatMap((leaf) => [...columnsRead(leaf), leaf.params.labelCol]));
    const hasStatement = leavesOf(saved).some(selectionIn);
    const make = (params: Params): Transformer =>
      new (saved.form.stageClass as ModelClass & typeof saved.form.stageClass)(params, saved.fitted, {
        schema: schema.filter(({ name }) => hasStatement || read.has(name)),
      });
    if (stages) return make({ stages: this.inOrder(stages, schema) });
    if (bestModel) return this.searched(saved, this.fitted(bestModel[0], schema), make);
    if (models)
      return make({
        ...saved.params,
        ...this.estimatorsIn(saved),
        models: models.map((model) => this.fitted(model, schema)),
      });
    const isSlicer = saved.form.className === 'feature.VectorSlicer';
    const stage = make(isSlicer ? slicingByIndex(saved.params, this.built, schema) : saved.params);
    this.built.push(stage);
    return stage;
  }

  private inOrder(stages: readonly SavedStage[], given: Schema): Transformer[] {
    let schema = given;
    return stages.map((saved) => {
      const stage = this.fitted(saved, schema);
      schema = within(saved.path, () => stage.transformSchema(schema));
      return stage;
    });
  }

  private searched(
    saved: SavedStage,
    bestModel: Transformer,
    make: (params: Params) => Transformer,
  ): Transformer {
    try {
      if (this.searchProblems.length > 0) throw new InputError(this.searchProblems.join(' '));
      return make({
        ...new saved.form.unfitted({ ...saved.params, ...this.estimatorsIn(saved) } as never).params,
        bestModel,
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.notes.push(`Only the best model of the search is kept, which scores the same. ${error.message}`);
      return bestModel;
    }
  }

  /** The params of OneVsRest and of a search that Spark keeps in folders, or addresses by uid. */
  private estimatorsIn(saved: SavedStage): Params {
    if (saved.parts.classifier) return { classifier: this.unfitted(only(saved, 'classifier')) };
    if (!saved.parts.estimator) return {};
    const estimator = this.unfitted(only(saved, 'estimator'));
    const estimatorParamMaps = checked(savedMaps, saved.params.estimatorParamMaps, 'estimatorParamMaps').map(
      (map) =>
        map.map(({ parent, name, value }) => {
          const stage = this.byUid.get(parent);
          if (!stage)
            throw new InputError(
              `estimatorParamMaps names ${quote(parent)}, which is no part of the estimator.`,
            );
          const given = typeof value === 'string' ? parseSparkJson(value, 'estimatorParamMaps') : value;
          return stage.override({ [name]: importedValue(name, given) });
        }),
    );
    return { estimator, estimatorParamMaps, evaluator: this.unfitted(only(saved, 'evaluator')) };
  }
}

/** A guess that can change a score without an error. */
function imputerNotes(model: Model, corrections: InputTypes): string[] {
  const guessed = model.inputSchema.filter(
    ({ name, type }) => type === 'double' && !Object.hasOwn(corrections, name),
  );
  return allStages(model)
    .flatMap((stage) => (stage instanceof ImputerModel ? Object.entries(stage.surrogates) : []))
    .filter(([column, fill]) => !Number.isInteger(fill) && guessed.some(({ name }) => name === column))
    .map(
      ([column, fill]) =>
        `Imputer fills ${quote(column)} with ${fill}. If that column held integers, Spark used ${Math.trunc(fill)}: give it the type int.`,
    );
}

function buildModel(saved: SavedStage, builder: Builder, corrections: InputTypes): Model {
  const { schema, doubts } = inferInputs(saved, corrections);
  const stage = builder.fitted(saved, schema);
  const model =
    stage instanceof Model ? (stage as Model) : new PipelineModel({ stages: [stage] }, {}, { schema });
  model.transformSchema(model.inputSchema);
  builder.notes.push(...imputerNotes(model, corrections));
  builder.notes.push(...model.inputSchema.flatMap(({ name }) => doubts.get(name) ?? []));
  return model;
}

/** Tells a wrong path from an incomplete copy, whose remedy is another. */
async function checkPath(folder: ObjectStore, place: string): Promise<void> {
  const names = await folder.list('');
  if (names.some((name) => SAVED_PARTS.includes(name))) return;
  const found = names.length === 0 ? 'it is not a folder with files in it' : 'it has no "metadata" folder';
  throw new InputError(`${place}: ${found}. Give the path that Spark's save() was given.`);
}

/** `howToCorrect` names the flag or the option that gives `corrections`. */
export async function importSpark(
  folder: ObjectStore,
  corrections: InputTypes,
  howToCorrect: string,
): Promise<Imported> {
  const place = `cannot import ${folder.locate()}`;
  await checkPath(folder, place);
  const reader = new FolderReader(folder);
  const saved = await reader.read();
  if (!saved || reader.problems.length > 0)
    throw new InputError(`${place}:${reader.problems.map((problem) => `\n  - ${problem}`).join('')}`);
  const builder = new Builder(reader.searchProblems);
  const about = { sparkVersion: saved.metadata.sparkVersion, notes: builder.notes };
  if (saved.form.stageClass.definition.model)
    return { ...about, stage: within(place, () => builder.unfitted(saved)) };
  if (saved.form.className.startsWith('evaluation.'))
    throw new InputError(`${place}: it holds an evaluator. Give a model or a pipeline.`);
  try {
    return { ...about, stage: buildModel(saved, builder, corrections) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${place}: ${error.message}\nSpark does not save the inputs' types. Correct one with ${howToCorrect}.`,
    );
  }
}

/** A stage as a recipe writes it, less the params that have their defaults. */
export function recipeEntry(stage: Stage): Params {
  const definition = definitionOf(stage);
  const params = Object.entries(mapNested(stage.params, definition, (inner) => recipeEntry(inner as Stage)))
    .filter(([name, value]) => !isDefault(definition, name, value))
    .map(([name, value]): [string, unknown] => [
      name,
      definition.nested?.includes(name) ? value : toJson(value),
    ]);
  return { type: stage.type, ...Object.fromEntries(params) };
}
