import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../support/folder.js';
import { trained } from '../../support/runs.js';

test('a query larger than its memory spills, is known by that memory, and keeps its dataset', async () => {
  const duckdb = `SELECT n % 100 AS x, count(*) AS label FROM (
    SELECT row_number() OVER (ORDER BY text) AS n FROM (SELECT repeat(md5(range::VARCHAR), 8) AS text FROM range(1000000))
  ) GROUP BY x ORDER BY x`;
  const stages = [
    { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' },
    { type: 'DecisionTreeRegressor' },
  ];
  const cwd = temporaryFolder({ 'recipe.json': JSON.stringify({ name: 'm', source: { duckdb }, stages }) });
  const env = { MILLRACE_MEMORY_MB: '256' };
  const manifestAt = (folder) => join(cwd, '.millrace', folder, 'manifest.json');
  const documentAt = (folder) => JSON.parse(readFileSync(manifestAt(folder), 'utf8'));

  expect((await trained(cwd, env)).rows.read).toBe(100);
  const dataset = `datasets/${documentAt('models/m/versions/1').datasets.source}`;
  expect(documentAt(dataset).lineage.megabytes).toBe(128);
  const written = statSync(manifestAt(dataset)).mtimeMs;
  expect(await trained(cwd, env, '--if-changed')).toMatchObject({ version: 1, unchanged: true });
  expect(statSync(manifestAt(dataset)).mtimeMs).toBe(written);
});
