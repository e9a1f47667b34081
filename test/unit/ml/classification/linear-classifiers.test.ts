import { describe, expect, test } from 'vitest';
import { Frame, LinearSVC, LogisticRegression, NaiveBayes } from '../../../../index.js';
import { expectClose, pipelineOf } from '../../../support/spark.js';

const fitLabelled = (learner, answers) =>
  pipelineOf([{ type: 'StringIndexer', inputCol: 'answer', outputCol: 'label' }, learner]).fit(
    Frame.fromRows(answers.map((answer, i) => ({ answer, features: [i + 1] }))),
  );

describe('LogisticRegression on one class', () => {
  test('gives the probability of its label', async () => {
    const model = await fitLabelled({ type: 'LogisticRegression' }, ['yes', 'yes']);
    const { probability, predictedLabel, probabilityByLabel } = model.predict({ features: [3] });
    expect([probability, predictedLabel, probabilityByLabel]).toEqual([[1, 0], 'yes', { yes: 1 }]);
  });

  test('never predicts a class that does not exist', async () => {
    const model = await fitLabelled({ type: 'LogisticRegression', fitIntercept: false }, ['yes', 'yes']);
    expect(model.predict({ features: [-3] })).toMatchObject({ prediction: 0, predictedLabel: 'yes' });
  });
});

describe('LogisticRegression among thousands of constant features', () => {
  const SIZE = 5001;
  const [SLOTS, CONSTANT] = [[7, 1000, 5000], 1001];
  // The second feature's mean is large, so that it has a pivot.
  const rows = Array.from({ length: 31 }, (_, i) => ({
    label: i % 3,
    features: [Math.sin(i) + (i % 3), 1e6 + Math.cos(3 * i), i % 4],
  }));
  const spread = (values) => Array.from({ length: SIZE }, (_, slot) => values[SLOTS.indexOf(slot)] ?? 0);
  const layouts = {
    dense: (values) => spread(values).with(CONSTANT, 5),
    sparse: ([a, b, c]) => ({ size: SIZE, indices: [7, 1000, CONSTANT, 5000], values: [a, b, 5, c] }),
  };

  test.each(Object.keys(layouts))('learns from %s rows what it learns without them', async (layout) => {
    const learner = new LogisticRegression({ regParam: 0.1, tol: 1e-12 });
    const plain = await learner.fit(Frame.fromRows(rows));
    const wide = await learner.fit(
      Frame.fromRows(rows.map(({ label, features }) => ({ label, features: layouts[layout](features) }))),
    );
    expectClose(wide.coefficientMatrix, plain.coefficientMatrix.map(spread));
    expectClose(wide.interceptVector, plain.interceptVector);
  });
});

const examples = (rows) => Frame.fromRows(rows.map(([label, ...features]) => ({ label, features })));

describe('NaiveBayes', () => {
  test.each(['multinomial', 'complement', 'bernoulli', 'gaussian'])(
    'a %s model keeps the numbers of its classes when one never occurs',
    async (modelType) => {
      const fit = (first, second) =>
        new NaiveBayes({ modelType }).fit(
          examples([
            [first, 1, 0],
            [second, 0, 1],
          ]),
        );
      const [gapless, gappy] = [await fit(0, 1), await fit(1, 3)].map((model) =>
        model.predict({ features: [0, 1] }),
      );
      expect(gappy.prediction).toBe(3);
      expectClose(gappy.probability, [0, gapless.probability[0], 0, gapless.probability[1]]);
    },
  );

  test('names the label of a class alone', async () => {
    const model = await fitLabelled({ type: 'NaiveBayes' }, ['yes', 'yes']);
    expect(model.predict({ features: [3] }).probabilityByLabel).toEqual({ yes: 1 });
  });

  test.each([
    ['multinomial', -1, 'feature "features_1" is -1, but modelType "multinomial" takes nothing below 0'],
    ['complement', Infinity, 'feature "features_1" is Infinity'],
    ['bernoulli', 2, 'takes only 0 and 1'],
    ['gaussian', NaN, 'feature "features_1" is missing'],
  ])('a %s model refuses %d, in training and in scoring', async (modelType, value, message) => {
    const learner = new NaiveBayes({ modelType });
    await expect(
      learner.fit(
        examples([
          [0, 1, 0],
          [1, 0, value],
        ]),
      ),
    ).rejects.toThrow(message);
    const model = await learner.fit(
      examples([
        [0, 1, 0],
        [1, 0, 1],
      ]),
    );
    expect(() => model.predict({ features: [0, value] })).toThrow(message);
  });

  test('with no smoothing, rules a class out, and explains a row that rules out all', async () => {
    const model = await new NaiveBayes({ smoothing: 0 }).fit(
      examples([
        [0, 1, 0],
        [1, 0, 1],
      ]),
    );
    expect(model.predict({ features: [0, 2] }).probability).toEqual([0, 1]);
    expect(() => model.predict({ features: [1, 1] })).toThrow('Set smoothing above 0');
  });

  test('a gaussian model refuses features that are all constant', async () => {
    const fit = new NaiveBayes({ modelType: 'gaussian' }).fit(
      examples([
        [0, 0.1],
        [1, 0.1],
        [1, 0.1],
      ]),
    );
    await expect(fit).rejects.toThrow('all are constant');
  });
});

test.each([
  [[0, 0], 1],
  [[0, 1, 2], 3],
])('LinearSVC refuses the labels %j, as Spark does', async (labels, count) => {
  const fit = new LinearSVC().fit(examples(labels.map((label, i) => [label, i])));
  await expect(fit).rejects.toThrow(`column "label" must have two classes, but has ${count}`);
});
