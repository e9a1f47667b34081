export {
  DecisionTreeClassificationModel,
  DecisionTreeClassifier,
} from './ml/classification/decision-tree-classifier.js';
export { LinearSVC, LinearSVCModel } from './ml/classification/linear-svc.js';
export { GBTClassificationModel, GBTClassifier } from './ml/classification/gbt-classifier.js';
export {
  RandomForestClassificationModel,
  RandomForestClassifier,
} from './ml/classification/random-forest-classifier.js';
export {
  DecisionTreeRegressionModel,
  DecisionTreeRegressor,
} from './ml/regression/decision-tree-regressor.js';
export { GBTRegressionModel, GBTRegressor } from './ml/regression/gbt-regressor.js';
export {
  RandomForestRegressionModel,
  RandomForestRegressor,
} from './ml/regression/random-forest-regressor.js';
export { LogisticRegressionModel } from './ml/classification/logistic-model.js';
export { LogisticRegression } from './ml/classification/logistic-regression.js';
export { NaiveBayesModel } from './ml/classification/naive-bayes-model.js';
export { NaiveBayes } from './ml/classification/naive-bayes.js';
export { OneVsRest, OneVsRestModel } from './ml/classification/one-vs-rest.js';
export { ClusteringEvaluator } from './ml/clustering/clustering-evaluator.js';
export { KMeans, KMeansModel, type KMeansSummary } from './ml/clustering/k-means.js';
export { BinaryClassificationEvaluator } from './ml/evaluation/binary-classification-evaluator.js';
export type { BinaryCurves } from './ml/evaluation/curves.js';
export { MulticlassClassificationEvaluator } from './ml/evaluation/multiclass-classification-evaluator.js';
export { RegressionEvaluator } from './ml/evaluation/regression-evaluator.js';
export { classificationReport, confusionMatrix } from './ml/evaluation/reports.js';
export type { ClassificationReport, ConfusionMatrix } from './ml/evaluation/reports.js';
export { Binarizer } from './ml/feature/bucketing/binarizer.js';
export { Bucketizer } from './ml/feature/bucketing/bucketizer.js';
export { CountVectorizer, CountVectorizerModel } from './ml/feature/text/count-vectorizer.js';
export { HashingTF } from './ml/feature/text/hashing-tf.js';
export { IDF, IDFModel } from './ml/feature/text/idf.js';
export { Imputer, ImputerModel } from './ml/feature/imputing/imputer.js';
export { IndexToString } from './ml/feature/categorical/index-to-string.js';
export { MaxAbsScaler, MaxAbsScalerModel } from './ml/feature/scaling/max-abs-scaler.js';
export { MinMaxScaler, MinMaxScalerModel } from './ml/feature/scaling/min-max-scaler.js';
export { NGram } from './ml/feature/text/n-gram.js';
export { Normalizer } from './ml/feature/scaling/normalizer.js';
export { OneHotEncoder, OneHotEncoderModel } from './ml/feature/categorical/one-hot-encoder.js';
export { PCA, PCAModel } from './ml/feature/vectors/pca.js';
export {
  QuantileDiscretizer,
  QuantileDiscretizerModel,
} from './ml/feature/bucketing/quantile-discretizer.js';
export { RegexTokenizer } from './ml/feature/text/regex-tokenizer.js';
export { RobustScaler, RobustScalerModel } from './ml/feature/scaling/robust-scaler.js';
export { StandardScaler, StandardScalerModel } from './ml/feature/scaling/standard-scaler.js';
export { StopWordsRemover } from './ml/feature/text/stop-words-remover.js';
export { StringIndexer, StringIndexerModel } from './ml/feature/categorical/string-indexer.js';
export { Tokenizer } from './ml/feature/text/tokenizer.js';
export { VectorAssembler } from './ml/feature/vectors/vector-assembler.js';
export { VectorIndexer, VectorIndexerModel } from './ml/feature/categorical/vector-indexer.js';
export { VectorSlicer } from './ml/feature/vectors/vector-slicer.js';
export { LinearRegressionModel } from './ml/regression/linear-regression-model.js';
export type { LinearRegressionSummary } from './ml/regression/linear-regression-summary.js';
export { LinearRegression } from './ml/regression/linear-regression.js';

export { read } from './formats/read.js';
export { write } from './formats/write-frame.js';
export { ServiceError } from './core/errors.js';
export { defineEstimator, type CustomModel, type EstimatorClass } from './ml/custom/estimator.js';
export { defineTransformer, type TransformerClass } from './ml/custom/transformer.js';
export { InputError } from './core/errors.js';
export type { ColumnSummary, Summary } from './ml/frame/describe.js';
export { Frame } from './ml/frame/frame.js';
export type { ColumnType, Field, Schema } from './ml/columns/schema.js';
export type { Row, SparseVector, Value } from './ml/columns/values.js';
export { Estimator } from './ml/pipeline/estimator.js';
export { Evaluator } from './ml/pipeline/evaluator.js';
export { Model } from './ml/pipeline/model.js';
export type { Override, Overrides } from './ml/pipeline/overrides.js';
export { PipelineModel } from './ml/pipeline/pipeline-model.js';
export { Pipeline } from './ml/pipeline/pipeline.js';
export type { Prediction } from './ml/scoring/scorer.js';
export { Transformer } from './ml/pipeline/transformer.js';
export { CorruptError } from './store/documents.js';
export { loadModel, loadPipeline } from './store/models/any-model.js';
export { saveModel, savePipeline } from './store/models/saved-model.js';

export { CrossValidator, CrossValidatorModel } from './ml/tuning/cross-validator.js';
export { fmin } from './ml/tuning/fmin.js';
export { hp, type Hyperparameter, type Sample } from './ml/tuning/hp.js';
export { ParamGridBuilder } from './ml/tuning/param-grid-builder.js';
export { TrainValidationSplit, TrainValidationSplitModel } from './ml/tuning/train-validation-split.js';
export type { Trial } from './ml/tuning/trial.js';
