import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withTemporal } from '../../../infra/temporal/client.js';
import { readRunData } from '../../../store/runs/run-data.js';
import { findRun } from '../../../store/runs/runs.js';
import { millrace } from '../../support/cli.js';
import { jsonl, paymentRecipe, payments, paymentStages, shopsCsv } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';
import { kafka, uniqueName } from '../../support/kafka.js';
import { storeOf } from '../../support/models.js';
import { lastRun, runOnce, runs, stepsOf } from '../../support/runs.js';
import { describeWithStack } from '../../support/stack.js';
import { newEnv, startWorker, train, trained } from '../../support/training.js';

const QUERY = `SELECT id, shop, user.id AS user, items[1].price * 100 AS cents, (outcome = 'chargeback')::INT AS fraud
  FROM payments ANTI JOIN tests USING (id) ORDER BY id`;

const recipeOver = (tables, lookup, changes = {}) =>
  JSON.stringify(
    paymentRecipe({
      source: { duckdb: QUERY, tables },
      features: { kind: { lookup, by: 'shop', take: 'kind' } },
      split: { weights: [0.7, 0.3], by: 'user' },
      stages: paymentStages(),
      ...changes,
    }),
  );

const events = payments(900);
const localFiles = {
  'recipe.json': recipeOver({ payments: 'payments/*.jsonl', tests: 'tests.csv' }, 'shops.csv'),
  'payments/1.jsonl': jsonl(events.slice(0, 400)),
  'payments/2.jsonl': jsonl(events.slice(400)),
  'tests.csv': 'id\n3\n4\n',
  'shops.csv': shopsCsv(20),
};

describeWithStack("a recipe's other tables", () => {
  test('reach workers, give the model of one process, count as changes, and outlast a prune', async () => {
    const [cwd, env] = [temporaryFolder(localFiles), newEnv()];
    const store = await storeOf(env);
    await Promise.all([1, 2].map(() => startWorker(env)));
    const [here, there] = [await trained(cwd, {}), await trained(cwd, env, '--fan-out')];
    expect(there).toMatchObject({ live: true, fingerprint: here.fingerprint, rows: { read: 898 } });

    expect((await millrace(['models', 'prune', '--keep', '1'], { env })).code).toBe(0);
    const { source } = await readRunData(store, there.runId);
    const { lineage } = JSON.parse(
      Buffer.from((await store.get(`datasets/${source.id}/manifest.json`)).bytes),
    );
    expect(lineage).toMatchObject({ query: QUERY, duckdb: expect.stringMatching(/^v\d/) });
    expect(await store.list('datasets')).toEqual(expect.arrayContaining(lineage.tables.map(([, id]) => id)));

    expect(await trained(cwd, env, '--if-changed')).toMatchObject({ version: 1, unchanged: true });
    writeFileSync(join(cwd, 'shops.csv'), shopsCsv(19));
    expect(await trained(cwd, env, '--if-changed')).toMatchObject({ version: 2 });
    writeFileSync(join(cwd, 'tests.csv'), 'id\n3\n');
    expect(await trained(cwd, env, '--if-changed')).toMatchObject({ version: 3, rows: { read: 899 } });
  });

  test('a retry reads what the run began with, after a prune too', async () => {
    const [cwd, env] = [temporaryFolder(localFiles), newEnv()];
    expect((await train(cwd, env, '--wait-for-worker', '1')).code).toBe(1);
    writeFileSync(join(cwd, 'tests.csv'), 'id\n3\n');
    expect((await millrace(['models', 'prune', '--keep', '1'], { env })).code).toBe(0);
    await startWorker(env);
    const { runId } = await lastRun({ env });
    expect(await runs(['retry', runId], { env })).toMatchObject({ live: true, rows: { read: 898 } });
  });

  test('a schedule refuses a local one, and sees a change in S3 or a topic', async () => {
    const [env, name, topic] = [newEnv(), uniqueName('model'), uniqueName('payments')];
    const store = await storeOf(env);
    const send = async (rows) =>
      kafka().send(
        await kafka().ensureTopic(topic),
        rows.map((row) => ({ value: JSON.stringify(row) })),
      );
    await send(events.slice(0, 800));
    await store.put('tests.csv', Buffer.from('id\n3\n'));
    await store.put('shops.csv', Buffer.from(shopsCsv(20)));
    const tables = { payments: { topic, since: '1d' }, tests: store.locate('tests.csv') };
    const cwd = temporaryFolder({
      'local.json': recipeOver({ ...tables, tests: 'tests.csv' }, 'shops.csv', { name }),
      'recipe.json': recipeOver(tables, store.locate('shops.csv'), { name }),
    });
    const schedule = (...args) => millrace(['schedule', ...args, '--json'], { cwd, env });
    const create = (recipe) => schedule('create', recipe, '--every', '1d', '--paused');
    expect(await create('local.json')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('a schedule needs tables that workers can read again'),
    });
    expect((await create('recipe.json')).code).toBe(0);
    onTestFinished(() =>
      withTemporal(env.MILLRACE_TEMPORAL, (client) => client.schedule.getHandle(name).delete()),
    );
    await startWorker(env);

    const until = (check) => vi.waitUntil(check, { timeout: 180_000, interval: 200 });
    async function tick() {
      const started = async () =>
        [JSON.parse((await schedule('trigger', name)).stdout)].find(({ outcome }) => outcome === 'started');
      const { runId } = await until(started);
      const { status, error, result } = await until(async () =>
        [await findRun(store, runId)].find((run) => run?.endedAt),
      );
      return error ?? [status, result.rows.read];
    }
    expect(await tick()).toEqual(['succeeded', 799]);
    expect(await tick()).toEqual(['unchanged', 799]);
    await store.put('shops.csv', Buffer.from(shopsCsv(19)));
    expect(await tick()).toEqual(['succeeded', 799]);
    await send(events.slice(800));
    expect(await tick()).toEqual(['succeeded', 899]);
  });

  test('a long query outlasts the heartbeat timeout and can be cancelled, and a bad one is not retried', async () => {
    const [env, TMPDIR] = [newEnv({ MILLRACE_HEARTBEAT_SECONDS: '4' }), temporaryFolder()];
    const over = (duckdb) =>
      temporaryFolder({ 'recipe.json': JSON.stringify(paymentRecipe({ source: { duckdb }, features: {} })) });
    await startWorker({ ...env, TMPDIR });

    const failed = await train(over('SELECT\n  nothing_here'), env);
    expect(failed.code).toBe(2);
    expect(failed.stderr).toMatch(/source\.duckdb: Binder Error[^]*\nLINE 2: {3}nothing_here\n {10}\^/);
    expect(stepsOf(await runs(['show', (await lastRun({ env })).runId], { env }), 'attempts')).toEqual({
      ingest: 1,
    });

    const { runId } = await trained(
      over('SELECT sum(hash(range)) FROM range(10000000000000)'),
      env,
      '--detach',
    );
    const isLong = ({ steps }) =>
      steps.some(({ startedAt, updatedAt }) => Date.parse(updatedAt) - Date.parse(startedAt) > 10_000);
    const running = await runOnce(runId, isLong, { env });
    expect(running.steps).toMatchObject([{ step: 'ingest', attempts: 1, progress: 'running the query' }]);
    await runs(['cancel', runId], { env });
    await runOnce(runId, ({ status }) => status === 'cancelled', { env });
    await vi.waitFor(() => expect(String(readdirSync(TMPDIR))).not.toContain('millrace-sql'), 60_000);
  });
});
