import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportSpark } from '../../../formats/spark/export.js';
import { importSpark } from '../../../formats/spark/import.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { sqlTypeOf } from '../../../ml/columns/sql-fields.js';
import { sqlTypeName } from '../../../ml/columns/sql-type.js';
import { temporaryFolder } from '../../support/folder.js';
import { fitOnPaths, order } from '../../support/nested.js';
import { savedFiles } from '../../support/spark-models.js';

const [, saved] = Object.entries(savedFiles('sql')).find(([path]) =>
  /^model\/stages\/0_.*\/part-/.test(path),
);

/** Imports Spark's own SQLTransformer, with another statement. */
async function imported(items, corrections = {}) {
  const metadata = JSON.parse(Buffer.from(saved).toString());
  metadata.paramMap.statement = `SELECT ${items} FROM __THIS__`;
  const folder = temporaryFolder({ 'metadata/part-00000': JSON.stringify(metadata) });
  const { stage, notes } = await importSpark(await openStore(folder), corrections, '--input-types');
  const inputs = stage.inputSchema
    .map((field) => `${field.name} ${sqlTypeName(sqlTypeOf(field))}`)
    .join(', ');
  return { inputs, notes };
}

test.each([
  ['id, a + 1 AS b, b * A AS c', 'a double'],
  ["if(vip AND city IN ('x', 'y'), n div 2, 0) AS v", 'vip boolean, city string, n bigint'],
  ["a = b AS same, b > TIMESTAMP '2024-01-01' AS late", 'a timestamp, b timestamp'],
  ["user.age * 2 AS v, nvl(user.home.city, '') AS w", 'user struct<home:struct<city:string>,age:double>'],
  [
    "size(filter(items, x -> x.sku = 'a')) + items[0].price AS v",
    'items array<struct<sku:string,price:double>>',
  ],
  ["array_contains(tags, 'new') AS v, size(other) AS w", 'tags array<string>, other array<string>'],
  ["day >= '2024-01-01' AS v", 'day timestamp'],
  ['* EXCEPT (x), x + 1 AS x', 'x double'],
])('infers the inputs of SELECT %s', async (items, inputs) => {
  expect(await imported(items)).toEqual({ inputs, notes: [] });
});

test('tells of a guess that could change a score, until it is corrected', async () => {
  const items = 'CAST(user.age + 1 AS STRING) AS v';
  expect((await imported(items)).notes).toEqual([
    expect.stringMatching(/"user.age" is taken for a double.*7\.0/),
  ]);
  expect(await imported(items, { 'user.age': 'int' })).toEqual({
    inputs: 'user struct<age:bigint>',
    notes: [],
  });
  await expect(imported(items, { 'user.aeg': 'int' })).rejects.toThrow('Did you mean "age"?');
});

test('refuses what it cannot run, with a caret', async () => {
  await expect(imported('rand() AS r')).rejects.toThrow(/\n {4}SELECT rand\(\) AS r.*\n {11}\^{4}$/);
});

test("a model's paths and their preparation become one statement, which needs no label", async () => {
  const [model, folder] = [await fitOnPaths(), temporaryFolder({})];
  const notes = await exportSpark(model, await openStore(folder));
  expect(notes.join()).toMatch(/ansi.*in Spark: read "-999" as null\./);
  const [first] = readdirSync(join(folder, 'stages'));
  const { paramMap } = JSON.parse(readFileSync(join(folder, 'stages', first, 'metadata/part-00000'), 'utf8'));
  expect(paramMap.statement).not.toContain('outcome');
  const { stage } = await importSpark(await openStore(folder), {}, '');
  for (const row of [order(3), { ...order(4), user: { home: { city: 'Lima' } } }])
    expect(stage.predict(row)).toEqual(model.predict(row));
});
