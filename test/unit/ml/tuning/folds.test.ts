import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  CrossValidator,
  Frame,
  MulticlassClassificationEvaluator,
  BinaryClassificationEvaluator,
} from '../../../../index.js';
import { textColumn } from '../../../../ml/columns/text.js';
import { firstPlaces, stratifiedFolds } from '../../../../ml/plan/stratified-folds.js';
import { pipelineOf } from '../../../support/spark.js';

test('stratified folds differ by one row at most, in each class and in all', () => {
  const partitions = fc.array(fc.array(fc.constantFrom('a', 'b', 'c', null), { maxLength: 30 }), {
    maxLength: 4,
  });
  const property = fc.property(partitions, fc.integer({ min: 2, max: 6 }), fc.nat(), (parts, count, seed) => {
    const firsts = firstPlaces(
      parts.map((part) =>
        [...new Set(part)].map((kind) => [kind, part.filter((each) => each === kind).length]),
      ),
    );
    const folds = parts.flatMap((part, i) => [
      ...stratifiedFolds(textColumn(part), firsts[i], count, seed, i),
    ]);
    for (const kind of ['a', 'b', 'c', null, undefined]) {
      const own = folds.filter((_, row) => kind === undefined || parts.flat()[row] === kind);
      const sizes = Array.from({ length: count }, (_, fold) => own.filter((each) => each === fold).length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    }
  });
  fc.assert(property, { seed: 3 });
});

async function crossValidated(evaluator, kindOf) {
  const rows = Array.from({ length: 30 }, (_, i) => ({ x: i < 15 ? 0 : 1, fold: i % 3, kind: kindOf(i) }));
  const estimator = pipelineOf([
    { type: 'StringIndexer', inputCol: 'kind', outputCol: 'label' },
    { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' },
    { type: 'DecisionTreeClassifier' },
  ]);
  const heard = [];
  const frame = Frame.fromRows(rows).withExecution({ onWarning: (message) => heard.push(message) });
  const { avgMetrics } = await new CrossValidator({
    estimator,
    evaluator,
    estimatorParamMaps: [{}],
    foldCol: 'fold',
  }).fit(frame);
  return { mean: avgMetrics[0], heard };
}

test('CrossValidator counts the one row of a class as a miss', async () => {
  const evaluator = new MulticlassClassificationEvaluator({ metricName: 'accuracy' });
  expect(await crossValidated(evaluator, (i) => (i === 0 ? 'lone' : i < 15 ? 'low' : 'high'))).toEqual({
    mean: expect.closeTo(29 / 30, 12),
    heard: [expect.stringContaining('"lone"')],
  });
});

test('CrossValidator leaves a fold of one class out of an area, and says so', async () => {
  const evaluator = new BinaryClassificationEvaluator({ rawPredictionCol: 'prediction' });
  const { mean, heard } = await crossValidated(evaluator, (i) => (i >= 15 && i % 3 > 0 ? 'high' : 'low'));
  // Each fold with both classes is predicted by five rows of each at x = 1, which is a tie, and so at chance.
  expect(mean).toBe(0.5);
  expect(heard).toEqual([expect.stringContaining('no value in 1 of 3 folds')]);
});
