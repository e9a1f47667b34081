/* A stage as plain objects and arrays, from which its saved form, its fingerprint and its message to a thread are made. */
import { InputError } from '../../core/errors.js';
import { storedHandling } from '../scoring/preparation.js';
import { Model } from './model.js';
import { mapNested } from './nested.js';
import { customClass, isBuiltIn } from './registry.js';
import { allStages, definitionOf, type Stage } from './stage.js';

export function plainForm(stage: Stage, { withTraining }: { withTraining: boolean }): object {
  const { type } = stage;
  const params = mapNested(stage.params, definitionOf(stage), (inner) =>
    plainForm(inner as Stage, { withTraining }),
  );
  const form = { type, custom: customClass(type) && true, params };
  if (!(stage instanceof Model)) return form;
  const { saved } = stage as Model;
  return {
    ...form,
    fitted: saved.fitted,
    training: withTraining ? storedHandling(saved.training) : undefined,
  };
}

/** Refuses a stage whose class could not be found again by its type. */
export function loadableForm(stage: Stage): object {
  const stranger = allStages(stage).find(
    ({ type, constructor }) => !isBuiltIn(constructor) && customClass(type) !== constructor,
  );
  if (stranger) {
    throw new InputError(
      `${stranger.constructor.name} is not one of Millrace's stages, so it could not be loaded again. ` +
        'Make it with defineTransformer or defineEstimator.',
    );
  }
  return plainForm(stage, { withTraining: true });
}
