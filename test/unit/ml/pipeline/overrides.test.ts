import { describe, expect, test } from 'vitest';
import {
  DecisionTreeClassifier,
  Frame,
  loadModel,
  loadPipeline,
  LogisticRegression,
  MinMaxScaler,
  MulticlassClassificationEvaluator,
  Pipeline,
  saveModel,
  savePipeline,
  StringIndexer,
  VectorAssembler,
} from '../../../../index.js';
import { fingerprint } from '../../../../ml/catalogue/encoding.js';
import { temporaryFolder } from '../../../support/folder.js';
import { frameOf, valuesOf } from '../../../support/frames.js';

const rows = Array.from({ length: 30 }, (_, i) => ({
  x: i,
  y: (i * 7) % 11,
  kind: i + (i % 4) * 5 > 20 ? 'b' : 'a',
}));
const frame = Frame.fromRows(rows);

const indexer = new StringIndexer({ inputCol: 'kind', outputCol: 'label' });
const assembler = new VectorAssembler({ inputCols: ['x', 'y'], outputCol: 'raw' });
const scaler = new MinMaxScaler({ inputCol: 'raw', outputCol: 'features' });
const lr = new LogisticRegression({ maxIter: 5 });
const pipelineOf = (...stages) => new Pipeline({ stages });
const nested = pipelineOf(indexer, pipelineOf(assembler, pipelineOf(scaler)), lr);

describe('params', () => {
  test('are explained with their default, and their value where it differs', () => {
    expect(lr.explainParam('maxIter')).toMatch(/^maxIter: \w.*\. \(default: 100, current: 5\)$/);
    expect(lr.explainParam('labelCol')).toMatch(/\. \(default: "label"\)$/);
    expect(lr.explainParam('weightCol')).toMatch(/\. \(undefined\)$/);
    expect(nested.explainParams()).toMatch(
      /\(current: \["StringIndexer", "Pipeline", "LogisticRegression"\]\)$/,
    );
    expect(scaler.explainParams().match(/^\w+/gm)).toEqual(['inputCol', 'max', 'min', 'outputCol']);
    expect(() => lr.explainParam('maxIters')).toThrow('Did you mean "maxIter"?');
  });

  test('are extracted into an object that the caller may change', () => {
    expect(scaler.extractParamMap({ max: 2 })).toEqual({
      inputCol: 'raw',
      outputCol: 'features',
      min: 0,
      max: 2,
    });
    assembler.extractParamMap().inputCols.push('z');
    expect(assembler.params.inputCols).toEqual(['x', 'y']);
  });

  test('are checked in a copy, where undefined restores a default', () => {
    expect(lr.copy({ regParam: 1 }).params).toMatchObject({ maxIter: 5, regParam: 1 });
    expect(lr.copy({ maxIter: undefined }).params.maxIter).toBe(100);
    expect(lr.params).toMatchObject({ maxIter: 5, regParam: 0 });
    expect(() => lr.copy({ regParam: -1 })).toThrow('regParam must be at least 0');
  });
});

describe('an override', () => {
  test('reaches a stage at any depth, and later ones win', async () => {
    const model = await nested.fit(frame, [
      lr.override({ regParam: 1, maxIter: 3 }),
      scaler.override({ min: 4 }),
      scaler.override({ max: 9 }),
      lr.override({ regParam: 0.5 }),
    ]);
    const written = pipelineOf(
      indexer,
      pipelineOf(assembler, pipelineOf(new MinMaxScaler({ ...scaler.params, min: 4, max: 9 }))),
      new LogisticRegression({ maxIter: 3, regParam: 0.5 }),
    );
    expect(fingerprint(model)).toBe(fingerprint(await written.fit(frame)));
    expect(fingerprint(model)).not.toBe(fingerprint(await nested.fit(frame)));
  });

  test('for an estimator reaches its model, for that transform alone', async () => {
    const model = await nested.fit(frame, lr.override({ regParam: 0.1 }));
    for (const stage of [lr, model.stages[2]]) {
      const scored = model.transform(frame, stage.override({ threshold: 1, predictionCol: 'never' }));
      expect(new Set(await valuesOf(scored, 'never'))).toEqual(new Set([0]));
    }
    expect(new Set(await valuesOf(model.transform(frame), 'prediction'))).toEqual(new Set([0, 1]));
  });

  test('tells a stage from its copy', async () => {
    const second = scaler.copy({ outputCol: 'second' });
    const model = await pipelineOf(assembler, scaler, second).fit(frame, second.override({ max: 3 }));
    const { stages } = model.copy(scaler.override({ max: 2 }));
    expect(stages.slice(1).map(({ params }) => params.max)).toEqual([2, 3]);
  });

  test('holds for an evaluator', async () => {
    const scored = Frame.fromRows([0, 1, 1, 1].map((label) => ({ label, prediction: 1 })));
    expect(await new MulticlassClassificationEvaluator().evaluate(scored, { metricName: 'accuracy' })).toBe(
      0.75,
    );
  });

  test('of an input column gives a model that reads that column, saved or not', async () => {
    const lone = await scaler.fit(frameOf('raw', [[0], [4]]));
    const whole = await nested.fit(frame);
    for (const [moved, event, expected] of [
      [lone.copy({ inputCol: 'other' }), { other: [1] }, { features: [0.25] }],
      [
        whole.copy(assembler.override({ inputCols: ['x', 'z'] })),
        { x: 3, z: 4 },
        whole.predict({ x: 3, y: 4 }),
      ],
    ]) {
      const folder = temporaryFolder();
      await saveModel(moved, folder);
      expect(moved.inputSchema.map(({ name }) => name)).toEqual(Object.keys(event));
      expect((await loadModel(folder)).predict(event)).toEqual(expected);
      expect(await moved.transform(Frame.fromRows([event])).count()).toBe(1);
    }
  });

  test.each([
    [lr.copy().override({ maxIter: 1 }), 'an override is for a LogisticRegression that is no part of it'],
    [{ maxIter: 1 }, `"maxIter" is a param of its LogisticRegression. Pass that stage's override`],
    [[{ maxIter: 1 }], 'must come from stage.override'],
    [new Map(), 'overrides must be an object of params'],
    [
      scaler.override({ maxx: 1 }),
      'stages[1]: stages[1]: stages[0]: MinMaxScaler: "maxx" is not a known key',
    ],
  ])('is never ignored: %#', async (overrides, message) => {
    await expect(nested.fit(frame, overrides)).rejects.toThrow(message);
  });
});

test('nested pipelines score as the flat one does, with no label', async () => {
  const [deep, flat] = await Promise.all(
    [
      pipelineOf(pipelineOf(indexer), nested.stages[1], pipelineOf(lr)),
      pipelineOf(indexer, assembler, scaler, lr),
    ].map((pipeline) => pipeline.fit(frame)),
  );
  const unlabelled = frame.drop('kind');
  expect(await deep.transform(unlabelled).collect()).toEqual(await flat.transform(unlabelled).collect());
  expect(deep.predict({ x: 29, y: 1 })).toEqual({ ...flat.predict({ x: 29, y: 1 }), predictedLabel: 'b' });
});

test('branches meet again by column name, in whichever order they are listed', async () => {
  const branch = (name) =>
    pipelineOf(
      new VectorAssembler({ inputCols: [name], outputCol: `${name}Vector` }),
      new MinMaxScaler({ inputCol: `${name}Vector`, outputCol: `${name}Scaled` }),
    );
  const meeting = new VectorAssembler({ inputCols: ['xScaled', 'yScaled'], outputCol: 'features' });
  for (const branches of [
    ['x', 'y'],
    ['y', 'x'],
  ]) {
    const model = await pipelineOf(...branches.map(branch), meeting).fit(frame);
    expect(model.predict({ x: 29, y: 5 }).features).toEqual([1, 0.5]);
  }
});

test("a learner can take another's scores as its features", async () => {
  const first = lr.copy({ predictionCol: '', rawPredictionCol: '', probabilityCol: 'scores' });
  const second = new DecisionTreeClassifier({ featuresCol: 'scores' });
  const model = await pipelineOf(indexer, assembler, scaler, first, second).fit(frame);
  const [{ scores, probability }] = await model.transform(frame).collect(1);
  expect(model.predict(rows[0])).toMatchObject({ scores, probability, predictedLabel: 'a' });
});

describe('a pipeline that is saved before its fit', () => {
  test('fits as the original does, with any model that it holds', async () => {
    const pipeline = pipelineOf(
      await indexer.fit(frameOf('kind', ['b', 'b', 'a'])),
      ...nested.stages.slice(1),
    );
    const folder = temporaryFolder();
    await savePipeline(pipeline, folder);
    const loaded = await loadPipeline(folder);
    expect(fingerprint(await loaded.fit(frame))).toBe(fingerprint(await pipeline.fit(frame)));
    await expect(savePipeline(nested, folder)).rejects.toThrow('Pass { overwrite: true }');
  });

  test('is not taken for a model, nor a model for it', async () => {
    const [unfitted, fitted, model] = [temporaryFolder(), temporaryFolder(), await nested.fit(frame)];
    await expect(saveModel(nested, unfitted)).rejects.toThrow('or use savePipeline');
    await expect(savePipeline(model, fitted)).rejects.toThrow('use saveModel');
    await Promise.all([savePipeline(nested, unfitted), saveModel(model, fitted)]);
    await expect(loadModel(unfitted)).rejects.toThrow(/not fitted.*loadPipeline/);
    await expect(loadPipeline(fitted)).rejects.toThrow('loadModel');
  });
});
