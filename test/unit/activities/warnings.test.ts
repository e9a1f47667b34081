/* What a run says of metrics that mislead, and that it hears every warning wherever that arises. */
import { describe, expect, test } from 'vitest';
import { StringIndexer } from '../../../index.js';
import { randomStream, uniformAt } from '../../../ml/random.js';
import { frameOf, storeFrame } from '../../../runtime/frames.js';
import { spread } from '../../../runtime/spread.js';
import { readSteps, warningsOf } from '../../../store/runs/steps.js';
import { partitioned } from '../../support/frames.js';
import { newFolderStore, sizedRows, sizedStages, trainIn } from '../../support/models.js';
import { complete, newHost, workers } from '../../support/steps.js';

async function warningsOfRun(changes, job) {
  const store = await newFolderStore();
  return warningsOf(await readSteps(store, (await trainIn(store, changes, job)).runId));
}

const draw = (column, row) => uniformAt(randomStream(column), row);
const tosses = (count, value = draw) =>
  Array.from({ length: count }, (_, row) => ({
    a: value(1, row),
    b: value(2, row),
    kind: draw(3, row) < 0.5 ? 'heads' : 'tails',
  }));
const numbered = (rows) => rows.map((row, id) => ({ id, ...row }));

describe('test rows that are also training rows', () => {
  const byTime = { split: { weights: [8, 2], time: 'id' }, stages: sizedStages(['a', 'b']) };
  const overlaps = async (...run) =>
    (await warningsOfRun(...run)).filter((text) => text.includes('also training rows'));

  test.each([undefined, 0])(
    'are counted, though their ids differ, with fanOutBytes %s',
    async (fanOutBytes) => {
      // The last 200 rows are the test rows, and 50 of those repeat earlier ones.
      const fresh = tosses(950);
      const rows = numbered([...fresh, ...fresh.slice(0, 50)]);
      expect(await overlaps(byTime, { rows, fanOutBytes })).toEqual([
        expect.stringMatching(/^25% of the test rows.* in "a", "b", "kind".*dropDuplicates.*split\.by/),
      ]);
    },
  );

  test('are found in any partition', async () => {
    const fresh = tosses(70_000);
    const rows = numbered([...fresh, ...fresh.slice(-1000)]);
    const recipe = {
      ...byTime,
      split: { weights: [70, 1], time: 'id' },
      stages: sizedStages(['a', 'b'], { maxDepth: 1 }),
    };
    expect(await overlaps(recipe, { rows, fanOutBytes: 0 })).toEqual([expect.stringMatching(/^100%/)]);
  });

  test('are found where the model has one input, and the remedy ends the warning', async () => {
    const rows = Array(4).fill(tosses(100)).flat();
    const recipe = { split: { weights: [8, 2] }, stages: sizedStages(['a']) };
    expect(await overlaps(recipe, { rows })).toEqual([expect.stringContaining('dropDuplicates: true')]);
    expect(await overlaps({ ...recipe, clean: { dropDuplicates: true } }, { rows })).toEqual([]);
  });

  test('are no cause for a warning where the label follows from inputs that meet by chance', async () => {
    const rows = tosses(1000, (column, row) => Math.floor(15 * draw(column, row))).map(({ a, b }) => ({
      a,
      b,
      kind: `k${(a + b) % 8}`,
    }));
    expect(await overlaps(byTime, { rows: numbered(rows) })).toEqual([]);
  });

  test.each([2, 12])(
    'are no cause for a warning where columns of %d values meet by chance',
    async (values) => {
      const rows = numbered(tosses(1000, (column, row) => Math.floor(values * draw(column, row))));
      expect(await overlaps(byTime, { rows })).toEqual([]);
    },
  );
});

test('a class that is never predicted is named, until the remedy is taken', async () => {
  const rows = sizedRows(1000).map((row) => ({
    ...row,
    kind: row.size > 50 && row.id % 10 === 0 ? 'fraud' : 'ok',
  }));
  const recipe = (params) => ({
    stages: [...sizedStages().slice(0, 2), { type: 'LogisticRegression', ...params }],
  });
  expect(await warningsOfRun(recipe(), { rows })).toEqual([
    expect.stringMatching(/never predicts the class "fraud".*threshold.*weightCol/),
  ]);
  expect(await warningsOfRun(recipe({ threshold: 0.05 }), { rows })).toEqual([]);
});

test('a threshold that three classes make idle is warned of', async () => {
  const rows = sizedRows(300).map((row) => (row.size < 20 ? { ...row, kind: 'tiny' } : row));
  const stages = [...sizedStages().slice(0, 2), { type: 'LogisticRegression', threshold: 0.2, maxIter: 20 }];
  expect(await warningsOfRun({ stages }, { rows })).toEqual([
    expect.stringContaining('threshold has no effect'),
  ]);
});

test.each([undefined, 0])(
  'a warning that only a trial gives reaches the run, with fanOutBytes %s',
  async (fanOutBytes) => {
    const stages = [...sizedStages().slice(0, 2), { type: 'LogisticRegression', threshold: 0.45 }];
    // A multinomial model ignores the threshold, and loses by its place.
    const tune = {
      algo: 'grid',
      space: { 'LogisticRegression.family': { choice: ['binomial', 'multinomial'] } },
    };
    expect(await warningsOfRun({ stages, tune }, { fanOutBytes })).toEqual([
      expect.stringContaining('threshold has no effect'),
    ]);
  },
);

describe("a worker's warning reaches the step's record", () => {
  const recorded = async ({ store }) => warningsOf(await readSteps(store, 'r')).sort();
  const warning = (context) =>
    spread(context, {
      name: 'w',
      count: 2,
      bytes: 0,
      run: async ({ first }, { warn }) => warn(`from item ${first}`),
    });

  test('when the step succeeds, and when it fails', async () => {
    const [good, bad] = [newHost(), newHost()];
    await complete(good, warning, () => workers(2));
    const failing = (context) => warning(context).then(() => Promise.reject(new TypeError('broken')));
    await expect(complete(bad, failing, () => workers(2))).rejects.toThrow('broken');
    expect(await Promise.all([good, bad].map(recorded))).toEqual(
      Array(2).fill(['from item 0', 'from item 1']),
    );
  });

  test.each([false, true])('from a row in a pass, where sparesMainThread is %s', async (sparesMainThread) => {
    const host = newHost({ sparesMainThread });
    const towns = (last) =>
      partitioned(
        [...Array(7).fill('Oslo'), last].map((town) => ({ town })),
        4,
      );
    const model = await new StringIndexer({
      inputCol: 'town',
      outputCol: 'index',
      handleInvalid: 'keep',
    }).fit(towns('Oslo'));
    const step = async (context) => {
      const frame = await frameOf(context, await storeFrame(context, {}, () => towns('OSLO')));
      await new StringIndexer({ inputCol: 'index', outputCol: 'again' }).fit(model.transform(frame));
    };
    await complete(host, step, () => workers(2));
    expect(await recorded(host)).toEqual([expect.stringContaining('"OSLO"')]);
  });
});
