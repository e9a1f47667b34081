import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { millrace, startMillrace } from '../../support/cli.js';
import { jsonl } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';

function setUp(recipe, files = {}) {
  const cwd = temporaryFolder({ 'in/recipe.json': JSON.stringify({ name: 'm', ...recipe }), ...files });
  const TMPDIR = temporaryFolder();
  const leftovers = () => [...readdirSync(TMPDIR), ...readdirSync(cwd).filter((name) => name !== 'in')];
  // Nothing listens there, and nothing may ask.
  return { options: { cwd, env: { TMPDIR, MILLRACE_TEMPORAL: '127.0.0.1:1' } }, leftovers };
}

test('gives every row with its features, warns as a run would, and leaves nothing', async () => {
  const features = {
    home: 'user.home',
    kind: { lookup: 'shops.csv', by: 'shop', take: 'kind' },
    age: 'user.age + 1',
  };
  const { options, leftovers } = setUp(
    { features, clean: { where: 'shop = 1', maxMalformed: 0.5 } },
    { 'in/shops.csv': 'shop,kind\n1,online\n' },
  );
  const users = [{ age: 30, home: { city: 'Lima' } }, null];
  const input = `${jsonl(users.map((user, i) => ({ shop: i + 1, user })))}{"shop":\n`;
  const args = ['features', 'in/recipe.json', '--data', '-', '--format', 'jsonl'];
  const { code, stdout, stderr } = await millrace(args, { ...options, input });
  expect(code, stderr).toBe(0);
  const rows = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(rows).toMatchObject([
    { shop: 1, user: JSON.stringify(users[0]), home: { city: 'Lima' }, kind: 'online', age: 31 },
    { shop: 2, user: null, home: null, kind: null, age: null },
  ]);
  expect(Object.keys(rows[0]).slice(-3)).toEqual(['home', 'kind', 'age']);
  expect(stderr).toContain('"shops.csv" lacks the key of 1 of the 2 rows');
  expect(stderr).toContain(
    '1 of 3 rows are malformed, and are left out. The first is standard input, line 3',
  );
  expect(leftovers()).toEqual([]);
});

test('takes a query whose table --data replaces, and writes a file', async () => {
  const duckdb = 'SELECT k, v + w AS total FROM a JOIN b USING (k) ORDER BY k';
  const tables = { a: 'absent.csv', b: { path: 'b.txt', delimiter: '|' } };
  const files = { 'in/day=1.csv': 'k,v\n2,20\n1,10\n', 'in/b.txt': 'k|w\n1|1\n2|2\nbad\n' };
  const { options } = setUp(
    { source: { duckdb, tables }, features: { twice: '2 * total' }, clean: { maxMalformed: 0.4 } },
    files,
  );
  const args = ['features', 'in/recipe.json', '--data', 'a=in/day=1.csv', '--out', 'out.csv'];
  const { code, stderr } = await millrace(args, options);
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(
    /Warning: source\.tables\.b: 1 of 3 rows are malformed, and are left out\. The first is .*b\.txt, line 4/,
  );
  expect(readFileSync(join(options.cwd, 'out.csv'), 'utf8')).toBe('k,total,twice\n1,11,22\n2,22,44\n');
});

test('a signal ends it in the middle of a query, and it leaves nothing', async () => {
  const { options, leftovers } = setUp({
    source: { duckdb: 'SELECT sum(hash(range)) FROM range(10000000000000)' },
  });
  const { child, finished } = startMillrace(['features', 'in/recipe.json'], options);
  await vi.waitFor(
    () => expect(String(readdirSync(options.env.TMPDIR, { recursive: true }))).toContain('millrace-sql-'),
    60_000,
  );
  child.kill('SIGTERM');
  await finished;
  expect([child.signalCode, leftovers()]).toEqual(['SIGTERM', []]);
});

test('a reader that stops early is no fault', async () => {
  const { options, leftovers } = setUp(
    { source: { path: 'n.csv' } },
    { 'in/n.csv': `n\n${'1\n'.repeat(100_000)}` },
  );
  const { child, finished } = startMillrace(['features', 'in/recipe.json', '--format', 'jsonl'], options);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await finished).toMatchObject({ code: 0, stderr: expect.not.stringContaining('EPIPE') });
  expect(leftovers()).toEqual([]);
});
