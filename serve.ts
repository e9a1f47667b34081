/* Load and predict only: this entry point needs no native add-on and no Temporal. */
export { ServiceError } from './core/errors.js';
export { defineEstimator } from './ml/custom/estimator.js';
export { defineTransformer } from './ml/custom/transformer.js';
export { InputError } from './core/errors.js';
export type { Model } from './ml/pipeline/model.js';
export type { Prediction } from './ml/scoring/scorer.js';
export { CorruptError } from './store/documents.js';
export { loadModel } from './store/models/saved-model.js';
