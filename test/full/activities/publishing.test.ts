import { expect, test } from 'vitest';
import { fingerprint } from '../../../ml/catalogue/encoding.js';
import { listVersions } from '../../../store/models/listing.js';
import { liveHistory, liveVersion } from '../../../store/models/live.js';
import { loadVersion } from '../../../store/models/versions.js';
import { prune } from '../../../store/prune/index.js';
import { listRuns } from '../../../store/runs/runs.js';
import { startMillrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import {
  answerTo,
  csvOf,
  newFolderStore,
  sizedRecipe,
  sizedRows,
  storeOf,
  trainIn,
} from '../../support/models.js';
import { faultyProxy } from '../../support/proxy.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { newEnv } from '../../support/training.js';

describeWithStack('publishing', () => {
  test.each([
    ['S3', () => storeOf(newEnv())],
    ['a folder', newFolderStore],
  ])('ten runs that race on %s lose no version, and the last to begin ends up live', async (_, newStore) => {
    const store = await newStore();
    const racing = Array.from({ length: 10 }, (_, i) =>
      trainIn(store, { split: undefined, evaluate: [] }, { rows: sizedRows(100, { edge: 10 + 5 * i }) }),
    );
    const results = await Promise.all(racing);
    expect(results.map(({ version }) => version).sort((a, b) => a - b)).toEqual([
      1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
    ]);
    expect(new Set(results.map((result) => result.fingerprint)).size).toBe(10);
    for (const result of results)
      expect(fingerprint(await loadVersion(store, 'm', result.version))).toBe(result.fingerprint);

    const moves = await liveHistory(store, 'm');
    const starts = moves.map(({ runStartedAt }) => runStartedAt);
    expect(starts).toEqual(starts.toSorted());
    expect(starts.at(-1)).toBe((await listRuns(store, { limit: 10 }))[0].startedAt);
    expect(moves.map(({ runId }) => runId).sort()).toEqual(
      results.flatMap(({ live, runId }) => (live ? runId : [])).sort(),
    );

    const { removed } = await prune(store, { keep: 1 });
    const kept = await listVersions(store, 'm');
    expect([kept.length + removed.versions.length, (await store.list('datasets')).length]).toEqual([
      10,
      kept.length,
    ]);
    expect(kept.length).toBeLessThanOrEqual(3);
  });

  test('a kill before each write of a save leaves a whole model live, and the retries make one version', async () => {
    const env = newEnv({ MILLRACE_TEMPORAL: '' });
    const store = await storeOf(env);
    await trainIn(store);
    const cwd = temporaryFolder({
      'recipe.json': JSON.stringify(sizedRecipe({ source: { path: 'data.csv' } })),
      'data.csv': csvOf(sizedRows(300, { edge: 20 })),
    });

    let command = ['train', 'recipe.json'];
    const answers = [];
    for (const fatal of [/versions\/2\/model-/, /versions\/2\/manifest/, /live\.json/, /verdict/]) {
      const AWS_ENDPOINT_URL = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, ({ method, url }) => {
        if (method === 'PUT' && fatal.test(url)) running.child.kill('SIGKILL');
        return running.child.killed ? 'reset' : undefined;
      });
      const running = startMillrace(command, { cwd, env: { ...env, AWS_ENDPOINT_URL } });
      expect((await running.finished).code, running.output.stderr).toBeNull();
      const live = await loadVersion(store, 'm', await liveVersion(store, 'm'));
      answers.push(live.predict({ size: 35 }).predictedLabel);
      command = ['runs', 'retry', (await listRuns(store, { limit: 1 }))[0].runId];
    }
    expect(answers).toEqual(['small', 'small', 'small', 'big']);
    expect(await answerTo(command, { cwd, env })).toMatchObject({ version: 2, live: true });
    expect((await liveHistory(store, 'm')).map(({ version }) => version)).toEqual([1, 2]);
  });
});
