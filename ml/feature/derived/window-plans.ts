/* The plan of a model's windows: how a raw event is read, prepared and featured before its windows see it. */
import { createHash } from 'node:crypto';
import { isWindowInput } from '../../columns/computed.js';
import { namesOf, type Schema } from '../../columns/schema.js';
import { toJson } from '../../pipeline/json.js';
import type { Model, Training } from '../../pipeline/model.js';
import { operationSteps } from '../../plan/operation.js';
import { LogicalPlan } from '../../plan/plan.js';
import type { PlanStep } from '../../plan/step.js';
import { textUses } from '../../scoring/categories.js';
import { InputReader } from '../../scoring/input-reader.js';
import { conventionsOf, preparationFor } from '../../scoring/preparation.js';
import type { WindowFeature } from '../../windows/definition.js';
import { columnsReadBy } from '../../windows/inputs.js';
import { WindowPlan } from '../../windows/plan.js';
import type { FeatureDefinition } from './definitions.js';
import type { DerivedFeatures } from './derived-features.js';
import { featuresNeededBy, featuresOf } from './in-pipeline.js';
import { tableColumns } from './lookup-step.js';

/** The named features with all that they are made from, in the stage's order, and the columns that those read. */
export function featuresBehind(
  stage: DerivedFeatures,
  names: readonly string[],
): { features: FeatureDefinition[]; columns: string[] } {
  const schema = [...stage.saved.training.schema.filter((field) => !isWindowInput(field)), ...stage.fields];
  const needed = new Set(names);
  const features: FeatureDefinition[] = [];
  for (const [place, feature] of [...stage.features.entries()].reverse()) {
    if (!needed.has(feature.name)) continue;
    features.unshift(feature);
    const read =
      feature.kind === 'window' ? columnsReadBy(schema, feature) : stage.trainedSteps[place].inputs;
    for (const name of read) needed.add(name);
    needed.delete(feature.name);
  }
  return { features, columns: [...needed] };
}

/** A lookup's place among the tables says nothing of its values, and its table's other columns neither. */
function withItsTable(stage: DerivedFeatures, feature: FeatureDefinition): object {
  if (feature.kind !== 'lookup') return feature;
  return { ...feature, table: tableColumns(stage.tables[feature.table], [feature.take, ...feature.key]) };
}

const byName = (left: { name: string }, right: { name: string }): number => (left.name < right.name ? -1 : 1);

/** `source` has the raw columns, and tells how they are read and prepared for the stage. */
export function planWindows(
  stage: DerivedFeatures,
  windows: readonly WindowFeature[],
  source: Training,
): WindowPlan {
  const ordered = windows.toSorted(byName);
  const { features, columns } = featuresBehind(
    stage,
    ordered.map(({ name }) => name),
  );
  const prepare = (schema: Schema): { plan: LogicalPlan; steps: PlanStep[] } => {
    let plan = LogicalPlan.of(schema);
    const steps = preparationFor(namesOf(schema), source.preparation ?? []).flatMap((operation) => {
      const added = operationSteps(operation, plan.schema);
      plan = plan.with(added);
      return added;
    });
    return { plan, steps };
  };
  const { places } = prepare(source.schema).plan.compile(columns, { onlyWhatIsNeeded: true });
  const schema = places
    .map((place) => source.schema[place])
    .map(({ note, ...field }) => field)
    .sort(byName);
  const steps = [
    ...prepare(schema).steps,
    ...stage.trainedSteps.filter(
      (_, at) => stage.features[at].kind !== 'window' && features.includes(stage.features[at]),
    ),
  ];

  const preparation = preparationFor(namesOf(schema), source.preparation ?? []);
  const paths = source.paths?.filter(({ name }) => namesOf(schema).includes(name)).sort(byName) ?? [];
  const { followsPaths, ...reading } = source.reading ?? {};
  const conventions = conventionsOf({ ...source, reading });
  const basis = {
    schema,
    paths,
    conventions,
    preparation: preparation.filter((operation) =>
      Object.values(operation).some((part) => Array.isArray(part) && part.length > 0),
    ),
    features: features.toSorted(byName).map((feature) => withItsTable(stage, feature)),
  };
  const id = createHash('sha256')
    .update(JSON.stringify(toJson(basis)))
    .digest('hex')
    .slice(0, 32);
  // An indexer's categories have no say in how a key is read, so that a retrain keeps the state.
  const readerOf = (inputs: Schema): InputReader =>
    new InputReader(inputs, conventions, textUses([], preparation), paths);
  return new WindowPlan(id, ordered, { schema, steps, readerOf });
}

/** The plan of the windows that a prediction or a kept feature needs. Undefined if there are none. */
export function windowPlanOf(model: Model, keptFeatures: readonly string[] = []): WindowPlan | undefined {
  const stage = featuresOf(model);
  if (!stage || stage.windows.length === 0) return undefined;
  const { features } = featuresBehind(stage, [...namesOf(featuresNeededBy(model)), ...keptFeatures]);
  const windows = features.filter((feature) => feature.kind === 'window');
  return windows.length > 0 ? planWindows(stage, windows, model.saved.training) : undefined;
}

/** What an event must bring for a prediction: the model's inputs, with what its windows read in place of those. */
export function rawInputsOf(model: Model): Schema {
  const ofWindows = windowPlanOf(model)?.reader.inputs;
  if (!ofWindows) return model.inputSchema;
  const read = new Set(namesOf([...model.inputSchema, ...ofWindows]));
  return model.saved.training.schema.filter((field) => read.has(field.name) && !isWindowInput(field));
}
