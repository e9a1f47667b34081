/* Whole runs of recipes with windows. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { summary } from '../../../cli/training/summary.js';
import { windowPlanOf } from '../../../ml/feature/derived/window-plans.js';
import { gatherFacts } from '../../../report/gather.js';
import { loadVersion } from '../../../store/models/versions.js';
import { readRun } from '../../../store/runs/runs.js';
import { millrace } from '../../support/cli.js';
import { jsonl } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';
import { newFolderStore } from '../../support/models.js';
import { cardPayments, cardWindows, trainOnCards } from '../../support/window-runs.js';

const names = (fields) => fields.map(({ name }) => name);
const promote = { metric: 'accuracy', maxWorseThanLive: 0 };

describe('a run with windows', () => {
  test('learns from history, and tells of short windows', async () => {
    const store = await newFolderStore();
    const result = await trainOnCards(store);
    expect(result).toMatchObject({
      live: true,
      metrics: { accuracy: 1 },
      shortWindows: 60,
      rows: { dropped: 0 },
    });
    expect(summary(result)).toContain("short window, at the source's start: 60. To leave them out");
    const { features } = await gatherFacts(store, await readRun(store, result.runId));
    expect(features[1]).toMatchObject({ definition: 'count(*) by card.id over 2m', values: { short: 2 } });

    const model = await loadVersion(store, 'm', 1);
    expect(names(model.inputSchema)).toEqual(['amount', 'mean_1h', 'recent']);
    expect(names(windowPlanOf(model).reader.inputs)).toEqual(['amount', 'card.id', 'created']);
    expect(model.predict({ amount: 1, mean_1h: null, recent: 2 }).prediction).toBe(1);

    const all = cardPayments(500);
    const [past, present] = [all.filter(({ id }) => id < 450), all.filter(({ id }) => id >= 450)];
    const cwd = temporaryFolder({
      'past.csv': `created,card.id,amount\n${past.map((row) => `${row.created},${row.card.id},${row.amount}\n`).join('')}`,
      'now.jsonl': jsonl([...present.map((row) => ({ ...row, recent: 9 })), { amount: 1 }]),
    });
    const args = [
      'predict',
      'm',
      'now.jsonl',
      '--keep',
      'recent',
      '--format',
      'jsonl',
      '--store',
      store.locate(''),
    ];
    const [alone, helped] = await Promise.all([
      millrace(args, { cwd }),
      millrace([...args, '--history', 'past.csv'], { cwd }),
    ]);
    expect(alone.stderr).toContain('50 of 51 rows had a short window');
    expect(helped.stderr).toMatch(/^1 of 51 rows could not be scored.*"created" is missing/);
    const scored = helped.stdout
      .trim()
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    const recentOf = (row) =>
      all.filter(({ id, card }) => card.id === row.card.id && [1, 2].includes(row.id - id)).length;
    expect(scored.map(({ recent, prediction }) => [recent, prediction])).toEqual(
      present.map((row) => [recentOf(row), row.fraud]),
    );
  });

  test('counts the events that its rules drop, and leaves a gap before the test rows', async () => {
    const store = await newFolderStore();
    const result = await trainOnCards(store, {
      source: { path: 'payments.jsonl', columnTypes: { created: 'string' } },
      time: 'at',
      clean: {
        select: ['id', 'created', 'card', 'amount', 'fraud'],
        rename: { created: 'at' },
        dropShortWindows: true,
        where: 'id % 2 = 0',
      },
      split: { weights: [0.75, 0.25], time: 'at', gap: '20m' },
    });
    expect(result.removed).toEqual({ dropShortWindows: 60, where: 220, 'split.gap': 10 });
    expect(result).toMatchObject({
      live: true,
      metrics: { accuracy: 1 },
      rows: { dropped: 290, train: 155, test: 55 },
    });
    expect(names(windowPlanOf(await loadVersion(store, 'm', 1)).reader.inputs)).toContain('created');
  });

  test('stops at a row with no time, or sets it aside', async () => {
    const rows = [...cardPayments(100), { id: 100, card: { id: 'busy' }, amount: 1, fraud: 0 }];
    await expect(trainOnCards(await newFolderStore(), {}, rows)).rejects.toThrow('"created" is missing');
    const result = await trainOnCards(await newFolderStore(), { clean: { maxMalformed: 0.1 } }, rows);
    expect(result.removed).toMatchObject({ features: 1 });
    expect(readFileSync(result.rejects, 'utf8')).not.toContain('mean_1h');
  });

  test('is compared with the live model on its own windows, and judged by the raw columns that it needs', async () => {
    const store = await newFolderStore();
    const withRecent = (changes) => ({
      promote,
      features: { ...cardWindows, recent: { ...cardWindows.recent, ...changes } },
    });
    await trainOnCards(store);
    const blurred = await trainOnCards(store, withRecent({ delay: '5m' }));
    expect(blurred).toMatchObject({ live: false, comparison: { liveValue: 1, rows: 100 } });
    expect(blurred.comparison.value).toBeLessThan(1);
    expect((await trainOnCards(store, withRecent({ where: 'id >= 0' }))).refusal).toContain('it needs "id"');

    await trainOnCards(store, { promote }, cardPayments(600));
    const ids = await Promise.all(
      [1, 2, 4].map(async (version) => windowPlanOf(await loadVersion(store, 'm', version)).id),
    );
    expect(ids[2]).toBe(ids[0]);
    expect(ids[1]).not.toBe(ids[0]);
  });
});
