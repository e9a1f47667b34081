/* The learners that are worth trying, and the metrics that suit the label. */
import { asNumbers, type Column } from '../../ml/columns/column.js';
import {
  havingRole,
  labelColumn,
  type Family,
  type LearningProblem,
  type CommentedStage,
} from './preparation.js';

export interface CandidateLearner {
  readonly family: Family;
  /** The learner for so many training rows, whose vectors have so many slots. */
  readonly entry: (rows: number, slots: number) => CommentedStage['entry'];
}

/** Ridge penalties, in rows' worth of evidence. The first is for data that is too small to compare them on. */
const PENALTIES = [1, 0.05, 30];
const SMALL_DATA = 2000;
/** Past these, trees take long and seldom win. */
const MOST_FOR_TREES = { slots: 2000, classes: 100 };
/** The normal equations cost the cube of this. */
const MOST_SLOTS_TO_SOLVE = 500;
const RARE_SHARE = 0.25;

const rounded = (value: number): number => Number(value.toPrecision(2));

function deviationOf(labels: Column): number {
  const values = asNumbers(labels);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
}

function linearCandidates({ label }: LearningProblem, labels: Column, width: number): CandidateLearner[] {
  // Spark divides a regression's penalty by the label's deviation. A time is cast to seconds.
  const scale = label.classes ? 1 : deviationOf(labels) / (label.field.type === 'timestamp' ? 1000 : 1);
  const linear = (penalty: (rows: number) => number, more?: object): CandidateLearner => ({
    family: 'linear',
    entry: (rows, slots) => ({
      type: label.classes ? 'LogisticRegression' : 'LinearRegression',
      regParam: rounded(scale * penalty(rows)),
      ...more,
      standardization: false,
      ...(!label.classes && slots > MOST_SLOTS_TO_SOLVE && { solver: 'l-bfgs' }),
    }),
  });
  const ridges = PENALTIES.map((penalty) => linear((rows) => penalty / rows));
  // Among many columns, few may matter. A lasso's penalty is set near what the best of the others gets by luck.
  const lasso = linear((rows) => Math.sqrt(Math.log(width) / rows) / 3, { elasticNetParam: 1 });
  return width > Math.max(20, labels.length / 20) ? [...ridges, lasso] : ridges;
}

function treeCandidates(problem: LearningProblem, width: number): CandidateLearner[] {
  const { classes, rows } = problem.label;
  const isSmall = rows < SMALL_DATA;
  // A category needs a bin for each value, and one for those unknown.
  const maxBins = havingRole(problem, 'category').reduce(
    (most, { counts }) => Math.max(most, (counts?.size ?? 0) + 1),
    isSmall ? 32 : 128,
  );
  const forest = {
    type: 'RandomForestClassifier',
    numTrees: 50,
    maxDepth: isSmall ? 8 : 12,
    minInstancesPerNode: 2,
    featureSubsetStrategy: width > 100 ? 'sqrt' : '0.5',
    maxBins,
  };
  const boosted = {
    type: classes ? 'GBTClassifier' : 'GBTRegressor',
    maxIter: 100,
    maxDepth: isSmall ? 3 : 6,
    minInstancesPerNode: isSmall ? 5 : 20,
    maxBins,
  };
  // Boosting takes two classes at most, and beats a forest wherever there are rows enough.
  const entries = classes && classes.size > 2 ? [forest] : classes && isSmall ? [forest, boosted] : [boosted];
  return entries.map((entry) => ({ family: 'trees', entry: () => entry }));
}

/** The simplest comes first. `labels` are the sample's. */
export function candidatesFor(problem: LearningProblem, labels: Column): CandidateLearner[] {
  const width = havingRole(problem, 'number', 'time', 'category', 'vector').reduce(
    (sum, { field }) => sum + (field.size ?? 1),
    0,
  );
  const { rows, classes } = problem.label;
  const suitsTrees =
    width > 0 &&
    width <= Math.min(rows, MOST_FOR_TREES.slots) &&
    (classes?.size ?? 0) <= MOST_FOR_TREES.classes;
  return [...linearCandidates(problem, labels, width), ...(suitsTrees ? treeCandidates(problem, width) : [])];
}

export function evaluatorsFor(problem: LearningProblem): CommentedStage[] {
  const { classes, rows } = problem.label;
  const labelCol = labelColumn(problem);
  const metric = (kind: string, metricName: string, comment: string, more?: object): CommentedStage => ({
    comment,
    entry: { type: `${kind}Evaluator`, metricName, labelCol, ...more },
  });
  if (!classes) {
    return [
      metric('Regression', 'rmse', "The typical error, in the label's units. Large errors weigh more."),
      metric('Regression', 'mae', 'The mean size of an error.'),
      metric(
        'Regression',
        'r2',
        "The share of the label's variance that is explained: 0 for none, 1 for all.",
      ),
    ];
  }
  const commonest = Math.max(...classes.values()) / rows;
  const blind = `Always naming the commonest class gives ${commonest.toFixed(3)}.`;
  const metrics = [
    metric('MulticlassClassification', 'accuracy', `The share of rows that are right. ${blind}`),
    metric('MulticlassClassification', 'f1', 'Precision and recall in one, over all classes by their size.'),
  ];
  if (classes.size > 2) return metrics;
  const area = (name: string, comment: string): CommentedStage =>
    metric('BinaryClassification', name, comment, { rawPredictionCol: 'probability' });
  return [
    area('areaUnderROC', 'How well the rows are ranked: 0.5 by chance, 1 at best.'),
    ...(1 - commonest < RARE_SHARE ? [area('areaUnderPR', 'The sterner test where a class is rare.')] : []),
    ...metrics,
  ];
}
