import './ml/catalogue/catalogue.js';

export * from './ml/catalogue/learners.js';
export * from './ml/catalogue/stages.js';
export type { KMeansSummary } from './ml/clustering/k-means-model.js';
export type { BinaryCurves } from './ml/evaluation/curves.js';
export { classificationReport, confusionMatrix } from './ml/evaluation/reports.js';
export type { ClassificationReport, ConfusionMatrix } from './ml/evaluation/reports.js';
export type { LinearRegressionSummary } from './ml/regression/linear-regression-summary.js';

export { read } from './formats/read.js';
export { sql } from './formats/sql/sql.js';
export { write } from './formats/write-frame.js';
export { ServiceError } from './core/errors.js';
export { defineEstimator, type CustomModel, type EstimatorClass } from './ml/custom/estimator.js';
export { defineTransformer, type TransformerClass } from './ml/custom/transformer.js';
export { InputError } from './core/errors.js';
export { EventHistory } from './ml/feature/derived/event-history.js';
export { withWindows } from './ml/feature/derived/with-windows.js';
export type { ColumnSummary, Summary } from './ml/frame/describe.js';
export { Frame } from './ml/frame/frame.js';
export type { ColumnType, Field, Schema } from './ml/columns/schema.js';
export type { Row, SparseVector, Value } from './ml/columns/values.js';
export { Estimator } from './ml/pipeline/estimator.js';
export { Evaluator } from './ml/pipeline/evaluator.js';
export { Model } from './ml/pipeline/model.js';
export type { Override, Overrides } from './ml/pipeline/stage.js';
export type { Prediction } from './ml/scoring/scorer.js';
export { Transformer } from './ml/pipeline/transformer.js';
export { CorruptError } from './store/documents.js';
export { loadModel, loadPipeline } from './store/models/any-model.js';
export { saveModel, savePipeline } from './store/models/saved-model.js';

export { fmin } from './ml/tuning/fmin.js';
export { hp, type Hyperparameter, type Sample } from './ml/tuning/hp.js';
export { ParamGridBuilder } from './ml/tuning/param-grid-builder.js';
export type { Trial } from './ml/tuning/trial.js';
