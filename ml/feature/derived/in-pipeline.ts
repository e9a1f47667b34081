/* The features' stage within a pipeline's model. */
import { namesOf, type Schema } from '../../columns/schema.js';
import { listField, typedAs } from '../../columns/sql-fields.js';
import type { Model } from '../../pipeline/model.js';
import { PipelineModel } from '../../pipeline/pipeline-model.js';
import { runningOrder } from '../../pipeline/running-order.js';
import { scoringSteps } from '../../plan/scoring-steps.js';
import { DerivedFeatures } from './derived-features.js';

/** `model` was fitted on rows that had the features. The result computes them, from some of the `columns`. */
export function withFeaturesFirst(
  model: PipelineModel,
  features: DerivedFeatures,
  columns: Schema,
): PipelineModel {
  const [ofStages, ofFeatures] = [model, features].map(
    ({ saved }) => new Map(saved.training.schema.map((field) => [field.name, field])),
  );
  const schema = columns.flatMap((field) => {
    const staged = ofStages.get(field.name);
    if (!ofFeatures.has(field.name)) return staged ? typedAs(field, staged.sqlType) : [];
    // Only a stage needs all lists to be of one length.
    return field.type === 'vector' && !staged ? listField(field) : field;
  });
  return new PipelineModel({ stages: [features, ...model.stages] }, {}, { schema });
}

export function featuresOf(model: Model): DerivedFeatures | undefined {
  return runningOrder(model).find((stage) => stage instanceof DerivedFeatures);
}

/** The features that a prediction depends on, in their order. A label's are not among them. */
export function featuresNeededBy(model: Model): Schema {
  const stage = featuresOf(model);
  if (!stage) return [];
  const needed = new Set(namesOf(model.scorer.outputs));
  const features = new Set<unknown>();
  const { schema } = model.saved.training;
  for (const step of scoringSteps(schema, model.plan(schema)).steps.toReversed()) {
    if ('rename' in step) for (const [from, to] of step.rename) if (needed.delete(to)) needed.add(from);
    if (!('run' in step) || !(step.isCondition ?? step.outputs.some(({ name }) => needed.has(name))))
      continue;
    for (const field of step.outputs) features.add(field);
    for (const name of step.inputs) needed.add(name);
  }
  return stage.fields.filter((field) => features.has(field));
}
