import { describe, expect, test } from 'vitest';
import { Frame } from '../../../index.js';
import { decodeStage, encodeStage } from '../../../ml/catalogue/encoding.js';
import { numberColumn } from '../../../ml/columns/column.js';
import { collectTable, MOST_LOOKUP_ROWS } from '../../../ml/feature/derived/lookup-table.js';
import { featured } from '../../support/features.js';

const lookup = { lookup: 't', by: 'k', take: 'v' };
const stored = (stage) => JSON.parse(JSON.stringify(encodeStage(stage)));

/** For each of the source's keys, the place of the table's key that it finds. */
async function found(keys, tableKeys) {
  const t = tableKeys.map((k, v) => ({ k, v }));
  const { frame } = await featured(
    keys.map((k) => ({ k })),
    { features: { f: lookup } },
    { t },
  );
  return (await frame.collect()).map(({ f }) => f);
}

describe("a lookup's keys", () => {
  const day = new Date('2024-03-01T00:00:00Z');

  test.each([
    ['ints and doubles', [7, 8, -0, null], [7.5, 7, 0], [1, null, 2, null]],
    ['numbers and texts', [7, 8, 100000, 0], ['A1', '007', '8.0', '1e5', ''], [1, 2, null, null]],
    ['texts and numbers', ['7', '007', ' 7.0', '7a', 'NA', ''], [0, 7], [1, 1, 1, null, null, null]],
    ['texts', ['007', '7', '7.0', '07', 'a', 'A', 'a '], ['7', '007', 'a'], [1, 0, 0, null, 2, null, null]],
    ['codes that differ by a zero fraction', ['250', '250.0', '250.00'], ['250.0', '250'], [1, 0, null]],
    [
      'long ids',
      ['9007199254740993', '9007199254740995'],
      ['9007199254740992', '9007199254740993'],
      [1, null],
    ],
    ['a long id and a rounded number', ['9007199254740993'], [2 ** 53], [null]],
    ['times and texts', [day, new Date(day.getTime() + 1)], ['x', '2024-03-01'], [1, null]],
    ['texts and times', ['2024-03-01T01:00:00+01:00', '2024-03-02'], [day], [0, null]],
    ['booleans and texts', [true, false], ['False', 'TRUE'], [1, 0]],
    ['missing keys', [null, 'a', ''], [null, 'a', null], [null, 1, null]],
  ])('match between %s', async (_what, keys, tableKeys, places) => {
    expect(await found(keys, tableKeys)).toEqual(places);
  });

  test('may have several parts, other names and another case', async () => {
    const t = [
      { First: 'a,b', second: 'c', year: '2020', v: 1 },
      { First: 'a', second: 'b,c', year: '2020', v: 2 },
      { First: 'a', second: null, year: '2020', v: 3 },
    ];
    const rows = [
      ['a', 'b,c'],
      ['a,b', 'c'],
      ['a', null],
      ['a', 'c'],
    ].map(([x, y]) => ({ x, y, year: 2020 }));
    const f = { lookup: 't', by: ['X', 'y', 'year'], key: ['first', 'second', 'year'], take: 'V' };
    const { frame } = await featured(rows, { features: { f } }, { t });
    expect((await frame.collect()).map((row) => row.f)).toEqual([2, 1, null, null]);
  });

  test.each([
    [[1], [7, 8, 7, 7], 'feature "f", from "t": the key 7 is repeated, in rows 1, 3, 4 of the table.'],
    [['a'], ['b', 'a', 'a'], 'the key "a" is repeated, in rows 2, 3'],
    [[1], ['7', 'x', '007'], /the key "7" is repeated as "007", in rows 1, 3.*source\.columnTypes/],
    [[1], [day], 'feature "f": column "k" has type int and the table\'s "k" has type timestamp'],
  ])('%j in %j are refused', (keys, tableKeys, message) =>
    expect(found(keys, tableKeys)).rejects.toThrow(message),
  );
});

describe("a lookup's table", () => {
  const t = [
    {
      k: 'a',
      n: -0,
      text: 'same',
      list: ['x', 'y'],
      vector: [1, Infinity],
      at: new Date(5),
      unused: 'secret',
    },
    { k: 'b', n: null, text: null, list: null, vector: null, at: null, unused: 'secret' },
    { k: 'c', n: 0.1, text: 'same', list: [], vector: [3, 4], at: new Date(6), unused: 'secret' },
  ];
  const taken = ['at', 'list', 'n', 'text', 'vector'];
  const features = Object.fromEntries(taken.map((take) => [take, { ...lookup, take }]));

  test('gives values of every type, also once it is saved', async () => {
    const rows = ['c', 'b', 'z', 'a'].map((k) => ({ k }));
    const { features: stage } = await featured(rows, { features }, { t });
    const expected = [t[2], t[1], { ...t[1], k: 'z' }, t[0]].map(({ unused, ...row }) => row);
    for (const each of [stage, decodeStage(stored(stage))])
      expect(await each.transform(Frame.fromRows(rows)).collect()).toEqual(expected);
  });

  test('is saved once, with only its key and what is taken, and each text once', async () => {
    const { tables } = stored((await featured([{ k: 'a' }], { features }, { t })).features).fitted;
    expect(tables.map(({ columns }) => columns.map(({ name }) => name))).toEqual([['k', ...taken].sort()]);
    expect(tables[0].columns.find(({ name }) => name === 'text')).toMatchObject({
      texts: ['same'],
      codes: [0, -1, 0],
    });
  });

  test.each([
    [{ take: 'txt' }, 'feature "f", from "t": the table has no column "txt". Did you mean "text"?'],
    [{ by: 'id' }, /the table has no column "id".*Name the table's key column in key\./],
    [{ by: 'idd', key: 'k', take: 'n' }, 'feature "f": there is no column "idd". Did you mean "id"?'],
  ])('refuses %j', (changes, message) =>
    expect(
      featured([{ k: 'a', id: 1 }], { features: { f: { ...lookup, ...changes } } }, { t }),
    ).rejects.toThrow(message),
  );

  test('has a limit of rows and one of bytes', async () => {
    const columns = [numberColumn(new Float64Array(1000))];
    const frameOf = (partitionCount) =>
      Frame.of({
        schema: [{ name: 'k', type: 'int' }],
        partitionCount,
        load: async (index) => ({ index, rows: 1000, columns }),
      });
    await expect(collectTable(frameOf(MOST_LOOKUP_ROWS / 1000 + 1), ['k'], Infinity)).rejects.toThrow(
      'more than 2,000,000 rows',
    );
    await expect(collectTable(frameOf(2), ['k'], 15_999)).rejects.toThrow('more than 128 MB');
    expect((await collectTable(frameOf(2), ['k'], 16_000)).table.rows).toBe(2000);
  });
});
