/*
 * The stages that a fitted model may need: transformers, models, evaluators, and the estimators that share a file with
 * their model. `millrace` exports this list as it is, and `millrace/serve` loads all of it. It may hold only stage classes.
 */
export { DecisionTreeClassificationModel } from '../classification/decision-tree-model.js';
export { GBTClassificationModel } from '../classification/gbt-model.js';
export { LinearSVCModel } from '../classification/linear-svc-model.js';
export { LogisticRegressionModel } from '../classification/logistic-model.js';
export { NaiveBayesModel } from '../classification/naive-bayes-model.js';
export { OneVsRestModel } from '../classification/one-vs-rest-model.js';
export { RandomForestClassificationModel } from '../classification/random-forest-model.js';
export { ClusteringEvaluator } from '../clustering/clustering-evaluator.js';
export { KMeansModel } from '../clustering/k-means-model.js';
export { BinaryClassificationEvaluator } from '../evaluation/binary-classification-evaluator.js';
export { MulticlassClassificationEvaluator } from '../evaluation/multiclass-classification-evaluator.js';
export { RegressionEvaluator } from '../evaluation/regression-evaluator.js';
export { Binarizer } from '../feature/bucketing/binarizer.js';
export { Bucketizer } from '../feature/bucketing/bucketizer.js';
export { QuantileDiscretizer, QuantileDiscretizerModel } from '../feature/bucketing/quantile-discretizer.js';
export { IndexToString } from '../feature/categorical/index-to-string.js';
export { OneHotEncoder, OneHotEncoderModel } from '../feature/categorical/one-hot-encoder.js';
export { StringIndexer, StringIndexerModel } from '../feature/categorical/string-indexer.js';
export { VectorIndexer, VectorIndexerModel } from '../feature/categorical/vector-indexer.js';
export { DerivedFeatures } from '../feature/derived/derived-features.js';
export { Imputer, ImputerModel } from '../feature/imputing/imputer.js';
export { MaxAbsScaler, MaxAbsScalerModel } from '../feature/scaling/max-abs-scaler.js';
export { MinMaxScaler, MinMaxScalerModel } from '../feature/scaling/min-max-scaler.js';
export { Normalizer } from '../feature/scaling/normalizer.js';
export { RobustScaler, RobustScalerModel } from '../feature/scaling/robust-scaler.js';
export { StandardScaler, StandardScalerModel } from '../feature/scaling/standard-scaler.js';
export { SQLTransformer } from '../feature/sql-transformer.js';
export { CountVectorizer, CountVectorizerModel } from '../feature/text/count-vectorizer.js';
export { HashingTF } from '../feature/text/hashing-tf.js';
export { IDF, IDFModel } from '../feature/text/idf.js';
export { NGram } from '../feature/text/n-gram.js';
export { RegexTokenizer } from '../feature/text/regex-tokenizer.js';
export { StopWordsRemover } from '../feature/text/stop-words-remover.js';
export { Tokenizer } from '../feature/text/tokenizer.js';
export { PCA, PCAModel } from '../feature/vectors/pca.js';
export { VectorAssembler } from '../feature/vectors/vector-assembler.js';
export { VectorSlicer } from '../feature/vectors/vector-slicer.js';
export { Pipeline } from '../pipeline/pipeline.js';
export { PipelineModel } from '../pipeline/pipeline-model.js';
export { DecisionTreeRegressionModel } from '../regression/decision-tree-model.js';
export { GBTRegressionModel } from '../regression/gbt-model.js';
export { LinearRegressionModel } from '../regression/linear-regression-model.js';
export { RandomForestRegressionModel } from '../regression/random-forest-model.js';
export { CrossValidatorModel } from '../tuning/cross-validator-model.js';
export { TrainValidationSplitModel } from '../tuning/train-validation-split-model.js';
