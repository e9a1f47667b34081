import { describe, expect, it } from 'vitest';
import { Frame, LinearRegression, Pipeline, VectorAssembler } from '../../../../index.js';
import { decodeStage, encodeStage } from '../../../../ml/catalogue/encoding.js';
import type { Model } from '../../../../ml/pipeline/model.js';
import { withPaths } from '../../../../ml/plan/paths.js';
import { Notices } from '../../../../ml/scoring/notices.js';
import { fitOnPaths, order } from '../../../support/nested.js';

const model = decodeStage(encodeStage(await fitOnPaths())) as Model;
const event = (changes = {}) => ({
  user: { age: 30, home: { city: 'Lima' } },
  items: [{ price: 2 }],
  ...changes,
});
const home = { city: 'Lima' };

describe('a model whose inputs are paths', () => {
  it.each([
    ['nested values', event(), 78],
    ['flat names', { 'user.age': 30, 'USER.home.city': 'Lima', 'items[0].price': '2' }, 78],
    ['other spellings', { User: { AGE: '30', ' home': home }, items: [{ Price: 2n }] }, 78],
    ['JSON as text', event({ user: '{"age":30,"x":NaN,"home":{"city":"Lima"}}' }), 78],
    [
      'a Map',
      event({
        user: new Map<string, unknown>([
          ['age', 30],
          ['home', home],
        ]),
      }),
      78,
    ],
    ['a leaf that is absent', event({ user: { home } }), 118],
    ['a word for no value', event({ user: { age: -999, home } }), 118],
  ])('reads %s', (_, row, expected) => {
    expect(model.predict(row).prediction).toBeCloseTo(expected, 6);
  });

  it.each([
    [{ user: 5 }, 'column "user.age" cannot be read, since "user" holds 5, which is not an object'],
    [{ user: { home: ['Lima'] } }, 'since "user.home" holds ["Lima"], which is not an object'],
    [{ items: { 0: { price: 2 } } }, 'since "items" holds {"0":{"price":2}}, which is not a list'],
    [{ user: { age: {}, home } }, 'column "user.age" holds {}, which is not a number'],
    [{ items: null }, '"items[0].price" is missing'],
    [{ items: [] }, '"items[0].price" is missing'],
  ])('fails only the row with %j', (changes, error) => {
    expect(model.scorer.scoreRows([event(changes), event()])).toEqual([
      { error: expect.stringContaining(error) },
      { prediction: model.predict(event()) },
    ]);
  });

  it('knows a row that has none of its paths, or has them in a wrapper', () => {
    const notices = new Notices();
    const rows = [{ after: event() }, { user: { name: 'x' } }, { user: null }, { items: [] }];
    expect(model.scorer.scoreRows(rows, notices)[0].error).toContain('only inside "after"');
    expect(notices.unknownRows).toBe(2);
  });

  it('transforms a nested frame, with or without the label', async () => {
    const rows = await model.transform(Frame.fromRows([order(3), order(4)])).collect();
    for (const row of rows) expect(row.prediction).toBeCloseTo(row['outcome.spend'] as number, 6);
    const [row] = await model.transform(Frame.fromRows([event()])).collect();
    expect(row.prediction).toBe(model.predict(event()).prediction);
    expect(() => model.transform(Frame.fromRows([{ user: { age: 1 } }]))).toThrow(
      'no column "items[0].price"',
    );
  });

  it('has the `read` operation, which older scorers refuse, only if an input is a path', async () => {
    expect(encodeStage(model).training).toHaveProperty('preparation.0', { op: 'read', followsPaths: true });
    const source = Frame.fromRows([1, 2, 3].map((i) => ({ 'a.b': i, outcome: { spend: i } })));
    const raw = source.with(withPaths(source.schema, ['a.b', 'outcome.spend']));
    const stages = [
      new VectorAssembler({ inputCols: ['a.b'], outputCol: 'features' }),
      new LinearRegression({ labelCol: 'outcome.spend' }),
    ];
    const flat = (await new Pipeline({ stages }).fit(raw)).withPreparation(raw.schema, []);
    expect(encodeStage(flat).training).toHaveProperty('preparation', []);
  });
});
