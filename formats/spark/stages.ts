/* Every stage that has a Spark form. An entry serves an estimator and its model, for import and for export. */
import { STAGES } from '../../ml/catalogue/catalogue.js';
import type { ColumnType } from '../../ml/columns/schema.js';
import type { StageClass } from '../../ml/pipeline/stage.js';
import * as stored from './models.js';
import type { Storage } from './storage.js';
import { ensemble, loneTree } from './trees.js';

export interface SparkForm {
  /** Below `org.apache.spark.ml`. */
  readonly package: string;
  /** What an input column holds, unless something tells otherwise. */
  readonly reads?: ColumnType;
  readonly storage?: Storage;
}

const feature = (reads: ColumnType, storage?: Storage): SparkForm => ({
  package: 'feature.',
  reads,
  storage,
});
const classifier = (storage?: Storage): SparkForm => ({
  package: 'classification.',
  reads: 'vector',
  storage,
});
const regressor = (storage: Storage): SparkForm => ({ package: 'regression.', reads: 'vector', storage });

const FORMS: Partial<Record<string, SparkForm>> = {
  Pipeline: { package: '' },
  Binarizer: feature('double'),
  Bucketizer: feature('double'),
  CountVectorizer: feature('strings', stored.countVectorizer),
  HashingTF: feature('strings'),
  IDF: feature('vector', stored.idf),
  Imputer: feature('double', stored.imputer),
  IndexToString: feature('double'),
  MaxAbsScaler: feature('vector', stored.perFeature('maxAbs')),
  MinMaxScaler: feature('vector', stored.perFeature('originalMin', 'originalMax')),
  NGram: feature('strings'),
  Normalizer: feature('vector'),
  OneHotEncoder: feature('double', stored.oneHotEncoder),
  PCA: feature('vector', stored.pca),
  QuantileDiscretizer: feature('double'),
  RegexTokenizer: feature('string'),
  RobustScaler: feature('vector', stored.perFeature('range', 'median')),
  StandardScaler: feature('vector', stored.perFeature('std', 'mean')),
  StopWordsRemover: feature('strings'),
  StringIndexer: feature('string', stored.stringIndexer),
  Tokenizer: feature('string'),
  VectorAssembler: feature('double'),
  VectorIndexer: feature('vector', stored.vectorIndexer),
  VectorSlicer: feature('vector'),
  DecisionTreeClassifier: classifier(loneTree('classes')),
  GBTClassifier: classifier(ensemble('numbers', { isWeighted: true })),
  LinearSVC: classifier(stored.linearSvc),
  LogisticRegression: classifier(stored.logisticRegression),
  NaiveBayes: classifier(stored.naiveBayes),
  OneVsRest: classifier(),
  RandomForestClassifier: classifier(ensemble('classes')),
  DecisionTreeRegressor: regressor(loneTree('numbers')),
  GBTRegressor: regressor(ensemble('numbers', { isWeighted: true })),
  LinearRegression: regressor(stored.linearRegression),
  RandomForestRegressor: regressor(ensemble('numbers')),
  KMeans: { package: 'clustering.', reads: 'vector', storage: stored.kMeans },
  CrossValidator: { package: 'tuning.', storage: stored.searchMetrics('avgMetrics', 'stdMetrics') },
  TrainValidationSplit: { package: 'tuning.', storage: stored.searchMetrics('validationMetrics') },
  ClusteringEvaluator: { package: 'evaluation.' },
  BinaryClassificationEvaluator: { package: 'evaluation.' },
  MulticlassClassificationEvaluator: { package: 'evaluation.' },
  RegressionEvaluator: { package: 'evaluation.' },
};

export interface SparkClass extends SparkForm {
  /** Below `org.apache.spark.ml`. */
  readonly className: string;
  readonly stageClass: StageClass;
}

/** A saved class name is only ever looked up here. */
export const SPARK_CLASSES: readonly SparkClass[] = STAGES.flatMap((stage) => {
  const form = FORMS[stage.definition.type];
  if (!form) return [];
  const { model } = stage.definition;
  return (model ? [stage, model] : [stage]).map((stageClass) => ({
    ...form,
    storage: stageClass === model ? form.storage : undefined,
    className: form.package + stageClass.definition.type,
    stageClass,
  }));
});
