/* Recipes with features, from one version to the next and in a search. */
import { describe, expect, test } from 'vitest';
import {
  jsonl,
  paymentFeatures,
  payments,
  paymentStages,
  shopsCsv,
  trainOnPayments,
} from '../../support/features.js';
import { newFolderStore } from '../../support/models.js';

const withFeatures = (more) => ({ features: { ...paymentFeatures, ...more } });
const gated = { promote: { metric: 'accuracy', maxWorseThanLive: 0.05, allowNewInputs: true } };

describe('a run with features', () => {
  test('takes a changed table, and a changed expression, for a change', async () => {
    const store = await newFolderStore();
    const run = (changes?, files?) => trainOnPayments(store, changes, files, { ifChanged: true });
    const first = await run();
    expect(await run()).toMatchObject({ unchanged: true, version: 1 });
    const second = await run({}, { 'shops.csv': shopsCsv(20) });
    expect(second).toMatchObject({
      version: 2,
      features: expect.arrayContaining([expect.objectContaining({ name: 'kind', missing: 0 })]),
    });
    const third = await run(withFeatures({ cents: 'amount * 100 + 0' }));
    expect(new Set([first, second, third].map(({ fingerprint }) => fingerprint)).size).toBe(3);
  });

  test('is compared with a live model that has other features and paths, or none', async () => {
    const store = await newFolderStore();
    const rows = payments(600).map((row) => ({
      ...row,
      fraud: Number(row.outcome !== 'paid'),
      kind: row.shop % 2 ? 'store' : 'online',
    }));
    const files = { 'payments.jsonl': jsonl(rows) };
    const run = (features, inputs) =>
      trainOnPayments(store, { ...gated, features, stages: paymentStages(inputs) }, files);
    await run(undefined, ['items[0].price', 'kind_index']);
    const second = await run({ odd: 'shop % 2', price: 'items[0].price' }, ['price', 'odd']);
    expect(second).toMatchObject({ live: true, comparison: { liveVersion: 1, liveValue: 1, value: 1 } });
    const third = await run({ age: 'user.age' }, ['age']);
    expect(third).toMatchObject({
      live: false,
      comparison: { liveVersion: 2, liveValue: 1, rows: third.rows.test },
    });
  });

  test('is held back where a feature needs an input that the live model does not', async () => {
    const store = await newFolderStore();
    await trainOnPayments(store);
    const { refusal } = await trainOnPayments(store, withFeatures({ cents: 'amount * 100 + user.age * 0' }));
    expect(refusal).toContain('it needs "user.age"');
  });

  test('may be tuned, and weighed and split by features', async () => {
    const [indexer, assembler, tree] = paymentStages();
    const result = await trainOnPayments(await newFolderStore(), {
      ...withFeatures({ weight: '1 + fraud', late: '-id', group: 'id % 300' }),
      clean: { dropna: ['kind'], dropDuplicates: ['group'], filter: [{ column: 'weight', above: 0 }] },
      split: { weights: [4, 1], time: 'late' },
      stages: [indexer, assembler, { ...tree, weightCol: 'weight' }],
      tune: { algo: 'grid', space: { 'DecisionTreeClassifier.maxDepth': { choice: [1, 3] } } },
    });
    expect(result).toMatchObject({
      live: true,
      removed: { dropna: 30, dropDuplicates: 285 },
      tuning: { best: { 'DecisionTreeClassifier.maxDepth': 3 } },
    });
  });
});
