import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  BinaryClassificationEvaluator,
  classificationReport,
  confusionMatrix,
  Frame,
  RegressionEvaluator,
} from '../../../../index.js';
import { curvesOf } from '../../../../ml/evaluation/curves.js';
import { PredictionMetrics } from '../../../../ml/evaluation/prediction-metrics.js';
import { mergeRankings, rank } from '../../../../ml/evaluation/ranking.js';
import { mergeResiduals, residualsOf } from '../../../../ml/evaluation/residuals.js';
import { randomStream, uniformAt } from '../../../../ml/random.js';
import { partitioned } from '../../../support/frames.js';
import { expectClose, pipelineOf, rowsOf } from '../../../support/spark.js';

const columnsOf = (rows) => [0, 1, 2].map((i) => Float64Array.from(rows, (row) => row[i]));
const triples = (second) =>
  fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), second, fc.constantFrom(0, 0.5, 1, 3)), {
    maxLength: 40,
  });

async function evaluateAll(evaluators, frame) {
  const [predictionMetrics, values] = [new PredictionMetrics(frame), []];
  for (const evaluator of evaluators) values.push((await predictionMetrics.measure(evaluator)).value);
  return values;
}

async function warningsOf(evaluators, frame) {
  const heard = [];
  await evaluateAll(evaluators, frame.withExecution({ onWarning: (message) => heard.push(message) }));
  return heard;
}

describe('merging', () => {
  test('rankings gives the ranking of all the rows', () => {
    const property = fc.property(triples(fc.nat(1)), triples(fc.nat(1)), (left, right) => {
      const merged = mergeRankings(rank(...columnsOf(left)), rank(...columnsOf(right)));
      expect(merged).toEqual(rank(...columnsOf([...left, ...right])));
    });
    fc.assert(property, { seed: 1 });
  });

  test('residuals gives the residuals of all the rows', () => {
    const property = fc.property(triples(fc.nat(9)), triples(fc.nat(9)), (left, right) => {
      const merged = mergeResiduals(residualsOf(...columnsOf(left)), residualsOf(...columnsOf(right)));
      const whole = residualsOf(...columnsOf([...left, ...right]));
      expect(merged.extremes).toEqual(whole.extremes);
      expectClose({ ...merged, extremes: 0 }, { ...whole, extremes: 0 });
    });
    fc.assert(property, { seed: 2 });
  });

  test.each([
    ['spread evenly', (draw) => draw],
    ['crowded next to 1', (draw) => (draw < 0.1 ? draw : 1 - 1e-9 * (1 - draw))],
    ['half tied', (draw) => Math.max(draw, 0.5)],
  ])('keeps a bounded ranking, with nearly the same areas, of scores that are %s', (_name, scoreOf) => {
    const rows = Array.from({ length: 16_000 }, (_, i) => {
      const [draw, chance] = [0, 1].map((path) => uniformAt(randomStream(3, path), i));
      return [scoreOf(draw), Number(chance < draw), 1];
    });
    const most = 2000;
    const rankingOf = (part) =>
      part.length <= 1000
        ? rank(...columnsOf(part))
        : mergeRankings(
            rankingOf(part.slice(0, part.length / 2)),
            rankingOf(part.slice(part.length / 2)),
            most,
          );
    const bounded = rankingOf(rows);
    expect(bounded.scores.length).toBeLessThanOrEqual(most);
    const [rough, exact] = [bounded, rank(...columnsOf(rows))].map((ranking) => curvesOf(ranking, 0));
    expectClose([rough.areaUnderROC, rough.areaUnderPR], [exact.areaUnderROC, exact.areaUnderPR], 2 / most);
  });
});

describe('BinaryClassificationEvaluator', () => {
  test('gives the curves', async () => {
    const scored = [0.9, 0.6, 0.6, 0.1].map((rawPrediction, i) => ({ rawPrediction, label: Number(i < 2) }));
    // prettier-ignore
    expectClose(await new BinaryClassificationEvaluator().curves(Frame.fromRows(scored)), {
      thresholds: [0.9, 0.6, 0.1],
      roc: [[0, 0], [0, 0.5], [0.5, 1], [1, 1], [1, 1]],
      pr: [[0, 1], [0.5, 1], [1, 2 / 3], [1, 0.5]],
      areaUnderROC: 7 / 8,
      areaUnderPR: 11 / 12,
    });
  });

  test.each([
    ['DecisionTreeClassifier', 'rawPrediction', 1],
    ['DecisionTreeClassifier', 'probability', 0],
    ['NaiveBayes', 'rawPrediction', 1],
    ['RandomForestClassifier', 'rawPrediction', 0],
    ['LinearSVC', 'rawPrediction', 0],
    ['LogisticRegression', 'rawPrediction', 0],
  ])('on a %s, ranking by %s, gives %i warnings', async (type, rawPredictionCol, count) => {
    const frame = Frame.fromRows(rowsOf());
    const model = await pipelineOf([
      { type: 'VectorAssembler', inputCols: ['x2', 'x3'], outputCol: 'features' },
      { type, labelCol: 'binary' },
    ]).fit(frame);
    const evaluators = ['areaUnderROC', 'areaUnderPR'].map(
      (metricName) => new BinaryClassificationEvaluator({ labelCol: 'binary', rawPredictionCol, metricName }),
    );
    expect(await warningsOf(evaluators, model.transform(frame))).toEqual(
      new Array(count).fill(expect.stringContaining('rawPredictionCol: "probability"')),
    );
  });

  test('warns of one class, and refuses three', async () => {
    const evaluator = new BinaryClassificationEvaluator();
    const scored = (rawPrediction) => Frame.fromRows([{ rawPrediction, label: 1 }]);
    const heard = [];
    await evaluator.evaluate(scored([0, 1]).withExecution({ onWarning: (message) => heard.push(message) }));
    expect(heard).toEqual([expect.stringContaining('one class only')]);
    await expect(evaluator.evaluate(scored([0, 1, 2]))).rejects.toThrow('vectors of 3 numbers');
  });
});

describe('RegressionEvaluator', () => {
  test('says why r2 is not a number', async () => {
    const frame = Frame.fromRows([1, 2, 3].map(() => ({ label: 0.1, prediction: 0.1 })));
    const evaluators = ['rmse', 'r2'].map((metricName) => new RegressionEvaluator({ metricName }));
    expect(await warningsOf(evaluators, frame)).toEqual([expect.stringContaining('"label" is constant')]);
  });

  test('keeps its digits under a large mean', async () => {
    const rows = [0, 1, 2, 3].map((i) => ({ label: 1e12 + i, prediction: 1e12 + i / 2 }));
    const evaluators = ['r2', 'var'].map((metricName) => new RegressionEvaluator({ metricName }));
    expectClose(
      await evaluateAll(evaluators, partitioned(rows, 2).withExecution({ threads: 1 })),
      [0.3, 0.875],
    );
  });

  test('names a weight column of zeros', async () => {
    const frame = Frame.fromRows([{ label: 1, prediction: 1, w: 0 }]);
    await expect(new RegressionEvaluator({ weightCol: 'w' }).evaluate(frame)).rejects.toThrow('column "w"');
  });
});

describe('reports', () => {
  async function pets() {
    const guesses = [0, 0, 1, 1, 2];
    const frame = Frame.fromRows(
      ['cat', 'cat', 'cat', 'dog', 'dog'].map((pet, i) => ({ pet, prediction: guesses[i], w: i + 1 })),
    );
    const indexer = pipelineOf([{ type: 'StringIndexer', inputCol: 'pet', outputCol: 'label' }]);
    return (await indexer.fit(frame)).transform(frame);
  }

  test('the confusion matrix is plain data with named classes, and prints as a table', async () => {
    const matrix = await confusionMatrix(await pets(), { weightCol: 'w' });
    // prettier-ignore
    expect(structuredClone(matrix)).toEqual({ labels: ['cat', 'dog', 2], counts: [[3, 3, 0], [0, 4, 5], [0, 0, 0]] });
    expect(String(matrix)).toMatch(/^\| dog +\| +0 \| +4 \| +5 \|$/m);
    expect(inspect(matrix)).toBe(String(matrix));
  });

  test('the classification report scores each class and averages them', async () => {
    const report = await classificationReport(await pets());
    expectClose(report, {
      classes: [
        { label: 'cat', precision: 1, recall: 2 / 3, f1: 0.8, support: 3 },
        { label: 'dog', precision: 0.5, recall: 0.5, f1: 0.5, support: 2 },
        { label: 2, precision: 0, recall: 0, f1: 0, support: 0 },
      ],
      accuracy: 0.6,
      macroAverage: { precision: 0.5, recall: 7 / 18, f1: 1.3 / 3, support: 5 },
      weightedAverage: { precision: 0.8, recall: 0.6, f1: 0.68, support: 5 },
    });
    expect(String(report)).toMatch(/cat +\| 1\.0000 +\| 0\.6667 +\| 0\.8000 \| +3 \|[^]*accuracy 0\.6000$/);
  });

  test('refuse quantities and misspelt options', async () => {
    const frame = Frame.fromRows(Array.from({ length: 600 }, (_, i) => ({ label: i, prediction: i + 0.5 })));
    await expect(confusionMatrix(frame)).rejects.toThrow('RegressionEvaluator');
    await expect(classificationReport(frame, { labelcol: 'y' })).rejects.toThrow('Did you mean "labelCol"?');
  });
});
