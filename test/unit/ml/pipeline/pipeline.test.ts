import { describe, expect, test } from 'vitest';
import {
  DecisionTreeClassifier,
  Frame,
  LogisticRegression,
  MinMaxScaler,
  MulticlassClassificationEvaluator,
  Pipeline,
  StringIndexer,
  VectorAssembler,
} from '../../../../index.js';
import { frameOf, valuesOf } from '../../../support/frames.js';

const stages = (handleInvalid = 'error') => [
  new StringIndexer({ inputCols: ['colour', 'answer'], outputCols: ['colourIndex', 'label'], handleInvalid }),
  new VectorAssembler({ inputCols: ['colourIndex', 'x'], outputCol: 'features' }),
  new DecisionTreeClassifier(),
];
const answers = (...given) =>
  Frame.fromRows(
    given.map((answer) => ({ unused: 'u', colour: 'red', x: answer === 'yes' ? 1 : 2, answer })),
  );
const fit = (frame = answers('yes', 'yes', 'no'), ...args) =>
  new Pipeline({ stages: stages(...args) }).fit(frame);

test.each([
  [Promise.resolve(answers('yes')), 'it needs a frame, not a promise. Await it first.'],
  [[{ x: 1 }], 'it needs a frame. Make one with read or Frame.fromRows.'],
])('stages say what to give in place of something that is no frame: %#', async (given, message) => {
  const [indexer, assembler] = stages();
  await expect(fit(given)).rejects.toThrow(`Pipeline.fit: ${message}`);
  await expect(indexer.fit(given)).rejects.toThrow(`StringIndexer.fit: ${message}`);
  await expect(new MulticlassClassificationEvaluator().evaluate(given)).rejects.toThrow(message);
  expect(() => assembler.transform(given)).toThrow(`VectorAssembler.transform: ${message}`);
});

describe('the schema check', () => {
  const unreadable = Frame.of({ schema: answers('yes').schema, partitionCount: 1, load: expect.unreachable });

  test.each([
    [
      new LogisticRegression({ labelCol: 'lable' }),
      'stages[2]: LogisticRegression: there is no column "lable". Did you mean "label"?',
    ],
    [new LogisticRegression({ labelCol: 'answer' }), 'Index it with StringIndexer'],
    [new MinMaxScaler({ inputCol: 'x', outputCol: 'y' }), 'Make a vector with VectorAssembler'],
    [new VectorAssembler({ inputCols: ['x'], outputCol: 'colour' }), 'column "colour" already exists'],
  ])('finds a late mistake before the first fit: %#', async (last, message) => {
    await expect(new Pipeline({ stages: [...stages().slice(0, 2), last] }).fit(unreadable)).rejects.toThrow(
      message,
    );
  });
});

test.each([
  [
    () => new LogisticRegression({ maxIters: 3 }),
    'LogisticRegression: "maxIters" is not a known key. Did you mean "maxIter"?',
  ],
  [() => new LogisticRegression({ regParam: -1 }), 'regParam must be at least 0, not -1.'],
  [() => new StringIndexer({ inputCol: 'a' }), 'give inputCol and outputCol'],
  [() => new StringIndexer({ inputCols: ['a'], outputCols: ['b', 'c'] }), 'equally long'],
  [() => new MinMaxScaler({ inputCol: 'a', outputCol: 'b', min: 1 }), 'min must be below max'],
  [() => new VectorAssembler(), 'inputCols is required'],
  [() => new Pipeline({ stages: [{}] }), 'stages[0] must be a transformer or an estimator'],
])('a bad param is refused as the stage is made: %s', (make, message) => {
  expect(make).toThrow(message);
});

describe('predict', () => {
  test('needs only the columns that feed the prediction', async () => {
    for (const mode of ['error', 'skip']) {
      const model = await fit(undefined, mode);
      expect(model.inputSchema).toEqual([
        { name: 'colour', type: 'string' },
        { name: 'x', type: 'int' },
      ]);
      expect(model.predict({ colour: 'red', x: 1, answer: 'never seen' }).predictedLabel).toBe('yes');
      expect(
        await valuesOf(model.transform(Frame.fromRows([{ colour: 'red', x: 2 }])), 'prediction'),
      ).toEqual([1]);
      expect(() => model.transform(frameOf('colour', ['red']))).toThrow('there is no column "x"');
    }
  });

  test('keeps the meaning of labels when a retrain renumbers them', async () => {
    const event = { colour: 'red', x: 1 };
    const byLabel = { predictedLabel: 'yes', probabilityByLabel: { yes: 1, no: 0 } };
    expect((await fit()).predict(event)).toEqual({
      prediction: 0,
      probability: [1, 0],
      rawPrediction: [2, 0],
      ...byLabel,
    });
    expect((await fit(answers('yes', 'no', 'no'))).predict(event)).toMatchObject({
      prediction: 1,
      ...byLabel,
    });
  });

  test('reads numbers from text, and a fraction where training saw whole numbers', async () => {
    const model = await fit();
    expect([' 1.4', 1.6].map((x) => model.predict({ colour: 'red', x }).predictedLabel)).toEqual([
      'yes',
      'no',
    ]);
  });

  test.each([
    [{ colour: 'blue', x: 1 }, /column "colour" holds "blue", which the fit never saw. Set handleInvalid/],
    [{ x: 1 }, /column "colour" is missing/],
    [{ colour: 'red', x: null }, /column "x" is missing a value. Fill it with Imputer or fillna,/],
    [{ colour: 'red', x: '' }, /column "x" is missing/],
    [{ colour: 'red', x: true }, /column "x" holds true, which is not a number/],
    [{ colour: 'red', x: [] }, /holds \[\], which is not a number/],
    [{ colour: {}, x: 1 }, /which is not text/],
    [null, /a row must be an object/],
  ])('refuses %j', async (event, message) => {
    const model = await fit();
    expect(() => model.predict(event)).toThrow(message);
  });

  test('in a batch, each bad row fails alone and keeps its place', async () => {
    const { scorer } = await fit(undefined, 'skip');
    const outcomes = scorer.scoreRows([
      { colour: 'blue', x: 1 },
      { colour: 'red', x: 2 },
      { colour: 'red' },
      7,
      { colour: 'red', x: 1 },
    ]);
    expect(outcomes.map(({ prediction, error }) => prediction?.predictedLabel ?? error)).toEqual([
      expect.stringMatching(/^StringIndexerModel skipped the row: column "colour" holds "blue"/),
      'no',
      expect.stringMatching(/^VectorAssembler: column "x" is missing/),
      expect.stringMatching(/must be an object/),
      'yes',
    ]);
  });
});

test('an indexer finds the same label for a whole number, whichever numeric type its column has', async () => {
  const model = await new StringIndexer({ inputCol: 'n', outputCol: 'index' }).fit(
    frameOf('n', [2, 2, 0.5, 1]),
  );
  expect(await valuesOf(model.transform(frameOf('n', [1, 2])), 'index')).toEqual([2, 0]);
});

test('slot names and categories pass through the assembler, and scaling keeps only the names', async () => {
  const scaler = new MinMaxScaler({ inputCol: 'features', outputCol: 'scaled' });
  const frame = answers('yes', 'no');
  const { schema } = (await new Pipeline({ stages: [...stages().slice(0, 2), scaler] }).fit(frame)).transform(
    frame,
  );
  expect(schema.slice(-2).map(({ slots }) => slots)).toEqual([
    [{ name: 'colourIndex', categories: ['red'] }, { name: 'x' }],
    [{ name: 'colourIndex' }, { name: 'x' }],
  ]);
});

test('a model refuses vectors of another size', async () => {
  const model = await new MinMaxScaler({ inputCol: 'v', outputCol: 'w' }).fit(frameOf('v', [[1, 2]]));
  expect(() => model.transform(frameOf('v', [[1, 2, 3]]))).toThrow(
    'vectors of 3 numbers, but the model was fitted on 2',
  );
});
