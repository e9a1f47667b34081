import { expect, test } from 'vitest';
import {
  Frame,
  LinearRegression,
  LogisticRegression,
  OneVsRest,
  Pipeline,
  StringIndexer,
} from '../../../../index.js';
import { decodeStage, encodeStage } from '../../../../ml/catalogue/encoding.js';

const classifier = new LogisticRegression({ regParam: 0.1 });
const corners = [
  [1, 0],
  [0, 1],
  [-1, -1],
];
const labelled = (labels, more = {}) =>
  Frame.fromRows(labels.map((label, i) => ({ features: corners[i], label, ...more })));

test('an indexed label comes back by name, beside a column that the classifier would write', async () => {
  const stages = [
    new StringIndexer({ inputCol: 'label', outputCol: 'class' }),
    new OneVsRest({ classifier, labelCol: 'class' }),
  ];
  const model = await new Pipeline({ stages }).fit(labelled(['c', 'a', 'b'], { probability: 1 }));
  expect(corners.map((features) => model.predict({ features }).predictedLabel)).toEqual(['c', 'a', 'b']);
});

test('a class with no rows is never predicted, also after saving', async () => {
  const model = decodeStage(encodeStage(await new OneVsRest({ classifier }).fit(labelled([0, 1, 3]))));
  expect(model.numClasses).toBe(4);
  expect(corners.map((features) => model.predict({ features }).prediction)).toEqual([0, 1, 3]);
});

test('an override reaches the classifier', async () => {
  const model = await new OneVsRest({ classifier }).fit(
    labelled([0, 1, 2]),
    classifier.override({ maxIter: 1 }),
  );
  expect(model.models.map(({ params }) => params.maxIter)).toEqual([1, 1, 1]);
});

test('what is no classifier, or no class, is refused', async () => {
  expect(() => new OneVsRest({ classifier: new LinearRegression() })).toThrow('must be a classifier');
  await expect(new OneVsRest({ classifier }).fit(labelled([0, 1.5]))).rejects.toThrow('holds 1.5');
  await expect(new OneVsRest({ classifier }).fit(labelled([0, 5000]))).rejects.toThrow('only 2 rows');
});
