/* What a report says of a pipeline's last learner. */
import { ClassificationModel } from '../ml/classification/classification-model.js';
import { KMeansModel } from '../ml/clustering/k-means-model.js';
import { memorySource } from '../ml/columns/source.js';
import { Frame } from '../ml/frame/frame.js';
import type { PredictorParams } from '../ml/pipeline/examples.js';
import type { Model } from '../ml/pipeline/model.js';
import { runningOrder } from '../ml/pipeline/running-order.js';
import { Transformer } from '../ml/pipeline/transformer.js';
import { RegressionModel } from '../ml/regression/regression-model.js';
import type { Learner } from './facts.js';
import type { Gaps } from './gaps.js';
import { boostedLoss, recordedLoss } from './loss.js';
import { classification, regression } from './quality.js';
import { columnsOf, transformed, type Sample } from './sample.js';
import { withTerms } from './terms.js';
import { weightsOf } from './weights.js';

function isPredictor(stage: Transformer): stage is Model {
  return stage instanceof ClassificationModel || stage instanceof RegressionModel;
}

/** The sample as the learner takes it, computed once for all that is drawn from it. */
async function inputsOf(sample: Frame, before: readonly Transformer[], learner: Model): Promise<Frame> {
  const { featuresCol, labelCol } = learner.params as PredictorParams;
  const frame = transformed(sample, before).select(featuresCol, labelCol).dropna([labelCol]);
  const columns = await columnsOf(frame, frame.columns);
  return Frame.of(memorySource(frame.schema, [{ index: 0, rows: columns[0].length, columns }]));
}

export async function describeLearner(
  model: Model,
  sample: Sample | undefined,
  gaps: Gaps,
): Promise<Learner | undefined> {
  // The sample has had the renames, casts and fills that a version applies before these.
  const stages = runningOrder(model).filter((stage): stage is Transformer => stage instanceof Transformer);
  const learner = stages.findLast(isPredictor) ?? stages.findLast((stage) => stage instanceof KMeansModel);
  if (!learner) return undefined;
  const before = stages.slice(0, stages.indexOf(learner));
  const numbered = weightsOf(learner);
  const weights =
    numbered &&
    ((await gaps.around("The features' words", () => withTerms(numbered, before, sample?.frame))) ??
      numbered);
  if (learner instanceof KMeansModel) return { weights, clusters: learner.summary?.clusterSizes };

  const params = learner.params as PredictorParams;
  const known = { weights, loss: recordedLoss(learner) };
  if (!sample) return known;

  const measured = await gaps.around('The plots of predictions', async () => {
    const inputs = await inputsOf(sample.frame, before, learner);
    // A stage may skip rows, as it did when the metrics were taken.
    const [rows, { basis }] = [await inputs.count(), sample];
    if (rows === 0) return undefined;
    const judge = learner instanceof ClassificationModel ? classification : regression;
    const scored = { ...basis, rows, of: basis.rows === basis.of ? rows : basis.of };
    return {
      basis: scored,
      quality: await judge(learner.transform(inputs), params.labelCol),
      loss: known.loss ?? (await boostedLoss(learner, inputs, scored)),
    };
  });
  return { ...known, ...measured };
}
