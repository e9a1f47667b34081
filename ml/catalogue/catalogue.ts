/* The whole catalogue. Importing this puts the learners in the registry, in place of their proxies. */
import { addBuiltInStages } from '../pipeline/registry.js';
import type { StageClass } from '../pipeline/stage.js';
import * as learners from './learners.js';
import { SCORING_STAGES } from './scoring-catalogue.js';

const LEARNERS: readonly StageClass[] = Object.values(learners);

addBuiltInStages(LEARNERS);

/** Every stage that a recipe can name, in alphabetical order. An estimator's definition leads to its model. */
export const STAGES: readonly StageClass[] = [...SCORING_STAGES, ...LEARNERS]
  .filter(({ definition }) => !definition.fitted)
  .sort((a, b) => a.definition.type.localeCompare(b.definition.type, 'en'));
