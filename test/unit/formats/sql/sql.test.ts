import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Frame, read, sql } from '../../../../index.js';
import { sqlTypeName } from '../../../../ml/columns/sql-type.js';
import { temporaryFolder } from '../../../support/folder.js';

const sales = Frame.fromRows([
  { shop: 'a', year: 2023, amount: 1.5 },
  { shop: 'a', year: 2024, amount: 2.5 },
  { shop: 'b', year: 2024, amount: null },
  { shop: 'c', year: 2023, amount: 4 },
]);
const shops = Frame.fromRows([
  { shop: 'a', city: 'Zürich' },
  { shop: 'b', city: null },
]);
const rowsOf = async (query, tables = { sales, shops }) => (await sql(query, tables)).collect();
const failureOf = (query, tables) =>
  rowsOf(query, tables).then(
    () => expect.unreachable(query),
    (error) => (expect(error.name).toBe('InputError'), error.message),
  );

test('joins, groups, and uses CTEs, unions and windows', async () => {
  const query = `
    WITH totals AS (SELECT shop, sum(amount) AS total, sum(year) AS years FROM sales GROUP BY shop)
    SELECT shop, city, years, rank() OVER (ORDER BY total DESC) AS place FROM totals JOIN Shops USING (shop)
    UNION ALL SELECT 'z', 'x;y', 0, 9 ORDER BY shop; -- the end`;
  expect(await rowsOf(query)).toEqual([
    { shop: 'a', city: 'Zürich', years: 4047, place: 1 },
    { shop: 'b', city: null, years: 2024, place: 2 },
    { shop: 'z', city: 'x;y', years: 0, place: 9 },
  ]);
});

test('pivots with no list of values, and back', async () => {
  const wide = await sql('PIVOT sales ON year USING sum(amount) ORDER BY shop', { sales });
  expect(wide.columns).toEqual(['shop', '2023', '2024']);
  expect(
    await rowsOf('UNPIVOT wide ON "2023", "2024" INTO NAME year VALUE amount ORDER BY ALL', { wide }),
  ).toEqual([
    { shop: 'a', year: '2023', amount: 1.5 },
    { shop: 'a', year: '2024', amount: 2.5 },
    { shop: 'c', year: '2023', amount: 4 },
  ]);
});

test('every kind of column comes back as it went in', async () => {
  const given = Frame.fromRows([
    {
      b: true,
      i: 2 ** 53 - 1,
      d: -Infinity,
      'a "t"': 'é\0😀',
      at: new Date(-1),
      v: [0.1, 2],
      w: ['x', '"'],
      s: { size: 9, indices: [7], values: [0.3] },
    },
    { b: null, i: null, d: null, 'a "t"': null, at: null, v: null, w: null, s: null },
    {
      b: false,
      i: -1,
      d: 0.1,
      'a "t"': '',
      at: new Date('2024-03-31T01:30:00.123Z'),
      v: [0, 1e-300],
      w: [],
      s: { size: 9, indices: [], values: [] },
    },
  ]);
  const back = await sql('FROM "the table"', { 'the table': given });
  expect(back.schema.map(({ type }) => type)).toEqual(given.schema.map(({ type }) => type));
  expect(await back.collect()).toEqual(await given.collect());
  expect(await (await sql('FROM t', { t: given.filter(() => false) })).count()).toBe(0);
});

test('nested columns are structs and lists', async () => {
  const path = join(temporaryFolder(), 'events.jsonl');
  const lines = [
    { user: { id: 7, tags: ['x'] }, items: [{ price: 1.5 }, { price: 2 }], odd: { id: 1, ID: 2 } },
    { user: { id: 8 }, items: [{ price: 4, "it's": true }], odd: {} },
    { user: null, items: [] },
  ];
  writeFileSync(path, lines.map((line) => JSON.stringify(line)).join('\n'));
  const query =
    "SELECT user.id, user.tags[1] AS tag, item.price, odd->>'ID' AS odd FROM events, UNNEST(items) AS u(item) ORDER BY item.price";
  expect(await rowsOf(query, { events: await read(path) })).toEqual([
    { id: 7, tag: 'x', price: 1.5, odd: '2' },
    { id: 7, tag: 'x', price: 2, odd: '2' },
    { id: 8, tag: null, price: 4, odd: null },
  ]);
});

test("DuckDB's types become ours", async () => {
  const cases = [
    ['5::HUGEINT', 'int', 5],
    ['9007199254740993', 'string wide bigint', '9007199254740993'],
    ['1.10::DECIMAL(30, 2)', 'double', 1.1],
    ['1e999', 'double', Infinity],
    ["DATE '1969-12-31'", 'timestamp date', new Date('1969-12-31')],
    ["TIMESTAMPTZ '2024-01-01 02:00:00+02'", 'timestamp', new Date('2024-01-01')],
    ["hour(TIMESTAMPTZ '2024-01-01 07:00:00+02')", 'int', 5],
    ["TIMESTAMP_NS '1969-12-31 23:59:59.999999999'", 'timestamp', new Date(-1)],
    ["TIME '09:05:00.5'", 'string', '09:05:00.5'],
    ["INTERVAL '1 month 2 days 3 seconds'", 'string', 'P1M2DT3S'],
    ["'b'::ENUM('a', 'b')", 'string', 'b'],
    ["'00000000-0000-0000-0000-000000000001'::UUID", 'string', '00000000-0000-0000-0000-000000000001'],
    ['[1, 2]', 'vector array<bigint>', [1, 2]],
    ["['x']", 'strings', ['x']],
    ["{'n': 1, 'l': [true]}", 'string struct<n:bigint,l:array<boolean>>', '{"n":1,"l":[true]}'],
    ['MAP {1: 2.5}', 'string map<string,double>', '{"1":2.5}'],
    ['union_value(n := 2)', 'string', '2'],
    ['NULL', 'int', null],
  ];
  const frame = await sql(`SELECT ${cases.map(([text], i) => `${text} AS c${i}`).join(', ')}`);
  const [row] = await frame.collect();
  const found = frame.schema.map(({ name, type, sqlType }, i) => [
    cases[i][0],
    sqlType ? `${type} ${sqlTypeName(sqlType)}` : type,
    row[name],
  ]);
  expect(found).toEqual(cases);
});

test('a late value widens its whole column', async () => {
  const frame = await sql('SELECT range(1 + range // 4999) AS list FROM range(5000)');
  expect(sqlTypeName(frame.schema[0].sqlType)).toBe('array<bigint>');
  const rows = await frame.collect();
  expect([rows.length, rows[0], rows.at(-1)]).toEqual([5000, { list: '[0]' }, { list: '[0,1]' }]);
});

describe('a failure', () => {
  test.each([
    [
      'SELECT 1,\n  amont FROM sales',
      /^sql\("SELECT 1, amont FROM sales"\): Binder Error[^]*"amount"[^]*\nLINE 2: {3}amont FROM sales\n {10}\^$/,
    ],
    ['SELEC 1', /Parser Error[^]*\nLINE 1: SELEC 1\n {8}\^$/],
    [
      "SELECT 'é' FROM sale",
      /no table "sale"\. Did you mean "sales"\?\n\nLINE 1: SELECT 'é' FROM sale\n {24}\^$/,
    ],
    ['SELECT 1 AS a, 2 AS a', /two columns are named "a"/],
    ['SELECT st_area(1)', /spatial extension\. A query may load no extension\.$/],
    ['SELECT row(1, 2) AS r', /fields have no names/],
  ])('says where: %j', async (query, message) => expect(await failureOf(query)).toMatch(message));

  test('after the first rows is not taken for their end', async () => {
    const query = "SELECT if(range < 300000, '1', 'x')::INT AS n FROM range(300001)";
    expect(await failureOf(query)).toMatch(/Could not convert string 'x'[^]*LINE 1: SELECT if/);
  });

  test('about types names the cell that made a column text, or says that it has no values', async () => {
    const folder = temporaryFolder({ 't.csv': 'amount,city\n1,\n2,\n3,\n4,\nabout 5,\n' });
    const tables = { t: await read(join(folder, 't.csv')) };
    expect(await failureOf('SELECT 2 * amount FROM t', tables)).toMatch(
      /\^\nColumn "amount" of "t" was read as text.*"about 5".*$/,
    );
    expect(await failureOf('SELECT upper(city) FROM t', tables)).toMatch(
      /\^\nColumn "city" of "t" has no values/,
    );
  });

  test('names the columns that SQL would confuse', async () => {
    expect(await failureOf('SELECT "ID" FROM t', { t: Frame.fromRows([{ id: 1, ID: 2 }]) })).toMatch(
      '"id" and "ID"',
    );
  });
});

test('a query that is running can be cancelled', async () => {
  const signal = AbortSignal.timeout(200);
  await expect(
    sql('SELECT sum(hash(range)) FROM range(10000000000000)', {}, { signal }),
  ).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a query reaches no file and no server', async () => {
  const folder = temporaryFolder();
  const [file, made] = [join(folder, 'other.csv'), join(folder, 'made')];
  writeFileSync(file, 'secret\n1\n');
  let requests = 0;
  const server = createServer((_, response) => response.end(`a\n${++requests}\n`));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${server.address().port}`;
  try {
    for (const [query, message] of [
      [`FROM read_csv('${file}')`, 'not allowed in FROM'],
      [`FROM '${url}/a.csv'`, 'there is no table'],
      [`WITH "${file}" AS (FROM "${file}") FROM "${file}"`, 'there is no table'],
      [`PIVOT (FROM glob('${folder}/*')) ON file`, 'Permission Error'],
      ['PIVOT (FROM duckdb_settings()) ON name', 'not allowed in FROM'],
      ['FROM held.sales', 'there is no table'],
      [`COPY sales TO '${made}'`, 'one statement that only reads'],
      [`ATTACH '${made}'; SELECT 1`, 'one statement that only reads'],
      [`INSTALL httpfs FROM '${url}'`, 'one statement that only reads'],
      ['CREATE TABLE t AS SELECT 1; FROM sales', 'one statement that only reads'],
      ['-- nothing', 'one statement that only reads'],
    ])
      expect(await failureOf(query), query).toMatch(message);
  } finally {
    server.close();
  }
  expect([requests, existsSync(made)]).toEqual([0, false]);
});

test('what could not be repeated is refused', async () => {
  for (const [query, message] of [
    ['SELECT system.main.RANDOM()', 'random() may give something else'],
    ["FROM range(DATE '2024-01-01', current_date, INTERVAL 1 DAY)", 'current_date may'],
    ['SELECT ago(INTERVAL 1 DAY)', 'ago() may'],
    ["SELECT (TIMESTAMP '2024-01-01').age()", 'age() may'],
    ['PIVOT sales ON year IN (SELECT year(now()))', 'now() may'],
    ['FROM sales USING SAMPLE 2', 'a sample with no seed'],
  ])
    expect(await failureOf(query), query).toMatch(message);
  const t = Frame.fromRows([{ current_date: 1 }]);
  const allowed =
    'WITH RECURSIVE r(n) AS (SELECT nullif(current_date, 0) FROM t UNION SELECT 2 FROM r) FROM r USING SAMPLE 2 (reservoir, 1) ORDER BY n';
  expect(await rowsOf(allowed, { t })).toEqual([{ n: 1 }, { n: 2 }]);
});

test.each(['items[0].price', 'list_extract(items, 0)'])(
  'refuses %s, since lists count from 1',
  async (item) => {
    const orders = Frame.fromRows([{ items: [{ price: 2 }] }]);
    expect(await failureOf(`SELECT ${item} FROM orders`, { orders })).toContain('Write [1] for the first');
    expect(await rowsOf('SELECT items[1].price AS price FROM orders', { orders })).toEqual([{ price: 2 }]);
  },
);

test('takes long ids exactly, and narrow numbers as wide ones', async () => {
  const rows = await read('test/fixtures/spark-column-types/rows.parquet');
  const query =
    'SELECT id % 10 AS a, item.id % 10 AS b, ids[1] % 10 AS c, u64 % 10 AS d, i32 * 2 AS e, price FROM rows WHERE id > 12';
  expect(await rowsOf(query, { rows })).toEqual([
    { a: 1, b: 1, c: 1, d: 5, e: -(2 ** 32), price: -99999999.99 },
  ]);
});
