/* The contract suite and Spark's recorded answers cover the tuners as stages. This covers their grids. */
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  CrossValidator,
  LinearRegression,
  loadModel,
  loadPipeline,
  ParamGridBuilder,
  Pipeline,
  RegressionEvaluator,
  saveModel,
  savePipeline,
  StandardScaler,
  VectorAssembler,
} from '../../../../index.js';
import { temporaryFolder } from '../../../support/folder.js';
import { partitioned } from '../../../support/frames.js';

const frame = partitioned(Array.from({ length: 90 }, (_, x) => ({ x, label: 2 * x + 1 }))).withExecution({
  threads: 1,
});
const learner = new LinearRegression({ featuresCol: 'scaled' });
const estimator = new Pipeline({
  stages: [
    new VectorAssembler({ inputCols: ['x'], outputCol: 'features' }),
    new StandardScaler({ inputCol: 'features', outputCol: 'scaled' }),
    learner,
  ],
});
const tuner = (grid) =>
  new CrossValidator({ estimator, estimatorParamMaps: grid.build(), evaluator: new RegressionEvaluator() });

test('a grid is tried in order, with the untuned stages fitted once a fold, and is saved before and after the fit', async () => {
  const validator = tuner(
    new ParamGridBuilder()
      .baseOn(learner, { maxIter: 7 })
      .addGrid(learner, 'regParam', [9, 0])
      .addGrid(learner, 'fitIntercept', [false, true]),
  );
  expect(validator.params.estimatorParamMaps.map(Object.values)).toEqual([
    [7, 9, false],
    [7, 9, true],
    [7, 0, false],
    [7, 0, true],
  ]);
  const scaling = vi.spyOn(StandardScaler.prototype, 'fit');
  onTestFinished(() => scaling.mockRestore());
  const model = await validator.fit(frame);
  expect(scaling).toHaveBeenCalledTimes(3 + 1);
  expect(model.predict({ x: 100 }).prediction).toBeCloseTo(201, 8);

  const [fitted, unfitted] = [temporaryFolder(), temporaryFolder()];
  await Promise.all([saveModel(model, fitted), savePipeline(validator, unfitted)]);
  expect((await loadModel(fitted)).predict({ x: 100 })).toEqual(model.predict({ x: 100 }));
  expect((await (await loadPipeline(unfitted)).fit(frame)).avgMetrics).toEqual(model.avgMetrics);
});

test('a bad grid is refused before any fit', async () => {
  expect(() => tuner(new ParamGridBuilder().addGrid(learner.copy(), 'regParam', [1]))).toThrow(
    'no part of the estimator',
  );
  expect(() => new ParamGridBuilder().addGrid(learner, 'regParam', [])).toThrow('at least one value');
  const unread = frame.withExecution({ onPass: expect.unreachable });
  await expect(
    tuner(new ParamGridBuilder().addGrid(learner, 'regParam', [1, -1])).fit(unread),
  ).rejects.toThrow(/estimatorParamMaps\[1\].*regParam must be at least 0/);
  await expect(tuner(new ParamGridBuilder().addGrid(learner, 'regParm', [1])).fit(unread)).rejects.toThrow(
    'Did you mean "regParam"?',
  );
});
