/* Whole runs of recipes with features. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { showText } from '../../../cli/runs/report.js';
import { summary } from '../../../cli/training/summary.js';
import { Frame } from '../../../index.js';
import { gatherFacts } from '../../../report/gather.js';
import { readProfile } from '../../../store/models/profile.js';
import { loadVersion, versionFolder } from '../../../store/models/versions.js';
import { readRun } from '../../../store/runs/runs.js';
import { jsonl, paymentFeatures, payments, paymentStages, trainOnPayments } from '../../support/features.js';
import { newFolderStore } from '../../support/models.js';

const names = (fields) => fields.map(({ name }) => name);
const withFeatures = (more) => ({ features: { ...paymentFeatures, ...more } });

describe('a run with features', () => {
  test('gives a model that takes raw events, and tells of each feature', async () => {
    const store = await newFolderStore();
    const result = await trainOnPayments(store, { clean: { where: 'cents > 1000' } });
    const cheap = payments(600).filter(({ items }) => items[0].price <= 10).length;
    expect(result).toMatchObject({ live: true, removed: { where: cheap }, metrics: { accuracy: 1 } });
    expect(summary(result)).toContain('Rows with an unknown key: kind 30.');
    expect(result.warnings).toContainEqual(
      expect.stringContaining(
        'feature "kind": "shops.csv" lacks the key of 30 of the 600 rows (5%) that have one, such as 19.',
      ),
    );

    const model = await loadVersion(store, 'm', 1);
    expect(model.stages[0].type).toBe('DerivedFeatures');
    expect(names(model.inputSchema)).toEqual(['shop', 'items[0].price']);
    const events = [
      ['2', 80],
      [2, 20],
      [3, 80],
    ].map(([shop, price]) => ({ shop, items: [{ price }] }));
    expect(events.map((event) => model.predict(event).prediction)).toEqual([1, 0, 0]);
    expect((await model.transform(Frame.fromRows(events)).collect()).map((row) => row.prediction)).toEqual([
      1, 0, 0,
    ]);

    const profile = await readProfile(versionFolder(store, 'm', 1));
    expect(names(profile.features)).toEqual(['amount', 'cents', 'kind']);
    expect(profile.features[2]).toMatchObject({
      missing: 30,
      values: ['online', 'store'],
      counts: [300, 270, 0],
    });
    const facts = await gatherFacts(store, await readRun(store, result.runId));
    expect(facts.gaps).toEqual([]);
    expect(facts.learner.quality.kind).toBe('classification');
    expect(facts.features.at(-1)).toEqual({
      name: 'kind',
      definition: 'kind from shops.csv by shop',
      values: { type: 'string', rows: 600, missing: 30, unknownKeys: 30 },
    });
  });

  test('warns of lost values, also from the cache and when its work is spread', async () => {
    const store = await newFolderStore();
    const recipe = withFeatures({
      share: '1 / (shop % 4)',
      code: { lookup: 'codes.csv', by: 'user.id', key: 'id', take: 'n' },
    });
    for (const fanOutBytes of [0, undefined]) {
      const { warnings } = await trainOnPayments(
        store,
        recipe,
        { 'codes.csv': 'id,n\nU-1,1\n,2\n' },
        { fanOutBytes },
      );
      expect(warnings.filter((text) => /"(share|code)"/.test(text))).toEqual([
        expect.stringContaining('"codes.csv" has 1 row with no key'),
        expect.stringMatching(
          /600 of the 600 rows \(100%\).*such as "u0"\. The table's keys are such as "U-1"/,
        ),
        expect.stringMatching(
          /^feature "share" is missing in 150 of the 600 rows \(25%\).*where shop is 0\./,
        ),
      ]);
    }
  });

  test('warns of a condition that never holds, and of numbers that were read as text', async () => {
    const rows = payments(100).map((row) => ({ ...row, fee: row.id === 3 ? 'about 2' : 2.5 }));
    const recipe = { ...withFeatures({ paid: "outcome = 'Paid'", zero: 0 }), clean: { where: 'fee > 1' } };
    const { warnings } = await trainOnPayments(await newFolderStore(), recipe, {
      'payments.jsonl': jsonl(rows),
    });
    expect(warnings.filter((text) => /as text|never anything/.test(text))).toEqual([
      expect.stringMatching(/^an expression reads column "fee" as text, because .*"about 2"/),
      expect.stringMatching(/^feature "paid" is never anything but false\./),
    ]);
  });

  test('gives those warnings with its error, where no row is left', async () => {
    const files = { 'shops.csv': 'shop,kind\nS-1,store\n' };
    await expect(trainOnPayments(await newFolderStore(), { clean: { dropna: true } }, files)).rejects.toThrow(
      /^no rows are left.*"kind".*\nNote: feature "kind".*such as 0\. The table's keys are such as "S-1"/,
    );
  });

  test('sets aside the rows on which a feature fails, if the recipe allows that', async () => {
    const store = await newFolderStore();
    const recipe = withFeatures({ long: 'size(array_repeat(1, if(id = 7, 100000000, 1)))' });
    await expect(trainOnPayments(store, recipe)).rejects.toThrow('feature "long": ');
    const result = await trainOnPayments(store, { ...recipe, clean: { maxMalformed: 0.01 } });
    expect(result).toMatchObject({ live: true, removed: { features: 1 }, rows: { dropped: 1 } });
    const reject = JSON.parse(readFileSync(result.rejects, 'utf8'));
    expect(reject).toMatchObject({
      line: 8,
      cause: expect.stringMatching(/^feature "long": /),
      values: { id: 7 },
    });
  });

  test("says why a table's numbers were read as text", async () => {
    const risks = `shop,risk\n${Array.from({ length: 20 }, (_, shop) => `${shop},${shop === 3 ? '#DIV/0!' : shop}\n`).join('')}`;
    const recipe = {
      ...withFeatures({ risk: { lookup: 'risks.csv', by: 'shop', take: 'risk' } }),
      stages: paymentStages(['risk']),
    };
    await expect(trainOnPayments(await newFolderStore(), recipe, { 'risks.csv': risks })).rejects.toThrow(
      /column "risk" has type string.*because in "risks\.csv", .*#DIV\/0!/,
    );
  });

  test('refuses an unknown column before any fit, and `runs show` keeps the caret under it', async () => {
    const store = await newFolderStore();
    const error = await trainOnPayments(store, withFeatures({ cents: '100 * amuont' })).catch(
      (thrown) => thrown,
    );
    expect(error.message).toMatch(/^feature "cents": .*"amuont".*Did you mean "amount"/);
    const [runId] = await store.list('runs');
    const lines = showText(await readRun(store, runId), [], {}).split('\n');
    const caret = lines.findIndex((line) => /^ *\^/.test(line));
    expect(lines[caret - 1].slice(lines[caret].indexOf('^'))).toBe('amuont');
    expect(await store.list(`runs/${runId}/steps`)).not.toContain('fit.json');
  });
});
