import { describe, expect, test } from 'vitest';
import {
  CrossValidator,
  Frame,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  RegressionEvaluator,
  SQLTransformer,
  StringIndexer,
  VectorAssembler,
} from '../../../../index.js';
import { decodeStage, encodeStage, fingerprint } from '../../../../ml/catalogue/encoding.js';
import { Notices } from '../../../../ml/scoring/notices.js';
import { partitioned } from '../../../support/frames.js';

const rows = Array.from({ length: 40 }, (_, id) => {
  const [a, b] = [(id % 7) + 0.5, id % 5];
  return { id, a, b, city: ['Oslo', 'Lima'][id % 2], label: 2 * a + 3 * b, cost: id % 3 };
});
const frame = Frame.fromRows(rows);
const sql = (items, where?) =>
  new SQLTransformer({ statement: `SELECT ${items} FROM __THIS__${where ? ` WHERE ${where}` : ''}` });
const assembler = (...inputCols) => new VectorAssembler({ inputCols, outputCol: 'features' });
const learner = [assembler('a', 'b'), new LinearRegression()];
const reloaded = (model) => decodeStage(JSON.parse(JSON.stringify(encodeStage(model))));
const fit = async (stages, data = frame) => reloaded(await new Pipeline({ stages }).fit(data));
const inputsOf = (model) => model.inputSchema.map(({ name }) => name);
const close = (value) => expect.closeTo(value, 6);

describe('SQLTransformer', () => {
  test.each([
    ['SELECT a FROM __THIS__ GROUP BY a', /only SELECT[^]*\n {25}\^{5}$/],
    ['SELECT DISTINCT a FROM __THIS__', /only SELECT/],
    ['SELECT a FROM other', /expected __THIS__/],
    ['SELECT sqr(a) FROM __THIS__', /Did you mean "sqrt"/],
  ])('refuses %s when it is made', (statement, message) => {
    expect(() => new SQLTransformer({ statement })).toThrow(message);
  });

  test.each([
    'a, b, label',
    'label, id, b, a',
    '* EXCEPT (id)',
    'a, b, label, id AS key',
    'a, b, label + 0 AS label',
  ])('needs no column that SELECT %s only passes along', async (items) => {
    const model = await fit([sql(items), ...learner]);
    expect(inputsOf(model)).toEqual(['a', 'b']);
    expect(model.predict({ a: 1, b: 1 })).toEqual({ prediction: close(5) });
    expect(await model.transform(Frame.fromRows([{ a: 1, b: 1 }])).collect()).toEqual([
      { a: 1, b: 1, features: [1, 1], prediction: close(5) },
    ]);
  });

  test('may swap columns, and give a feature the name of a column that is absent', async () => {
    const model = await fit([
      sql('b AS a, a AS label, label AS y'),
      assembler('a', 'label'),
      new LinearRegression({ labelCol: 'y' }),
    ]);
    expect(model.predict({ a: 1, b: 0 })).toEqual({ prediction: close(2) });
    expect(await model.transform(Frame.fromRows([{ a: 1, b: 0 }])).collect()).toEqual([
      { a: 0, label: 1, features: [0, 1], prediction: close(2) },
    ]);
  });

  test('filters a frame, and refuses a row', async () => {
    const model = await fit([sql('*', 'cost > 0'), ...learner]);
    expect(inputsOf(model)).toEqual(['a', 'b', 'cost']);
    expect(await model.transform(frame).count()).toBe(26);
    const refused = { error: 'SQLTransformer skipped the row: it does not meet WHERE cost > 0.' };
    expect(model.scorer.scoreRows([0, 1, null].map((cost) => ({ a: 1, b: 1, cost })))).toEqual([
      refused,
      { prediction: { prediction: close(5) } },
      refused,
    ]);
  });

  test.each([
    [[sql('*', 'label > 3 AND cost > 0')]],
    [[sql('*, label * 2 AS twice'), sql('*', 'twice > 6 AND cost > 0')]],
    [[sql('a, b, label + 0 * cost AS label', 'cost > 0')]],
  ])('keeps for training a condition on what only the label needs (%#)', async (stages) => {
    const model = await fit([...stages, ...learner]);
    expect(inputsOf(model)).toEqual(['a', 'b']);
    expect(model.predict({ a: 0, b: 0 })).toEqual({ prediction: close(0) });
    expect(await model.transform(frame).count()).toBeLessThan(27);
    expect(await model.transform(frame.select('a', 'b')).count()).toBe(40);
  });

  test('after the predictor, gives what it computes but for what needs the label', async () => {
    const model = await fit([
      ...learner,
      sql('id AS key, prediction - label AS miss, prediction AS raw, prediction * 2 AS prediction'),
    ]);
    expect(inputsOf(model)).toEqual(['a', 'b']);
    expect(model.predict({ a: 1, b: 1 })).toEqual({ raw: close(5), prediction: close(10) });
    expect(model.scorer.outputs.at(-1).role).toBe('prediction');
  });

  test("keeps a label's classes, and tells of an unseen category by its source's name", async () => {
    const model = await fit([
      sql("city AS town, if(a > 3, 'high', 'low') AS kind, a"),
      new StringIndexer({ inputCol: 'kind', outputCol: 'label' }),
      new StringIndexer({ inputCol: 'town', outputCol: 'index', handleInvalid: 'keep' }),
      assembler('a', 'index'),
      new LogisticRegression({ regParam: 0.1 }),
      sql('prediction'),
    ]);
    const notices = new Notices();
    const [{ prediction }] = model.scorer.scoreRows([{ a: 7, city: 'Rome' }], notices);
    expect(prediction).toEqual({ prediction: 0, predictedLabel: 'high' });
    expect([...notices.unseen.keys()]).toEqual(['city']);
  });

  test("gives training's values, whatever types a later frame has", async () => {
    const trained = Frame.fromRows([{ x: 0.5, n: 1, user: { age: 0.5, vip: true }, gap: 0.5 }]);
    const model = await fit(
      [sql("concat(x, '/', n, '/', user.age, '/', nvl(user.vip, false), '/', nvl(gap, 1)) AS text")],
      trained,
    );
    const row = { x: 2, n: 3, user: { age: 4 }, gap: null };
    const expected = { text: '2.0/3/4.0/false/1.0' };
    const later = Frame.fromRows([row]).cast({ n: 'double', gap: 'string' });
    expect(await model.transform(later).collect()).toEqual([expected]);
    expect(model.predict(row)).toEqual(expected);
  });

  test('can be tuned', async () => {
    const statements = ['a, 0 AS b, label', 'a, b, label'].map((items) => sql(items).params.statement);
    const model = await new CrossValidator({
      estimator: new Pipeline({ stages: [sql('*'), ...learner] }),
      estimatorParamMaps: statements.map((statement) => ({ 'SQLTransformer.statement': statement })),
      evaluator: new RegressionEvaluator(),
    }).fit(frame);
    expect(reloaded(model).predict({ a: 1, b: 1 })).toEqual({ prediction: close(5) });
  });
});

describe('text in a frame', () => {
  test('adds, replaces, chooses and filters', async () => {
    const result = frame
      .filter('b = 1 AND a > 5')
      .withColumn('a', 'a * 2')
      .selectExpr('* EXCEPT (id, cost, label, b)', 'b + 1 AS b', 'b + 1 next', 'next * 2', 'a-b');
    expect(await result.collect(1)).toEqual([
      { a: 13, city: 'Oslo', b: 2, next: 2, '(next * 2)': 4, '(a - b)': 12 },
    ]);
    expect(() => frame.selectExpr('*', 'a + 1 AS a')).toThrow('two columns named "a"');
  });

  test('runs on threads with the same bits', async () => {
    const warnings = [];
    const fitted = async (execution) => {
      const data = partitioned(rows, 4).withExecution(execution).filter('cost > 0').withColumn('a', 'ln(a)');
      return fingerprint(await fit(learner, data.selectExpr('a', 'b / 3 AS b', 'label')));
    };
    expect(await fitted({ threads: 2, onWarning: (message) => warnings.push(message) })).toBe(
      await fitted({}),
    );
    expect(warnings).toEqual([]);
  });
});

describe.each([
  ['a function', (row) => row.a * row.b],
  ['text', 'a * b'],
])('a column that withColumn made by %s', (_how, compute) => {
  const data = frame.withColumn('ab', compute).rename({ ab: 'area' });
  const advice = /withColumn made "area" for training.*SQLTransformer or a recipe's features/;

  test('is explained to a row or a frame that lacks it', async () => {
    const stages = [assembler('a', 'area'), new LinearRegression()];
    const model = await fit(stages, data);
    expect(() => model.predict({ a: 1, b: 1 })).toThrow(advice);
    expect(() => model.transform(frame)).toThrow(advice);
    expect(() => model.predict({ a: 1, area: null })).not.toThrow(advice);
    expect(fingerprint(model)).toBe(fingerprint(await fit(stages, Frame.fromRows(await data.collect()))));
    expect(data.schema.at(-1)).toEqual({ name: 'area', type: 'double' });
  });

  test('gives a warning where a missing value is kept', async () => {
    const model = await new StringIndexer({
      inputCol: 'area',
      outputCol: 'index',
      handleInvalid: 'keep',
    }).fit(data);
    const notices = new Notices();
    expect(model.scorer.scoreRows([{ a: 1 }], notices)).toEqual([
      { prediction: { index: model.labels.length } },
    ]);
    expect(notices.list('row').at(-1).message).toMatch(advice);
  });
});
