/* Each role does its work under the very policy that the docs give it. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { readDrift } from '../../../store/models/drift-log.js';
import { millrace, root, startMillrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { s3Under } from '../../support/iam.js';
import { eventually } from '../../support/kafka.js';
import { answerTo, csvOf, sizedRecipe, sizedRows } from '../../support/models.js';
import { scoringSetup } from '../../support/scoring.js';
import { describeWithStack } from '../../support/stack.js';
import { newEnv, startWorker, trained } from '../../support/training.js';

const docs = readdirSync(`${root}docs`)
  .filter((name) => name.endsWith('.md'))
  .map((name) => readFileSync(`${root}docs/${name}`, 'utf8'))
  .join('\n');

async function roleOf(heading, env) {
  const [, policy] = new RegExp(`^## IAM policy$.*?^### ${heading}$.*?^\`\`\`json$(.*?)^\`\`\`$`, 'ms').exec(
    docs,
  );
  const [, bucket, prefix] = /^s3:\/\/([^/]+)\/(.*)$/.exec(env.MILLRACE_STORE);
  const { Statement } = JSON.parse(policy.replaceAll('BUCKET', bucket).replaceAll('PREFIX', prefix));
  const { endpoint, denied } = await s3Under(Statement);
  return { env: { ...env, AWS_ENDPOINT_URL: endpoint }, denied };
}

describeWithStack('the documented IAM policies', () => {
  test('are enough to train, promote, score, view and prune', async () => {
    const env = newEnv();
    const { store, name, send, start } = await scoringSetup(1, env);
    const roles = await Promise.all(['Worker', 'Scorer', 'UI', 'Prune'].map((role) => roleOf(role, env)));
    const [worker, scorer, ui, prune] = roles;

    const recipe = JSON.stringify(sizedRecipe({ name, source: { path: 'data.csv' } }));
    const train = (edge, settings) =>
      trained(
        temporaryFolder({ 'recipe.json': recipe, 'data.csv': csvOf(sizedRows(200, { edge })) }),
        settings,
      );
    await train(30, { ...worker.env, MILLRACE_TEMPORAL: '' });
    await startWorker(worker.env);
    const { runId } = await train(60, worker.env);
    for (const version of [1, 2]) await answerTo(['models', 'promote', `${name}@${version}`], worker);

    const scoring = start({ model: `${name}@2`, flags: ['--drift-window', '200'], env: scorer.env });
    await send(sizedRows(400).map((row) => ({ value: JSON.stringify(row) })));
    await eventually(async () => expect(await readDrift(store, name), scoring.output.stderr).toBeDefined());
    await scoring.stop();
    expect(await store.list(`models/${name}/leases`)).toHaveLength(1);

    const { output } = startMillrace(['ui', '--port', '0'], ui);
    await vi.waitFor(() => expect(output.stdout, output.stderr).toContain('\n'), 60_000);
    const ofModel = ['models', `model?name=${name}`, `inputs?name=${name}&version=2`];
    for (const call of ['runs', `run?id=${runId}`, ...ofModel])
      expect((await fetch(`${output.stdout.trim()}api/${call}`)).status, call).toBe(200);

    await train(40, { ...worker.env, MILLRACE_TEMPORAL: '' });
    const { removed } = await answerTo(['models', 'prune', '--keep', '1'], prune);
    expect(
      Object.values(removed).map(({ length }) => length > 0),
      JSON.stringify(removed),
    ).toEqual(Array(5).fill(true));
    // A lease or a window that is refused fails nothing, so success alone would not show it.
    expect(roles.flatMap(({ denied }) => denied)).toEqual([]);

    const refused = await millrace(['models', 'promote', `${name}@2`], scorer);
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('S3 refused access') });
  });
});
