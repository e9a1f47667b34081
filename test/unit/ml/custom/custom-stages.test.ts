/* Custom stages in the library. The contract suite holds them to all that it asks of ours. */
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import {
  defineEstimator,
  defineTransformer,
  Frame,
  InputError,
  loadModel,
  Pipeline,
  saveModel,
  VectorAssembler,
} from '../../../../index.js';
import { temporaryFolder } from '../../../support/folder.js';
import { frameOf, partitioned, valuesOf } from '../../../support/frames.js';

let defined = 0;
const columns = { inputCol: 'in', outputCol: 'out' };
const common = () => ({
  type: `Mine${defined++}`,
  input: 'double',
  output: 'double',
  transform: (value) => value,
});
const transformer = (spec, params = columns) => new (defineTransformer({ ...common(), ...spec }))(params);
const listing = {
  summarize: (values) => values,
  merge: (left, right) => [...left, ...right],
  finish: (all) => all,
};
const estimator = (spec, params = columns) =>
  new (defineEstimator({ ...common(), ...listing, ...spec }))(params);
const outputs = (spec, values) => valuesOf(transformer(spec).transform(frameOf('in', values)), 'out');

const sparse = { size: 3, indices: [1], values: [5] };

describe('a transformer', () => {
  test.each([
    ['boolean', 'boolean', [true, false]],
    ['double', 'int', [1, -2]],
    ['string', 'string', ['é', '']],
    ['timestamp', 'timestamp', [new Date(5)]],
    ['strings', 'strings', [['a', 'b'], []]],
    ['vector', 'vector', [[1, 2]]],
    ['sparseVector', 'vector', [sparse]],
  ])('takes a %s and gives a %s, and is not called for a missing value', async (input, output, values) => {
    const transform = (value) => value ?? expect.unreachable();
    expect(await outputs({ input, output, transform }, [...values, null])).toEqual([...values, null]);
  });

  test('sees a missing value where it asks to', async () => {
    const stage = transformer(
      { input: ['double', 'double?'], transform: ([a, b]) => a + (b ?? 100) },
      { inputCols: ['a', 'b'], outputCol: 'out' },
    );
    const frame = Frame.fromRows([
      { a: 1, b: 2 },
      { a: 1, b: null },
      { a: null, b: 2 },
    ]);
    expect(await valuesOf(stage.transform(frame), 'out')).toEqual([3, 101, null]);
  });

  test.each([
    ['vector', [0, 5, 0]],
    ['sparseVector', sparse],
  ])('gets a %s however the column holds it', async (input, expected) => {
    for (const held of [[0, 5, 0], sparse]) {
      const [text] = await outputs({ input, output: 'string', transform: (v) => JSON.stringify(v) }, [held]);
      expect(JSON.parse(text)).toEqual(expected);
    }
  });

  test('can size its vector by its params and its input, before either is fitted', async () => {
    const stage = transformer({
      params: { times: z.int().default(2) },
      input: 'vector',
      output: 'vector',
      size: ({ params, inputSize }) => params.times * inputSize,
      transform: (vector, { params }) => new Array(params.times).fill(vector).flat(),
    });
    const grow = estimator(
      { output: 'vector', size: ({ fitted }) => fitted.length, transform: (_, { fitted }) => fitted },
      { inputCol: 'x', outputCol: 'in' },
    );
    const model = await new Pipeline({ stages: [grow, stage] }).fit(
      frameOf('x', [7, 8]),
      stage.override({ times: 3 }),
    );
    expect(model.predict({ x: 0 }).out).toEqual([7, 8, 7, 8, 7, 8]);
  });

  test.each([
    [{ transform: () => JSON.parse('{') }, /for 1 in "in", its transform function threw: .*JSON/],
    [{ transform: () => undefined }, 'gave undefined. That must be of type double, or null.'],
    [{ transform: () => 'many' }, 'gave "many"'],
    [{ output: 'int', transform: () => 0.5 }, 'gave 0.5. That must be of type int'],
    [{ output: 'vector', size: 2, transform: () => [1] }, 'must be a vector of 2 numbers'],
  ])('whose function goes wrong stops a frame, and fails only that event: %#', async (spec, message) => {
    const stage = transformer({ ...spec, transform: (value) => (value === 1 ? spec.transform() : null) });
    const frame = frameOf('in', [0, 1]);
    await expect(stage.transform(frame).collect()).rejects.toThrow(message);
    const { scorer } = await new Pipeline({ stages: [stage] }).fit(frame);
    expect(scorer.scoreRows([{ in: 1 }, { in: 0 }])).toEqual([
      { error: expect.stringMatching(/^Mine\d+: /) },
      { prediction: { out: null } },
    ]);
  });

  test("checks its column's type before any data is read", () => {
    expect(() => transformer({}).transform(frameOf('in', ['a']))).toThrow('column "in" has type string');
  });
});

describe('an estimator', () => {
  test('sees each whole row once, in order, with its label, which scoring does not need', async () => {
    const rows = [null, null, 1, 2, 3, 4].map((value) => ({ in: value, label: value === 3 ? null : 'L' }));
    const summarize = (values, { labels }) => values.map((value, i) => `${value}${labels[i]}`);
    const model = await estimator({ label: 'string', summarize }).fit(partitioned(rows, 3));
    expect(model.fitted).toEqual(['1L', '2L', '4L']);
    expect(model.predict({ in: 5 })).toEqual({ out: 5 });
  });

  test('keeps its data exactly as a loaded model has it', async () => {
    const finish = () =>
      Object.fromEntries([
        ['b', 'NaN'],
        ['__proto__', -0],
        ['a', undefined],
      ]);
    const model = await estimator({ finish }).fit(frameOf('in', [1]));
    const folder = temporaryFolder();
    await saveModel(model, folder);
    for (const { fitted } of [model, await loadModel(folder)])
      expect(Object.entries(fitted)).toEqual([
        ['__proto__', 0],
        ['b', 'NaN'],
      ]);
  });

  test.each([
    [{ finish: () => ({ means: [1, NaN] }) }, 'fitted.means[1] is NaN, which cannot be saved'],
    [{ finish: () => new Map() }, 'fitted is a Map, which cannot be saved'],
    [{ finish: () => undefined }, 'fitted is undefined'],
    [{ summarize: () => () => 1 }, 'could not be cloned'],
    [{ merge: () => JSON.parse('{') }, /^Mine\d+: its merge function threw/],
    [{ output: 'vector', size: () => -1 }, 'its size function gave -1'],
  ])('that goes wrong says how: %#', async (spec, message) => {
    const fitting = new Pipeline({ stages: [estimator(spec)] }).fit(partitioned([{ in: 1 }, { in: 2 }], 2));
    await expect(fitting).rejects.toThrow(message);
    await expect(fitting).rejects.toThrow(InputError);
  });
});

test.each([
  [{ type: VectorAssembler.name }, 'there is a stage named VectorAssembler already'],
  [{ type: 'Mine0' }, 'there is a stage named Mine0 already'],
  [{ type: 'two words' }, 'type must be a name'],
  [{ input: 'number' }, 'input must be one of these, or a list of them: boolean'],
  [{ output: 'vector' }, 'a vector output needs a size'],
  [{ params: { scale: 1 } }, 'params.scale must be a schema of zod'],
  [{ params: { outputCol: z.string() } }, 'params must not be named'],
  [{ params: { since: z.date().default(new Date(0)) } }, 'since is a Date, which cannot be saved'],
  [{ transform: async () => 1 }, 'transform must be a function that is not async'],
  [{ tranform: () => 1 }, 'Did you mean "transform"?'],
])('a bad definition is refused: %#', (spec, message) => {
  if (defined === 0) transformer({});
  expect(() => transformer(spec)).toThrow(message);
});
