/* Which column of a pipeline holds the classes, and which stage numbers them. */
import { Classifier } from '../classification/classifier.js';
import { OneVsRest } from '../classification/one-vs-rest.js';
import { BinaryClassificationEvaluator } from '../evaluation/binary-classification-evaluator.js';
import { MulticlassClassificationEvaluator } from '../evaluation/multiclass-classification-evaluator.js';
import { StringIndexer } from '../feature/categorical/string-indexer.js';
import type { Evaluator } from '../pipeline/evaluator.js';
import type { Params } from '../pipeline/nested.js';
import { columnPairs } from '../pipeline/params.js';
import { runningOrder } from '../pipeline/running-order.js';
import type { Stage } from '../pipeline/stage.js';

export interface LabelColumn {
  /** The column of class numbers. */
  readonly labelCol: string;
  /** The column that holds the classes as they were given. It is `labelCol`, unless there is an indexer. */
  readonly input: string;
  readonly indexer?: StringIndexer;
  readonly learner: Stage;
  /** The stages that run before `input` is read. */
  readonly before: readonly Stage[];
  /** Whether the learner or a metric is for two classes and no more. */
  readonly isBinary: boolean;
  readonly keepsUnlabelled: boolean;
}

function labelColOf({ params }: Stage): string | undefined {
  const { labelCol } = params as Params;
  return typeof labelCol === 'string' ? labelCol : undefined;
}

/** A custom learner counts as a classifier if its label is measured as classes. */
export function findLabel(pipeline: Stage, evaluators: readonly Evaluator[]): LabelColumn | undefined {
  const stages = runningOrder(pipeline);
  const isRanked = (labelCol?: string): boolean =>
    evaluators.some((each) => each instanceof BinaryClassificationEvaluator && labelColOf(each) === labelCol);
  const isCounted = (labelCol?: string): boolean =>
    evaluators.some(
      (each) => each instanceof MulticlassClassificationEvaluator && labelColOf(each) === labelCol,
    );
  const learner =
    stages.findLast((stage) => stage instanceof Classifier || stage instanceof OneVsRest) ??
    stages.findLast((stage) => isRanked(labelColOf(stage)) || isCounted(labelColOf(stage)));
  const labelCol = learner && labelColOf(learner);
  if (!learner || labelCol === undefined) return undefined;

  const inputFor = ({ params }: StringIndexer): string | undefined =>
    columnPairs(params).find(({ output }) => output === labelCol)?.input;
  const indexer = stages.filter((stage) => stage instanceof StringIndexer).find(inputFor);
  return {
    labelCol,
    input: (indexer && inputFor(indexer)) ?? labelCol,
    indexer,
    learner,
    before: stages.slice(0, stages.indexOf(indexer ?? learner)),
    isBinary: isRanked(labelCol) || (learner instanceof Classifier && learner.isBinary),
    keepsUnlabelled: indexer?.params.handleInvalid === 'keep',
  };
}
