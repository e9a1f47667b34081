import { expect, test } from 'vitest';
import { jsonl, paymentFeatures, paymentRecipe, payments, shopsCsv } from '../../support/features.js';
import { temporaryFolder } from '../../support/folder.js';
import { describeWithStack } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker, train, trained } from '../../support/training.js';

describeWithStack('a recipe with features', () => {
  test('gives the same model, counts and warnings on workers as in one process', async () => {
    const recipe = paymentRecipe({
      features: { ...paymentFeatures, share: '1 / (shop % 4)' },
      clean: { where: 'cents > 1000', dropDuplicates: ['id'] },
      promote: { metric: 'accuracy', maxWorseThanLive: 0 },
    });
    const cwd = temporaryFolder({
      'recipe.json': JSON.stringify(recipe),
      'payments.jsonl': jsonl(payments(140_000)),
      'shops.csv': shopsCsv(),
    });
    const env = newEnv({ MILLRACE_THREADS: '1' });
    await Promise.all([1, 2].map(() => startWorker(env)));

    const [local, remote] = [await train(cwd, {}), await train(cwd, env, '--fan-out')];
    expect(remote.code, remote.stderr).toBe(0);
    const [here, there] = [local, remote].map(({ stdout }) => JSON.parse(stdout));
    const { fingerprint, features, removed } = here;
    expect(there).toMatchObject({ live: true, fingerprint, features, removed });
    expect(remote.stderr.match(/"share" is missing in 35,000 of the 140,000 rows/g)).toHaveLength(1);
    expect(remote.stderr).toContain('lacks the key of 7,000 of the 140,000 rows');
    const activities = (await historiesOf(env, there.runId)).flatMap(activitiesIn);
    expect(
      activities.some(({ name, assignment }) => name === 'clean' && assignment?.work.startsWith('survey')),
    ).toBe(true);

    const again = await trained(cwd, env, '--fan-out');
    expect(again).toMatchObject({
      version: 2,
      live: true,
      features,
      comparison: { liveValue: there.metrics.accuracy },
    });
  });
});
