import { z } from 'zod';
import { within } from '../../core/errors.js';
import { fieldOf, namesOf, type Field, type Schema } from '../columns/schema.js';
import { listField, plainField } from '../columns/sql-fields.js';
import { extend, operationSteps, type Operation } from '../plan/operation.js';
import { routeOf } from '../plan/paths.js';
import { LogicalPlan } from '../plan/plan.js';
import type { ColumnStep, PlanStep } from '../plan/step.js';
import { InputReader } from '../scoring/input-reader.js';
import {
  conventionsOf,
  handlingOf,
  preparationFor,
  type Preparation,
  type SourceNotation,
} from '../scoring/preparation.js';
import { Model } from './model.js';
import { selectionOf, typedAsTrained } from './selecting.js';
import { allStages } from './stage.js';
import { Transformer } from './transformer.js';

const params = z.strictObject({
  stages: z
    .array(
      z.custom<Transformer>((stage) => stage instanceof Transformer, 'must be a transformer or a model.'),
    )
    .describe('The fitted stages, in the order that they run.'),
});

const fitted = z.object({});

/** Takes out the steps that depend on absent columns. */
function stepsWithout(absentColumns: readonly string[], steps: readonly PlanStep[]): PlanStep[] {
  let absent = new Set(absentColumns);
  return steps.flatMap((step): PlanStep | [] => {
    if ('select' in step) {
      const select = step.select.filter((name) => !absent.has(name));
      absent = new Set(step.select.filter((name) => absent.has(name)));
      return { select };
    }
    if ('rename' in step) {
      const rename = step.rename.filter(([from]) => !absent.has(from));
      const newNames = new Map(step.rename);
      absent = new Set(Array.from(absent, (name) => newNames.get(name) ?? name));
      return { rename };
    }
    if (!step.inputs.some((name) => absent.has(name))) return step;
    for (const { name } of step.outputs) absent.add(name);
    return [];
  });
}

/**
 * A fitted pipeline.
 *
 * @example
 * ```ts
 * import { Frame, LinearRegression, Pipeline, VectorAssembler } from 'millrace';
 *
 * const line = Frame.fromRows([1, 2, 3].map((x) => ({ x, label: 2 * x })));
 * const assembler = new VectorAssembler({ inputCols: ['x'], outputCol: 'features' });
 * const model = await new Pipeline({ stages: [assembler, new LinearRegression()] }).fit(line);
 * console.log(model.stages.map(({ type }) => type)); // [ 'VectorAssembler', 'LinearRegressionModel' ]
 * console.log(model.transform(line).columns); // [ 'x', 'label', 'features', 'prediction' ]
 * ```
 */
export class PipelineModel extends Model<typeof params, z.infer<typeof fitted>> {
  static readonly definition = { type: 'PipelineModel', params, nested: ['stages'], fitted };

  get stages(): readonly Transformer[] {
    return this.params.stages;
  }

  /** New data has no label, so what only the label feeds is left out when its column is absent. */
  protected steps(nested: Schema): PlanStep[] {
    const leaves = this.leafSteps(nested);
    const schema = [...nested, ...leaves.flatMap(({ outputs }) => outputs)];
    const given = new Set(namesOf(schema));
    const absent = this.training.schema.filter(({ name }) => !given.has(name));
    const lacking = absent.length > 0 ? this.inputSchema.find(({ name }) => !given.has(name)) : undefined;
    if (lacking) within(this.type, () => fieldOf(schema, lacking.name));

    const operations: Operation[] = [
      ...(this.training.preparation ?? []),
      ...this.stages.map((by) => ({ op: 'transform' as const, by })),
    ];
    const typed = allStages(this).some(selectionOf)
      ? typedAsTrained(schema, this.training.schema, () => this.inputSchema, conventionsOf(this.training))
      : { schema, steps: [] };
    let plan = LogicalPlan.of([...typed.schema, ...absent]);
    const steps = operations.flatMap((operation) => {
      const added = operationSteps(operation, plan.schema);
      plan = plan.with(added);
      return added;
    });
    return [...leaves, ...typed.steps, ...stepsWithout(namesOf(absent), steps)];
  }

  /** Adds the paths that a frame has no column for. They keep their trained types, whatever its reader inferred. */
  private leafSteps(schema: Schema): ColumnStep[] {
    const { paths } = this.training;
    if (!paths) return [];
    const given = new Set(namesOf(schema));
    const absent = this.training.schema.filter(({ name }) => !given.has(name));
    return new InputReader(absent, conventionsOf(this.training), new Map(), paths).pathSteps(schema);
  }

  /** @internal Each stage has already checked its steps, and put its name in their errors. */
  override plan(schema: Schema): PlanStep[] {
    return this.steps(schema);
  }

  /** @internal This model, taking rows of the `raw` schema that it first prepares as its training rows were. `source` is `raw` before any column was dropped from it, so it has the paths' roots. */
  withPreparation(
    raw: Schema,
    preparation: Preparation,
    missing?: readonly string[],
    notation: SourceNotation = {},
    source: Schema = raw,
  ): PipelineModel {
    const plan = extend(LogicalPlan.of(raw), preparation);
    const { places } = plan.compile(namesOf(this.training.schema));
    const prepared = plan.schema;
    const asFitted = (place: number): Field => {
      const { type, sqlType } = fieldOf(this.training.schema, prepared[place].name);
      if (!sqlType) return plainField(raw[place]);
      return raw[place].type === 'vector' && type !== 'vector' ? listField(raw[place]) : raw[place];
    };
    // A note is about the training file, and would mislead in the error for a served row.
    const schema = places.map(asFitted).map(({ note, ...field }) => field);
    const training = { schema, preparation: preparationFor(namesOf(schema), preparation) };
    const paths = schema.flatMap(({ name }) => routeOf(source, name) ?? []);
    // Only what a prediction reads has a say in the model's reading, and the label is no such column.
    const isPlain =
      notation.trim === undefined && notation.decimal !== ',' && !schema.some(({ timeUnit }) => timeUnit);
    const inputs =
      isPlain && paths.length === 0 ? [] : new PipelineModel(this.params, {}, training).inputSchema;
    return new PipelineModel(
      this.params,
      {},
      { ...training, ...handlingOf(notation, inputs, { missing, paths }) },
    );
  }
}
