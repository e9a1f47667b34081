import { z } from 'zod';
import { within } from '../../core/errors.js';
import { namesOf, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { labelledRows } from '../frame/labelled-rows.js';
import { Estimator } from './estimator.js';
import { requireFrame } from './frame-argument.js';
import { Model } from './model.js';
import { PipelineModel } from './pipeline-model.js';
import { columnsListed, selectionOf } from './selecting.js';
import { allStages, overridden, standingFor, type Overrides } from './stage.js';
import { trainingFields } from './training-fields.js';
import { Transformer } from './transformer.js';

const params = z.strictObject({
  stages: z
    .array(
      z.custom<Transformer | Estimator>(
        (stage) => stage instanceof Transformer || stage instanceof Estimator,
        'must be a transformer or an estimator.',
      ),
    )
    .describe('The stages, in the order that they run.'),
});

function columnsRead(stage: Transformer, schema: Schema): readonly string[] {
  if (stage instanceof Model) return namesOf(stage.saved.training.schema);
  const read = stage.plan(schema).flatMap((step) => ('run' in step ? step.inputs : []));
  return [...read, ...columnsListed(stage, schema)];
}

/** Where the frame's classes are settled, an estimator sees only those that are to be learned. */
export function fitOnClasses(estimator: Estimator, frame: Frame): Promise<Model> {
  const { classes } = frame;
  if (!classes) return estimator.fit(frame);
  const leavesStrays = classes.hasStrays && frame.columns.includes(classes.labelCol);
  const rows = leavesStrays ? frame.with({ op: 'twoClasses', column: classes.labelCol }) : frame;
  return estimator.fit(
    labelledRows(rows),
    classes.positive === 0 ? estimator.mirroredThreshold?.() : undefined,
  );
}

/**
 * Stages in a row. Each estimator is fitted on what the stages before it produce.
 *
 * @example
 * ```ts
 * import { Frame, LogisticRegression, Pipeline, StringIndexer, VectorAssembler } from 'millrace';
 *
 * const animals = Frame.fromRows([3, 4, 20, 30].map((kg) => ({ kg, kind: kg < 10 ? 'cat' : 'dog' })));
 * const model = await new Pipeline({
 *   stages: [
 *     new StringIndexer({ inputCol: 'kind', outputCol: 'label' }),
 *     new VectorAssembler({ inputCols: ['kg'], outputCol: 'features' }),
 *     new LogisticRegression({ regParam: 0.1 }),
 *   ],
 * }).fit(animals);
 * console.log(model.predict({ kg: 25 }).predictedLabel); // dog
 * ```
 */
export class Pipeline extends Estimator<typeof params, PipelineModel> {
  static readonly definition = { type: 'Pipeline', params, nested: ['stages'], model: PipelineModel };

  get stages(): readonly (Transformer | Estimator)[] {
    return this.params.stages;
  }

  transformSchema(schema: Schema): Schema {
    return this.params.stages.reduce(
      (soFar, stage, i) => within(`stages[${i}]`, () => stage.transformSchema(soFar)),
      schema,
    );
  }

  /** Every stage's columns are checked before any data is read. */
  async fit(frame: Frame, overrides?: Overrides<typeof params>): Promise<PipelineModel> {
    if (overrides !== undefined) return overridden(this, overrides).fit(frame);
    requireFrame(frame, `${this.type}.fit`);
    this.transformSchema(frame.schema);
    const stages: Transformer[] = [];
    const read = new Set<string>();
    let current = frame;
    for (const stage of this.params.stages) {
      const transformer = stage instanceof Estimator ? await fitOnClasses(stage, current) : stage;
      for (const name of columnsRead(transformer, current.schema)) read.add(name);
      stages.push(transformer);
      current = transformer.transform(current);
    }
    const schema = trainingFields(
      frame,
      frame.schema.filter(({ name }) => read.has(name)),
      stages.flatMap(allStages).some(selectionOf),
    );
    return standingFor(this, new PipelineModel({ stages }, {}, { schema }));
  }
}
