import { DecisionTreeClassifier } from '../classification/decision-tree-classifier.js';
import { GBTClassifier } from '../classification/gbt-classifier.js';
import { LinearSVC } from '../classification/linear-svc.js';
import { LogisticRegression } from '../classification/logistic-regression.js';
import { NaiveBayes } from '../classification/naive-bayes.js';
import { OneVsRest } from '../classification/one-vs-rest.js';
import { RandomForestClassifier } from '../classification/random-forest-classifier.js';
import { ClusteringEvaluator } from '../clustering/clustering-evaluator.js';
import { KMeans } from '../clustering/k-means.js';
import { BinaryClassificationEvaluator } from '../evaluation/binary-classification-evaluator.js';
import { MulticlassClassificationEvaluator } from '../evaluation/multiclass-classification-evaluator.js';
import { RegressionEvaluator } from '../evaluation/regression-evaluator.js';
import { Binarizer } from '../feature/bucketing/binarizer.js';
import { Bucketizer } from '../feature/bucketing/bucketizer.js';
import { QuantileDiscretizer } from '../feature/bucketing/quantile-discretizer.js';
import { IndexToString } from '../feature/categorical/index-to-string.js';
import { OneHotEncoder } from '../feature/categorical/one-hot-encoder.js';
import { StringIndexer } from '../feature/categorical/string-indexer.js';
import { VectorIndexer } from '../feature/categorical/vector-indexer.js';
import { Imputer } from '../feature/imputing/imputer.js';
import { MaxAbsScaler } from '../feature/scaling/max-abs-scaler.js';
import { MinMaxScaler } from '../feature/scaling/min-max-scaler.js';
import { Normalizer } from '../feature/scaling/normalizer.js';
import { RobustScaler } from '../feature/scaling/robust-scaler.js';
import { StandardScaler } from '../feature/scaling/standard-scaler.js';
import { CountVectorizer } from '../feature/text/count-vectorizer.js';
import { HashingTF } from '../feature/text/hashing-tf.js';
import { IDF } from '../feature/text/idf.js';
import { NGram } from '../feature/text/n-gram.js';
import { RegexTokenizer } from '../feature/text/regex-tokenizer.js';
import { StopWordsRemover } from '../feature/text/stop-words-remover.js';
import { Tokenizer } from '../feature/text/tokenizer.js';
import { PCA } from '../feature/vectors/pca.js';
import { VectorAssembler } from '../feature/vectors/vector-assembler.js';
import { VectorSlicer } from '../feature/vectors/vector-slicer.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { addBuiltInStages, withModel } from '../pipeline/registry.js';
import type { StageClass } from '../pipeline/stage.js';
import { DecisionTreeRegressor } from '../regression/decision-tree-regressor.js';
import { GBTRegressor } from '../regression/gbt-regressor.js';
import { LinearRegression } from '../regression/linear-regression.js';
import { RandomForestRegressor } from '../regression/random-forest-regressor.js';
import { CrossValidator } from '../tuning/cross-validator.js';
import { TrainValidationSplit } from '../tuning/train-validation-split.js';

/** Every stage that a recipe can name. An estimator brings its model. */
export const STAGES: readonly StageClass[] = [
  Pipeline,
  CrossValidator,
  TrainValidationSplit,
  Binarizer,
  Bucketizer,
  CountVectorizer,
  HashingTF,
  IDF,
  Imputer,
  IndexToString,
  MaxAbsScaler,
  MinMaxScaler,
  NGram,
  Normalizer,
  OneHotEncoder,
  PCA,
  QuantileDiscretizer,
  RegexTokenizer,
  RobustScaler,
  StandardScaler,
  StopWordsRemover,
  StringIndexer,
  Tokenizer,
  VectorAssembler,
  VectorIndexer,
  VectorSlicer,
  DecisionTreeClassifier,
  LinearSVC,
  GBTClassifier,
  RandomForestClassifier,
  DecisionTreeRegressor,
  GBTRegressor,
  RandomForestRegressor,
  LogisticRegression,
  NaiveBayes,
  OneVsRest,
  LinearRegression,
  KMeans,
  ClusteringEvaluator,
  BinaryClassificationEvaluator,
  MulticlassClassificationEvaluator,
  RegressionEvaluator,
];

addBuiltInStages(STAGES.flatMap(withModel));
