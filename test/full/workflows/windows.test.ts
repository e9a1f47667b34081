import { expect, test } from 'vitest';
import { millrace } from '../../support/cli.js';
import { duckdbWindows, windowMismatches } from '../../support/duckdb-windows.js';
import { jsonl } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';
import { describeWithStack } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker, trained } from '../../support/training.js';
import { cardPayments, cardRecipe } from '../../support/window-runs.js';

const rows = cardPayments(140_000);
const project = () =>
  temporaryFolder({
    'recipe.json': JSON.stringify(cardRecipe({ promote: { metric: 'accuracy', maxWorseThanLive: 0 } })),
    'payments.jsonl': jsonl(rows),
  });

test("with almost no memory, features and predict give DuckDB's windows", async () => {
  const windows = {
    recent: { aggregate: 'count', by: 'card', overMs: 120_000 },
    mean_1h: { aggregate: 'avg', of: 'amount', by: 'card', overMs: 3_600_000 },
  };
  const schema = Object.entries({ t: 'timestamp', card: 'string', amount: 'double' }).map(([name, type]) => ({
    name,
    type,
  }));
  const expected = await duckdbWindows(
    schema,
    rows.map((row) => ({ ...row, t: row.created, card: row.card.id })),
    windows,
  );
  const [cwd, env] = [project(), { MILLRACE_MEMORY_MB: '1' }];
  await trained(cwd, env);
  for (const args of [
    ['features', 'recipe.json'],
    ['predict', 'm', 'payments.jsonl', '--keep', 'recent,mean_1h'],
  ]) {
    const { stdout, stderr } = await millrace([...args, '--format', 'jsonl'], { cwd, env });
    const given = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(windowMismatches(given, expected, windows), stderr).toEqual([]);
  }
});

describeWithStack('a recipe with windows', () => {
  test('gives the same model on workers with unlike budgets as in one process', async () => {
    const [cwd, env] = [project(), newEnv({ MILLRACE_THREADS: '1' })];
    await Promise.all(['1', '500'].map((budget) => startWorker({ ...env, MILLRACE_MEMORY_MB: budget })));

    const { fingerprint, features } = await trained(cwd, {});
    const there = await trained(cwd, env, '--fan-out');
    expect(there).toMatchObject({
      live: true,
      fingerprint,
      features,
      shortWindows: 60,
      metrics: { accuracy: 1 },
    });
    const activities = (await historiesOf(env, there.runId)).flatMap(activitiesIn);
    const rounds = activities.flatMap(
      ({ assignment }) => /^windows-\w+-(\w+)$/.exec(assignment?.work)?.[1] ?? [],
    );
    expect([...new Set(rounds)]).toEqual(['sample', 'deal', 'slide']);

    expect(await trained(cwd, env, '--fan-out')).toMatchObject({
      version: 2,
      live: true,
      comparison: { liveValue: 1 },
    });
  });
});
