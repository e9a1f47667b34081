/* Nested files that pyarrow wrote, through describe and predict. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { read, saveModel } from '../../../index.js';
import { sqlTypeName } from '../../../ml/columns/sql-type.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { fitOnPaths } from '../../support/nested.js';
import { describeWithPython, runPython } from '../../support/python.js';
import { jsonLines } from '../../support/recipes.js';

const WRITE = `
import datetime as dt, decimal, pyarrow as pa, pyarrow.feather, pyarrow.parquet as pq
user = pa.struct([("age", pa.int32()), ("id", pa.int64()), ("born", pa.date32()), ("seen", pa.timestamp("us")),
                  ("home", pa.struct([("city", pa.string())])), ("tags", pa.list_(pa.string()))])
first = {"age": 30, "id": 7, "born": dt.date(1990, 1, 2), "seen": dt.datetime(2024, 2, 29, 12, 30),
         "home": {"city": "Lima"}, "tags": ["a", None]}
table = pa.table({
    "user": pa.array([first, {"age": None, "id": 2**53 + 1, "home": {"city": "Oslo"}}, None], user),
    "items": pa.array([[{"price": decimal.Decimal("2.00")}], [{"price": decimal.Decimal("0.50")}, None], []],
                      pa.list_(pa.struct([("price", pa.decimal128(9, 2))]))),
    "attrs": pa.array([[("k", 1.5)], [], None], pa.map_(pa.string(), pa.float64())),
    "counts": pa.array([[1], [2, 3], None], pa.list_(pa.int16())),
    "day": pa.array([dt.date(2024, 2, 29), None, None]),
})
pq.write_table(table, "a.parquet", row_group_size=1)
pa.feather.write_feather(table, "a.feather", chunksize=1)
`;

const FILES = {
  'a.jsonl':
    '{"User":{"age":30,"home":{"city":"Lima"}},"items":[{"price":2}]}\n' +
    '{"user.home.city":"Oslo","items":[{"price":0.5}]}\n{"User":7}\n',
  'flat.csv': 'user.age,user.home.city,items[0].price\n30,Lima,2\n,Oslo,0.5\n1,,1\n',
  'cells.csv':
    'user,items\n"{""age"":30,""home"":{""city"":""Lima""}}","[{""price"":2}]"\n' +
    '"{""age"":NaN,""home"":{""city"":""Oslo""}}","[{""price"":0.5}]"\n{broken,[]\n',
};

async function folder() {
  const cwd = temporaryFolder(FILES);
  await runPython(WRITE, { cwd });
  return cwd;
}

describeWithPython('nested files', () => {
  it.each(['a.parquet', 'a.feather'])('%s has the types that it declares', async (file) => {
    const cwd = await folder();
    expect((await read(join(cwd, file))).schema.map(({ sqlType }) => sqlTypeName(sqlType))).toEqual([
      'struct<age:int,id:wide bigint,born:date,seen:timestamp,home:struct<city:string>,tags:array<string>>',
      'array<struct<price:decimal(9,2)>>',
      'map<string,double>',
      'array<smallint>',
      'date',
    ]);
    const { columns } = JSON.parse((await millrace(['describe', file, '--json'], { cwd })).stdout);
    expect(columns.flatMap(({ leaves = [] }) => leaves)).toMatchObject([
      { name: 'user.age', type: 'int', nulls: 2, max: 30 },
      { name: 'user.id', type: 'string', distinct: 2 },
      { name: 'user.born', type: 'timestamp', min: '1990-01-02T00:00:00.000Z' },
      { name: 'user.seen', type: 'timestamp', min: '2024-02-29T12:30:00.000Z' },
      { name: 'user.home.city', type: 'string', top: 'Lima' },
      { name: 'user.tags', type: 'strings', nulls: 2 },
      { name: 'items[0].price', type: 'double', mean: 1.25 },
      { name: 'attrs.*', type: 'double' },
      { name: 'counts[0]', type: 'int', mean: 1.5 },
    ]);
    expect((await millrace(['describe', file], { cwd })).stdout).toMatch(/\| user\.home\.city +\| string /);
  });

  it.each([
    ['a.parquet', '"user.home.city"'],
    ['a.feather', '"user.home.city"'],
    ['flat.csv', '"user.home.city"'],
    ['a.jsonl', '"User" holds "7", which is not an object'],
    ['cells.csv', '"user" holds "{broken", which is not an object'],
  ])('predict takes the paths of %s, and writes every format', async (file, error) => {
    const cwd = await folder();
    await saveModel(await fitOnPaths(), join(cwd, 'model'));
    const { stdout } = await millrace(['predict', './model', file, '--format', 'jsonl'], { cwd });
    expect(jsonLines(stdout)).toMatchObject([
      { prediction: expect.closeTo(78, 6) },
      { prediction: expect.closeTo(102, 6) },
      { prediction: null, error: expect.stringContaining(error) },
    ]);
    for (const out of file === 'a.parquet' ? ['out.csv', 'out.parquet', 'out.arrow'] : []) {
      await millrace(['predict', './model', file, '--out', out], { cwd });
      expect((await (await read(join(cwd, out))).collect())[0].items).toBe('[{"price":2}]');
    }
  });
});
