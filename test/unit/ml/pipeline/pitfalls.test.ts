/* What goes wrong with pipelines in other tools, each with a small input and the right result. */
import { describe, expect, test } from 'vitest';
import {
  BinaryClassificationEvaluator,
  DecisionTreeClassifier,
  Estimator,
  Frame,
  Imputer,
  InputError,
  NaiveBayes,
  Pipeline,
  saveModel,
  StringIndexer,
  VectorAssembler,
} from '../../../../index.js';
import { STAGES } from '../../../../ml/catalogue/catalogue.js';
import { stageFromRecipe } from '../../../../ml/catalogue/from-recipe.js';
import { startNode } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';
import { frameOf, partitioned, valuesOf } from '../../../support/frames.js';
import { exampleOf, pipelineOf } from '../../../support/spark.js';

const assembling = (...inputCols) => new VectorAssembler({ inputCols, outputCol: 'features' });
const fit = (frame, ...stages) => new Pipeline({ stages }).fit(frame);

const learners = STAGES.filter(
  ({ definition }) => 'labelCol' in definition.params.shape && definition.model,
).map(({ definition: { type } }) => {
  const { classifier } = exampleOf(type).spec;
  return [type, stageFromRecipe({ type, ...(classifier && { classifier }) })];
});

test.each(['c', null])(
  'a category %j that the fit never saw is an error, skipped, or given index 2',
  async (value) => {
    const model = await new StringIndexer({ inputCol: 'kind', outputCol: 'index' }).fit(
      frameOf('kind', ['a', 'a', 'b']),
    );
    const indices = (handleInvalid) =>
      valuesOf(model.transform(frameOf('kind', ['b', value]), { handleInvalid }), 'index');
    await expect(indices('error')).rejects.toThrow(
      new RegExp(`"kind" ${value ? 'holds "c"' : 'is missing'}.*handleInvalid`),
    );
    expect(await indices('skip')).toEqual([1]);
    expect(await indices('keep')).toEqual([1, 2]);
  },
);

describe('a missing feature', () => {
  const frame = Frame.fromRows([
    { x: 1, y: null, label: 0 },
    { x: 2, y: 3, label: 1 },
  ]);
  const kept = assembling('x', 'y').transform(frame, { handleInvalid: 'keep' });

  test('is named by the assembler, which suggests Imputer, and never becomes 0', async () => {
    await expect(assembling('x', 'y').transform(frame).collect()).rejects.toThrow(/"y" is missing.*Imputer/);
    expect((await valuesOf(kept, 'features'))[0]).toEqual([1, NaN]);
  });

  test.each(learners)('is refused by its name in %s', async (_type, learner) => {
    await expect(learner.fit(kept)).rejects.toThrow('feature "y" is missing');
  });
});

test.each(learners.filter(([, { params }]) => 'maxBins' in params))(
  '%s refuses more categories than maxBins before it trains',
  async (type, learner) => {
    const passes = [];
    const frame = Frame.fromRows(
      Array.from({ length: 40 }, (_, i) => ({ city: `c${i}`, label: i % 2 })),
    ).withExecution({
      onPass: ({ stage }) => passes.push(stage),
    });
    const indexer = new StringIndexer({ inputCol: 'city', outputCol: 'cityIndex' });
    await expect(fit(frame, indexer, assembling('cityIndex'), learner)).rejects.toThrow(
      /"cityIndex" has 40 categories.*maxBins to at least 40/,
    );
    expect(passes).not.toContain(type);
  },
);

test('the sides of a split are disjoint, complete and the same when a task is retried', async () => {
  const ids = Array.from({ length: 100 }, (_, i) => i + 1);
  const split = () => partitioned(ids.map((id) => ({ id }))).randomSplit([0.7, 0.3], 42);
  const sides = await Promise.all(split().map((side) => valuesOf(side, 'id')));
  expect(sides.flat().sort((a, b) => a - b)).toEqual(ids);

  for (const [i, side] of split().entries()) {
    const tasks = [];
    for (const first of [4, 2, 0, 3, 1, 2]) {
      for await (const { columns } of side.partitions(['id'], { first, end: first + 1 }))
        tasks[first] = [...columns[0].values];
    }
    expect(tasks.flat()).toEqual(sides[i]);
  }
});

test.each(['a.b', 'a b', '`a`', '__proto__'])('the column name %s is a literal string', async (name) => {
  const row = (value) =>
    Object.fromEntries([
      [name, value],
      ['a', 0],
      ['label', Number(value > 1)],
    ]);
  const imputer = new Imputer({ inputCol: name, outputCol: `${name}.filled` });
  const model = await fit(Frame.fromRows([1, 5, null].map(row)), imputer, assembling(`${name}.filled`));
  expect(model.inputSchema.map((field) => field.name)).toEqual([name]);
  expect([7, null].map((value) => model.predict(row(value)).features)).toEqual([[7], [3]]);
});

describe('an indexed label', () => {
  const trainedOn = (...answers) =>
    fit(
      Frame.fromRows(answers.map((answer) => ({ id: 'unused', x: answer === 'yes' ? 1 : 2, answer }))),
      new StringIndexer({ inputCol: 'answer', outputCol: 'label' }),
      assembling('x'),
      new DecisionTreeClassifier(),
    );

  test('keeps its meaning when a retrain swaps the indices', async () => {
    const byLabel = { predictedLabel: 'yes', probabilityByLabel: { yes: 1, no: 0 } };
    expect((await trainedOn('yes', 'yes', 'no')).predict({ x: 1 })).toMatchObject({
      prediction: 0,
      ...byLabel,
    });
    expect((await trainedOn('yes', 'no', 'no')).predict({ x: 1 })).toMatchObject({
      prediction: 1,
      ...byLabel,
    });
  });

  test('is not among the columns that the model needs', async () => {
    const model = await trainedOn('yes', 'yes', 'no');
    expect(model.inputSchema).toEqual([{ name: 'x', type: 'int' }]);
    expect(await valuesOf(model.transform(frameOf('x', [2])), 'prediction')).toEqual([1]);
  });
});

// At x = 0, 3 of 10 rows are positive. At x = 1, 2 of 3 are: fewer, but a larger share.
test.each([new DecisionTreeClassifier(), new NaiveBayes()])(
  "the AUC of a $type is Spark's, with a warning that names the better column",
  async (learner) => {
    const group = (features, labels) => labels.map((label) => ({ features, label }));
    const warnings = [];
    const frame = Frame.fromRows([
      ...group([1, 0], [1, 1, 1, 0, 0, 0, 0, 0, 0, 0]),
      ...group([0, 1], [1, 1, 0]),
    ]).withExecution({
      onWarning: (message) => warnings.push(message),
    });
    const scored = (await learner.fit(frame)).transform(frame);
    const evaluator = new BinaryClassificationEvaluator();
    // Of the 40 pairs, 14 are in order by share and 3 by count. The other 23 tie.
    expect(await evaluator.evaluate(scored, { rawPredictionCol: 'probability' })).toBeCloseTo(25.5 / 40, 12);
    expect(warnings).toEqual([]);
    expect(await evaluator.evaluate(scored)).toBeCloseTo(14.5 / 40, 12);
    expect(warnings).toEqual([expect.stringContaining('rawPredictionCol: "probability"')]);
  },
);

test('every kind of model gives the same bits in a new process', async () => {
  const cwd = temporaryFolder();
  const [events, expected] = [{}, {}];
  for (const { definition, prototype } of STAGES) {
    if (!(prototype instanceof Estimator)) continue;
    const { spec, before, rows } = exampleOf(definition.type);
    const model = await pipelineOf([...before, spec]).fit(Frame.fromRows(rows));
    await saveModel(model, `${cwd}/${spec.type}`);
    events[spec.type] = rows.slice(0, 10);
    expected[spec.type] = model.scorer.scoreRows(events[spec.type]);
    expect(
      expected[spec.type].some(({ prediction }) => prediction),
      spec.type,
    ).toBe(true);
  }
  const script = `
    import { json } from 'node:stream/consumers';
    import { loadModel } from 'millrace/serve';
    const scored = {};
    for (const [type, rows] of Object.entries(await json(process.stdin)))
      scored[type] = (await loadModel(${JSON.stringify(cwd)} + '/' + type)).scorer.scoreRows(rows);
    console.log(JSON.stringify(scored));`;
  const { stdout, stderr } = await startNode(['--input-type=module', '-e', script], {
    input: JSON.stringify(events),
  }).finished;
  expect(stdout.trim(), stderr).toBe(JSON.stringify(expected));
});

describe.each(learners)('%s', (_type, learner) => {
  const frameWith = (change) =>
    Frame.fromRows(
      Array.from({ length: 12 }, (_, i) => ({
        a: i,
        b: (i * 5) % 7,
        label: Number(i % 5 > 1),
        ...change(i),
      })),
    ).withExecution({ onWarning: () => undefined });

  test.each([
    ['one class only', () => ({ label: 1 })],
    ['a constant feature', () => ({ b: 3 })],
    ['a duplicated feature', (i) => ({ b: i })],
  ])('gives no NaN for %s', async (what, change) => {
    const frame = frameWith(change);
    const model = await fit(frame, assembling('a', 'b'), learner).catch((error) => error);
    if (model instanceof InputError && what === 'one class only')
      return expect(model.message).toMatch(/one class/);
    for (const { prediction, probability = [] } of await model.transform(frame).collect())
      expect([prediction, ...probability].every(Number.isFinite)).toBe(true);
  });

  test('names the cause when cleaning leaves no rows', async () => {
    const frame = frameWith((i) => ({ [i % 2 ? 'a' : 'b']: null })).dropna();
    await expect(fit(frame, assembling('a', 'b'), learner)).rejects.toThrow(/no rows.*cleaning/);
  });
});
