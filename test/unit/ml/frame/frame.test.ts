import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Frame } from '../../../../index.js';
import { take } from '../../../../ml/columns/take.js';
import { compareTexts, distinctTexts, textColumn } from '../../../../ml/columns/text.js';
import { frameOf, partitioned, valuesOf } from '../../../support/frames.js';

const rows = [
  { id: 1, name: 'ann', height: 1.5, tall: false, born: new Date('2001-02-03T04:05:06.007Z') },
  { id: 2, name: null, height: 1.9, tall: true, born: null },
  { id: 3, name: '张三', height: null, tall: null, born: new Date(0) },
];
const people = partitioned(rows, 2);

describe('fromRows', () => {
  test('infers types, and gives the rows back', async () => {
    expect(people.schema.map(({ type }) => type)).toEqual([
      'int',
      'string',
      'double',
      'boolean',
      'timestamp',
    ]);
    expect(await people.collect()).toEqual(rows);
  });

  test('holds vectors and lists of texts', async () => {
    const given = [
      { dense: [1, 0], sparse: { size: 9, indices: [2, 8], values: [1, -2] }, words: [] },
      { dense: null, sparse: null, words: null },
      { dense: [3, 4], sparse: { size: 9, indices: [], values: [] }, words: ['é', ''] },
    ];
    expect(await partitioned(given, 2).collect()).toEqual(given);
  });

  test.each([
    [[1, true], /rows\[1\]: column "x" holds true, which is not a number/],
    [[[1, 2], [1]], /not a vector of 2 numbers/],
    [[{ size: 3, indices: [2, 1], values: [1, 1] }], /rising indices/],
  ])('refuses %j', (values, message) => {
    expect(() => frameOf('x', values)).toThrow(message);
  });

  test('cuts partitions by the data alone', () => {
    expect(frameOf('x', new Array(65_537).fill(1)).source.partitionCount).toBe(2);
    expect(frameOf('x', new Array(4097).fill(new Float64Array(1024))).source.partitionCount).toBe(2);
  });

  test.each(['a.b', 'with space', '`tick`', '', '__proto__', 'constructor'])(
    'takes %j as a name',
    async (name) => {
      const frame = Frame.fromRows([Object.fromEntries([[name, 1]]), {}]);
      const changed = frame.fillna(Object.fromEntries([[name, 5]])).filter((row) => row[name] > 1);
      expect((await changed.select(name).collect()).map(Object.entries)).toEqual([[[name, 5]]]);
    },
  );
});

describe('transformations', () => {
  test('select, drop and rename', async () => {
    expect(people.select('name', 'id').columns).toEqual(['name', 'id']);
    expect(people.drop('born', 'name').columns).toEqual(['id', 'height', 'tall']);
    const swapped = people.select('id', 'name').rename({ id: 'name', name: 'id' });
    expect(await swapped.collect(1)).toEqual([{ name: 1, id: 'ann' }]);
  });

  test.each([
    [() => people.select('hieght'), 'select: there is no column "hieght". Did you mean "height"?'],
    [() => people.drop('Name'), 'Did you mean "name"?'],
    [() => people.dropna(['zzzzz']), 'Choose from "id", "name"'],
    [() => people.rename({ id: 'name' }), 'two columns named "name"'],
    [() => people.cast({ id: 'integer' }), 'id cannot be "integer"'],
    [() => people.fillna({ height: 'tall' }), 'column "height" has type double, so "tall" cannot fill it'],
    [() => people.sample(1.5), 'fraction must be at most 1'],
    [() => people.randomSplit([0, 0]), 'weights must have a weight above 0'],
    [() => people.filter(1), 'must be a function'],
    [() => people.filter('id + 1'), 'a condition must be boolean'],
  ])('a mistake is refused at once: %s', (call, message) => {
    expect(call).toThrow(message);
  });

  test('are lazy, and compute only the columns that an action needs', async () => {
    const compute = vi.fn(() => 1);
    const frame = people.withColumn('extra', compute);
    await frame.count();
    await frame.select('id').collect();
    expect(compute).not.toHaveBeenCalled();
    await frame.collect();
    expect(compute).toHaveBeenCalledTimes(3);
  });

  test('filter and withColumn', async () => {
    const frame = people
      .filter((row) => row.id > 1)
      .withColumn('id', (row) => row.id * 10, 'int')
      .withColumn('pair', (row) => [row.id, 1], { vector: 2 });
    expect(frame.columns).toEqual([...people.columns, 'pair']);
    expect(await valuesOf(frame, 'pair')).toEqual([
      [20, 1],
      [30, 1],
    ]);
  });

  test("a user's function cannot misspell a column or give the wrong type in silence", async () => {
    await expect(people.filter((row) => row.Height > 1).count()).rejects.toThrow('Did you mean "height"?');
    await expect(people.withColumn('x', () => 'text').collect()).rejects.toThrow('third argument');
    await expect(people.withColumn('x', () => 0.5, 'int').collect()).rejects.toThrow('gave 0.5 for int');
    await expect(people.filter(async () => false).count()).rejects.toThrow('must not be async');
  });

  test('dropna and fillna', async () => {
    expect(await valuesOf(people.dropna(), 'id')).toEqual([1]);
    expect(await valuesOf(people.dropna(['name']), 'id')).toEqual([1, 3]);
    const filled = people.fillna(0).fillna({ name: '?', tall: true, born: '2020-01-01' });
    expect((await filled.collect()).slice(1)).toEqual([
      { ...rows[1], name: '?', born: new Date('2020-01-01') },
      { ...rows[2], height: 0, tall: true },
    ]);
    const widened = frameOf('n', [1, null]).fillna(2.5);
    expect([widened.schema[0].type, await valuesOf(widened, 'n')]).toEqual(['double', [1, 2.5]]);
  });

  test.each([
    [[1.9, -1.9, -0.5, null], 'int', [1, -1, 0, null]],
    [[' 2.5 ', '1e3', 'NA', '', null], 'double', [2.5, 1000, null, null, null]],
    [[1, 2.5, 1e7], 'string', ['1.0', '2.5', '1.0E7']],
    [[1, 20], 'string', ['1', '20']],
    [[0, 2], 'boolean', [false, true]],
    [['TRUE', 'false'], 'boolean', [true, false]],
    [[true, false], 'double', [1, 0]],
    [['2020-01-02 03:04:05+01'], 'timestamp', [new Date('2020-01-02T02:04:05Z')]],
    [[new Date(1500)], 'double', [1.5]],
    [[2], 'timestamp', [new Date(2000)]],
  ])('cast %j to %s', async (values, type, expected) => {
    expect(await valuesOf(frameOf('x', values).cast({ x: type }), 'x')).toEqual(expected);
  });

  test.each([
    ['A7', 'int', 'column "x" holds "A7", which is not a number'],
    ['0x10', 'double', 'not a number'],
    ['9007199254740993', 'int', 'too large for int'],
    ['2021-02-30', 'timestamp', 'not an ISO 8601 time'],
  ])('cast refuses %s as %s', async (value, type, message) => {
    await expect(frameOf('x', [value]).cast({ x: type }).collect()).rejects.toThrow(message);
  });
});

describe('random rows', () => {
  const ids = (count) => Array.from({ length: count }, (_, id) => ({ id }));

  test('the sides of a split are disjoint, complete and the same every time', async () => {
    const weights = fc.array(fc.double({ min: 0.01, max: 9, noNaN: true }), { minLength: 1, maxLength: 5 });
    const property = fc.asyncProperty(weights, fc.maxSafeInteger(), async (given, seed) => {
      const split = () =>
        Promise.all(
          partitioned(ids(100))
            .randomSplit(given, seed)
            .map((side) => valuesOf(side, 'id')),
        );
      const sides = await split();
      expect(sides.flat().sort((a, b) => a - b)).toEqual(ids(100).map(({ id }) => id));
      expect(await split()).toEqual(sides);
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('draws follow the binomial law, and differ between seeds and between partitions', async () => {
    const frame = partitioned(ids(40_000), 2);
    const within4Deviations = (count, trials, p) =>
      expect(Math.abs(count - trials * p)).toBeLessThan(4 * Math.sqrt(trials * p * (1 - p)));
    const [first, second] = await Promise.all(
      [1, 2].map(async (seed) => new Set(await valuesOf(frame.sample(0.3, seed), 'id'))),
    );
    within4Deviations(first.size, 40_000, 0.3);
    within4Deviations([...first].filter((id) => second.has(id)).length, 40_000, 0.09);
    within4Deviations([...first].filter((id) => first.has(id + 20_000)).length, 20_000, 0.09);
    within4Deviations([...first].filter((id) => id % 2 === 0 && first.has(id + 1)).length, 20_000, 0.09);
  });
});

describe('actions', () => {
  test('describe', async () => {
    const { rows: count, columns } = await people.describe();
    expect(count).toBe(3);
    expect(columns).toEqual([
      { name: 'id', type: 'int', nulls: 0, mean: 2, stddev: 1, min: 1, max: 3 },
      { name: 'name', type: 'string', nulls: 1, distinct: 2, top: 'ann' },
      {
        name: 'height',
        type: 'double',
        nulls: 1,
        mean: 1.7,
        stddev: expect.closeTo(Math.sqrt(0.08), 12),
        min: 1.5,
        max: 1.9,
      },
      { name: 'tall', type: 'boolean', nulls: 1, mean: 0.5 },
      { name: 'born', type: 'timestamp', nulls: 1, min: new Date(0), max: rows[0].born },
    ]);
  });

  test('describe keeps a small deviation beside a large mean', async () => {
    const values = Array.from({ length: 101 }, (_, i) => ({ x: 1e12 + i }));
    const { columns } = await partitioned(values).describe();
    expect(columns[0].stddev).toBeCloseTo(Math.sqrt((101 * 102) / 12), 9);
  });

  test('show aligns wide characters, and lets no control sequence through', async () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
    await Frame.fromRows([{ a: '张三', b: 1 / 3 }, { a: '\x1b[2J', b: null }, { a: 'x' }]).show(2);
    expect(log.mock.calls[0][0].split('\n')).toEqual([
      '| a         |        b |',
      '| --------- | -------: |',
      '| 张三      | 0.333333 |',
      '| \\u001b[2J |     null |',
      'Only the first 2 rows are shown.',
    ]);
    log.mockRestore();
  });
});

describe('text columns', () => {
  const texts = fc.array(fc.option(fc.string({ unit: 'grapheme', maxLength: 2 })), { maxLength: 200 });

  test('distinctTexts numbers equal texts alike, after any take', () => {
    const property = fc.property(texts, (given) => {
      const twice = Int32Array.from([...given.keys(), -1, ...given.keys()]);
      const { texts: distinct, codes } = distinctTexts(take(textColumn(given), twice));
      expect(distinct).toEqual([...new Set(given)].filter((text) => text !== null));
      expect(Array.from(codes, (code) => distinct[code] ?? null)).toEqual([...given, null, ...given]);
    });
    fc.assert(property, { seed: 1 });
  });

  test('compareTexts is the order of the UTF-8 bytes', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '～', '😀', '😁', '\0') });
    const property = fc.property(text, text, (a, b) => {
      expect(Math.sign(compareTexts(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
    });
    fc.assert(property, { seed: 1 });
  });
});
