import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { withTemporal } from '../../../infra/temporal/client.js';
import { millrace, startMillrace, startNode } from '../../support/cli.js';
import { closedAddress, faultyProxy } from '../../support/proxy.js';
import { describeWithPython, runPython } from '../../support/python.js';
import {
  jsonLines,
  longCsv,
  longRecipe,
  penguinsCsv,
  penguinsRecipe,
  project,
} from '../../support/recipes.js';
import { lastRun } from '../../support/runs.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker, train, trained } from '../../support/training.js';

/** The activities of the store's last run, each with the number of its last attempt. */
async function attemptsOn(env, keptAs) {
  const [history] = await historiesOf(env, (await lastRun({ env })).runId, keptAs);
  return Object.fromEntries(activitiesIn(history).map(({ name, attempt }) => [name, attempt]));
}

/** An S3 endpoint at which the first request that matches hangs. `reached` settles when it arrives. */
async function hangingS3(matches) {
  let arrive;
  let hasHung = false;
  const reached = new Promise((resolve) => (arrive = resolve));
  const endpoint = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, (request) => {
    if (hasHung || !matches(request)) return undefined;
    hasHung = true;
    return new Promise((release) => arrive({ release }));
  });
  return { endpoint, reached };
}

const writesFittedModel = ({ method, url }) => method === 'PUT' && /runs\/.*\/model\//.test(url);

describeWithStack('training on Temporal and S3', () => {
  test.each([
    { type: 'LogisticRegression', maxIter: 15 },
    { type: 'DecisionTreeClassifier', maxDepth: 8 },
  ])('one thread, two threads and Temporal give the same $type', async (learner) => {
    const cwd = project(longRecipe(learner), { 'long.csv': longCsv() });
    const env = newEnv();
    await startWorker(env);
    const { fingerprint, rows, metrics } = await trained(cwd, { MILLRACE_THREADS: '1' });
    expect(rows.read).toBe(150_000);
    expect(await trained(cwd, { MILLRACE_THREADS: '2' })).toMatchObject({ fingerprint, rows, metrics });
    expect(await trained(cwd, env)).toMatchObject({ fingerprint, rows, metrics, version: 1, live: true });
    expect(await attemptsOn(env, 'plain')).toEqual({
      begin: 1,
      ingest: 1,
      clean: 1,
      split: 1,
      fit: 1,
      evaluate: 1,
      save: 1,
      finish: 1,
    });
  });

  test('a misspelt column fails once, before any fit, with the message that it has in-process', async () => {
    const stages = penguinsRecipe.stages.with(4, { type: 'LogisticRegression', labelCol: 'lable' });
    const [cwd, env] = [project({ stages }), newEnv()];
    await startWorker(env);
    const lastLine = ({ code, stderr }) => [code, stderr.trim().split('\n').at(-1)];
    const remote = lastLine(await train(cwd, env));
    expect(remote).toEqual([2, expect.stringContaining('Did you mean "label"?')]);
    expect(remote).toEqual(lastLine(await train(cwd)));
    expect(await attemptsOn(env, 'failed')).toEqual({ begin: 1, ingest: 1, clean: 1, finish: 1 });
  });

  test('a failed run leaves the live model as it was', async () => {
    const env = newEnv();
    await startWorker(env);
    await trained(project(), env);
    const predict = () => millrace(['predict', 'penguins', penguinsCsv, '--format', 'jsonl'], { env });
    const before = await predict();
    expect(jsonLines(before.stdout)[0].predictedLabel).toBe('Adelie');
    const evaluate = [
      { type: 'MulticlassClassificationEvaluator', metricName: 'recallByLabel', metricLabel: 9 },
    ];
    expect(
      (
        await train(
          project({ evaluate, stages: penguinsRecipe.stages.with(4, { type: 'DecisionTreeClassifier' }) }),
          env,
        )
      ).code,
    ).toBe(2);
    expect(await predict()).toEqual(before);
  });

  test.each(['on Temporal', 'in-process'])(
    '%s, a step is retried after S3 fails, and publishes one version',
    async (where) => {
      // The SDK tries each call three times here. The pointer's writes succeed unheard.
      const left = { 'part-00000.arrow': 3, 'claim.json': 3, 'live.json': 3 };
      const endpoint = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, ({ method, url }) => {
        const name = url.split('?')[0].split('/').at(-1);
        if (method !== 'PUT' || !(left[name]-- > 0)) return undefined;
        return name.endsWith('.json') ? 'lose reply' : 'refuse';
      });
      const env = newEnv({
        AWS_ENDPOINT_URL: endpoint,
        AWS_MAX_ATTEMPTS: '3',
        ...(where === 'in-process' && { MILLRACE_TEMPORAL: '' }),
      });
      if (env.MILLRACE_TEMPORAL) await startWorker(env);
      const cwd = project();
      const { stdout, stderr } = await train(cwd, env);
      expect(stderr).toMatch(/save: attempt 2 of 8 failed/);
      expect(JSON.parse(stdout)).toMatchObject({
        version: 1,
        live: true,
        fingerprint: (await trained(cwd)).fingerprint,
      });
      expect((await trained(cwd, env)).version).toBe(2);
    },
  );

  test('Ctrl-C cancels the run on the worker, and nothing is published', async () => {
    const { endpoint, reached } = await hangingS3(writesFittedModel);
    const [cwd, env] = [project(), newEnv()];
    await startWorker({ ...env, AWS_ENDPOINT_URL: endpoint });
    const command = startMillrace(['train', 'recipe.json'], { cwd, env });
    const { release } = await reached;
    command.child.kill('SIGINT');
    await withTemporal(env.MILLRACE_TEMPORAL, (client) =>
      vi.waitUntil(async () => {
        for await (const { workflowId } of client.workflow.list({
          query: `TaskQueue = '${env.MILLRACE_TASK_QUEUE}'`,
        })) {
          const { events } = await client.workflow.getHandle(workflowId).fetchHistory();
          return events.some((event) => event.activityTaskCancelRequestedEventAttributes);
        }
        return false;
      }, 30_000),
    );
    release();
    expect(await command.finished).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the run was cancelled'),
    });
    expect((await millrace(['predict', 'penguins', penguinsCsv], { env })).stderr).toContain(
      'there is no model "penguins"',
    );
  });

  test('a run that no worker takes is withdrawn', async () => {
    const [cwd, env] = [project(), newEnv()];
    const { code, stderr } = await train(cwd, env, '--wait-for-worker', '1');
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/millrace: no worker took the run within 1 s.*millrace worker.*\n$/),
    ]);
    await startWorker(env);
    expect((await trained(cwd, env)).version).toBe(1);
  });

  test('a worker with --exit-when-idle does the run that waits for it, and then exits', async () => {
    const [cwd, env] = [project(), newEnv()];
    await trained(cwd, env, '--detach');
    expect((await millrace(['worker', '--exit-when-idle', '4'], { env })).code).toBe(0);
    expect((await lastRun({ env })).status).toBe('succeeded');
  });

  test('a worker with another store says so, even if it has trained the same recipe there', async () => {
    const env = newEnv();
    const cwd = project();
    await startWorker(env);
    await trained(cwd, env);
    expect(await train(cwd, { ...env, MILLRACE_STORE: 'elsewhere' })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('the same MILLRACE_STORE'),
    });
    expect((await trained(cwd, env)).version).toBe(2);
  });

  test('a worker with another store says so', async () => {
    const env = newEnv();
    await startWorker({ ...env, MILLRACE_STORE: 'elsewhere' });
    expect(await train(project(), env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('the same MILLRACE_STORE'),
    });
  });

  test.each([
    ['train', 'MILLRACE_TEMPORAL', 'Temporal'],
    ['worker', 'MILLRACE_TEMPORAL', 'Temporal'],
    ['train', 'AWS_ENDPOINT_URL', 'S3'],
    ['worker', 'AWS_ENDPOINT_URL', 'S3'],
  ])('%s says in one line that the server in %s is unreachable', async (command, variable, server) => {
    const address = await closedAddress();
    const env = newEnv({ [variable]: server === 'S3' ? `http://${address}` : address });
    const { code, stderr } = await millrace(command === 'train' ? ['train', 'recipe.json'] : [command], {
      cwd: project(),
      env,
    });
    expect(code).toBe(1);
    expect(stderr.replace(/^\w+…\n/gm, '')).toMatch(
      new RegExp(`^millrace: cannot reach ${server} at ${address}.*${variable}.*\\n$`),
    );
  });

  test("a user's own worker runs the exported workflows and activities", async () => {
    const env = newEnv();
    startNode(['--import', 'tsx', 'examples/own-worker.ts'], { env });
    expect((await trained(project(), env, '--wait-for-worker', '90')).live).toBe(true);
  });
});

describeWithPython('stored partitions', () => {
  test('pyarrow opens them, and finds the source split into disjoint, complete sides', async () => {
    const csv = longCsv();
    const cwd = project(longRecipe({ type: 'DecisionTreeClassifier', maxDepth: 1 }), { 'long.csv': csv });
    const { rows } = await trained(cwd);
    const { datasets } = JSON.parse(
      readFileSync(join(cwd, '.millrace/models/long/versions/1/manifest.json'), 'utf8'),
    );
    expect(readdirSync(join(cwd, '.millrace/datasets', datasets.source))).toEqual([
      'manifest.json',
      'notes.json',
      'part-00000.arrow',
      'part-00001.arrow',
      'part-00002.arrow',
    ]);
    const code = `
import glob, json, sys, pyarrow as pa, pyarrow.csv
def dataset(name):
    return pa.concat_tables(pa.ipc.open_file(part).read_all() for part in sorted(glob.glob(f".millrace/datasets/{name}/*.arrow")))
source, train, test = map(dataset, sys.argv[1:])
expected = pyarrow.csv.read_csv("long.csv")
order = [(name, "ascending") for name in expected.column_names]
sides = pa.concat_tables([train, test]).sort_by(order)
print(json.dumps([source.equals(expected), sides.equals(expected.drop_null().sort_by(order)), train.num_rows]))`;
    const printed = await runPython(code, { cwd, args: [datasets.source, datasets.train, datasets.test] });
    expect(JSON.parse(printed)).toEqual([true, true, rows.train]);
  });
});
