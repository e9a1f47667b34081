/* What a report says of a pipeline's last learner. */
import { memorySource } from '../ml/columns/source.js';
import { DerivedFeatures } from '../ml/feature/derived/derived-features.js';
import { Frame } from '../ml/frame/frame.js';
import type { PredictorParams } from '../ml/pipeline/examples.js';
import { isInspectable } from '../ml/pipeline/inspection.js';
import type { Model } from '../ml/pipeline/model.js';
import { runningOrder } from '../ml/pipeline/running-order.js';
import { Transformer } from '../ml/pipeline/transformer.js';
import type { LearnerFacts } from './facts.js';
import type { Gaps } from './gaps.js';
import { measuredLoss, recordedLoss } from './loss.js';
import { classification, regression } from './quality.js';
import { columnsOf, transformed, type PlotSample } from './sample.js';
import { withTerms } from './terms.js';
import { weightsOf } from './weights.js';

/** The sample as the learner takes it, computed once for all that is drawn from it. */
async function inputsOf(sample: Frame, before: readonly Transformer[], learner: Model): Promise<Frame> {
  const { featuresCol, labelCol } = learner.params as PredictorParams;
  const frame = transformed(sample, before).select(featuresCol, labelCol).dropna([labelCol]);
  const columns = await columnsOf(frame, frame.columns);
  return Frame.of(memorySource(frame.schema, [{ index: 0, rows: columns[0].length, columns }]));
}

export async function describeLearner(
  model: Model,
  sample: PlotSample | undefined,
  gaps: Gaps,
): Promise<LearnerFacts | undefined> {
  // The sample has had the renames, casts, fills and features that a version applies before these.
  const stages = runningOrder(model).filter(
    (stage): stage is Transformer => stage instanceof Transformer && !(stage instanceof DerivedFeatures),
  );
  const learners = stages.filter(isInspectable);
  // Clusters are described only where nothing predicts a label.
  const learner = learners.findLast(({ learningTask }) => learningTask !== 'clustering') ?? learners.at(-1);
  if (!learner) return undefined;
  const before = stages.slice(0, stages.indexOf(learner));
  const numbered = weightsOf(learner);
  const weights =
    numbered &&
    ((await gaps.around("The features' words", () => withTerms(numbered, before, sample?.frame))) ??
      numbered);
  if (learner.learningTask === 'clustering') return { weights, clusters: learner.clusterSizes?.() };

  const params = learner.params as PredictorParams;
  const known = { weights, loss: recordedLoss(learner) };
  if (!sample) return known;

  const measured = await gaps.around('The plots of predictions', async () => {
    const inputs = await inputsOf(sample.frame, before, learner);
    // A stage may skip rows, as it did when the metrics were taken.
    const [rows, { basis }] = [await inputs.count(), sample];
    if (rows === 0) return undefined;
    const judge = learner.learningTask === 'classification' ? classification : regression;
    const scored = { ...basis, rows, of: basis.rows === basis.of ? rows : basis.of };
    return {
      basis: scored,
      quality: await judge(learner.transform(inputs), params.labelCol),
      loss: known.loss ?? (await measuredLoss(learner, inputs, scored)),
    };
  });
  return { ...known, ...measured };
}
