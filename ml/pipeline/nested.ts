/* Stages that hold other stages in their params, as a pipeline does. */
import { within } from '../../core/errors.js';
import { definitionOf, type Stage, type StageDefinition } from './stage.js';

export type Params = Record<string, unknown>;

export function nestedStages(stage: Stage): Stage[] {
  const params = stage.params as Record<string, Stage | Stage[] | undefined>;
  return (definitionOf(stage).nested ?? []).flatMap((param) => params[param] ?? []);
}

/** The stage and those within it, at any depth. */
export function allStages(stage: Stage): Stage[] {
  return [stage, ...nestedStages(stage).flatMap(allStages)];
}

/** The stages that do the work, in the order that they run. A tuner stands for what it tunes, or for its best model. */
export function runningOrder(stage: Stage): Stage[] {
  const { stages, bestModel, estimator } = stage.params as Record<string, Stage | Stage[] | undefined>;
  const inner = definitionOf(stage).nested && (stages ?? bestModel ?? estimator);
  return inner ? [inner].flat().flatMap(runningOrder) : [stage];
}

/** The params, with each nested stage converted. */
export function mapNested(
  params: object,
  { nested = [] }: StageDefinition,
  convert: (stage: unknown) => unknown,
): Params {
  const converted: Params = { ...params };
  for (const name of nested) {
    const value = converted[name];
    if (Array.isArray(value))
      converted[name] = value.map((stage, i) => within(`${name}[${i}]`, () => convert(stage)));
    else if (value !== undefined) converted[name] = within(name, () => convert(value));
  }
  return converted;
}
