/* Importing this makes every type that a saved model can hold known to the registry, and imports no learner. */
import { addBuiltInStages, withModel } from '../pipeline/registry.js';
import type { StageClass } from '../pipeline/stage.js';
import { learnerProxies } from './learner-proxy.js';
import * as stages from './stages.js';

export const SCORING_STAGES: readonly StageClass[] = Object.values(stages);

addBuiltInStages([...SCORING_STAGES.flatMap(withModel), ...learnerProxies(SCORING_STAGES)]);
