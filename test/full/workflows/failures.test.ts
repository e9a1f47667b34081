/* Whatever goes wrong on the way, a run gives the model that an undisturbed run in one process gives. */
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { randomStream, uniformAt } from '../../../ml/random.js';
import { millrace, startMillrace } from '../../support/cli.js';
import { loneServer } from '../../support/lone-server.js';
import { faultyProxy } from '../../support/proxy.js';
import { endlessProject, longCsv, longRecipe, project } from '../../support/recipes.js';
import { lastRun, runOnce, runs, stepsOf } from '../../support/runs.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker, trained } from '../../support/training.js';

const LOGISTIC = { type: 'LogisticRegression', maxIter: 4 };
const QUICK_TO_NOTICE = { MILLRACE_HEARTBEAT_SECONDS: '3' };

const longProject = (...learners) => {
  const recipe = longRecipe(learners[0]);
  return project({ ...recipe, stages: [...recipe.stages, ...learners.slice(1)] }, { 'long.csv': longCsv() });
};
const essence = ({ fingerprint, rows, metrics, version, live }) => ({
  fingerprint,
  rows,
  metrics,
  version,
  live,
});
const keyOf = ({ url }) => decodeURIComponent(url.split('?')[0]);

/** A worker that is killed at the first request that `isFatal`, which never reaches S3. Another takes its place. */
async function startMortalWorker(env, isFatal) {
  const AWS_ENDPOINT_URL = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, async (request) => {
    if (worker?.child.killed) return 'reset';
    if (!worker || !isFatal(request)) return undefined;
    worker.child.kill('SIGKILL');
    await startMortalWorker(env, isFatal);
    return 'reset';
  });
  let worker = undefined;
  worker = await startWorker({ ...env, AWS_ENDPOINT_URL });
}

describeWithStack('a run that meets faults', () => {
  test('workers are killed in every step, and in the middle of each learner', async () => {
    const apart = (name) => ({ featuresCol: 'features', labelCol: 'a', predictionCol: name, maxDepth: 3 });
    const cwd = longProject(
      LOGISTIC,
      { type: 'RandomForestRegressor', numTrees: 3, ...apart('forest') },
      { type: 'GBTRegressor', maxIter: 2, ...apart('boosted') },
    );
    const env = newEnv(QUICK_TO_NOTICE);
    const deaths = new Map();
    let step;
    const isFatal = (request) => {
      if (request.method !== 'PUT') return false;
      const key = keyOf(request);
      step = /steps\/(\w+)\.json$/.exec(key)?.[1] ?? step;
      const [, fit, pass] = /_fit-(\w+)-(\d+)\.\d+-\d+$/.exec(key) ?? [];
      const moment =
        step === 'fit' ? pass === '4' && fit : (fit || /part-00001|live\.json/.test(key)) && step;
      if (!moment || deaths.has(moment)) return false;
      deaths.set(moment, step);
      return true;
    };
    await Promise.all([1, 2].map(() => startMortalWorker({ ...env, MILLRACE_THREADS: '1' }, isFatal)));

    const result = await trained(cwd, env, '--fan-out');
    expect([...deaths.values()]).toEqual([
      'ingest',
      'clean',
      'split',
      'fit',
      'fit',
      'fit',
      'evaluate',
      'save',
    ]);
    expect(essence(result)).toEqual(essence(await trained(cwd)));
  });

  test('on one worker, a killed fit goes on from its checkpoint, and SIGTERM drains the heir', async () => {
    const cwd = longProject({ type: 'DecisionTreeClassifier', maxDepth: 6 });
    const env = newEnv(QUICK_TO_NOTICE);
    // Slow reads make each fit's first pass long enough for a checkpoint. A fit with passes left is the tree's.
    const puts = [];
    let isFitting = false;
    const slow = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, async (request) => {
      const key = keyOf(request);
      isFitting ||= key.endsWith('steps/fit.json');
      if (isFitting && key.endsWith('part-00000.arrow')) await setTimeout(1100);
      if (request.method !== 'PUT' || !key.includes('@') || puts.push(key) < 4) return undefined;
      doomed.child.kill('SIGKILL');
      return 'reset';
    });
    const doomed = await startWorker({ ...env, AWS_ENDPOINT_URL: slow });
    const run = trained(cwd, env);
    await doomed.finished;

    const reads = [];
    const watched = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, (request) => {
      if (request.method === 'GET') reads.push(keyOf(request));
    });
    const heir = await startWorker({ ...env, AWS_ENDPOINT_URL: watched });
    const result = await run;
    expect(essence(result)).toEqual(essence(await trained(cwd)));
    // The classes are settled already. It reads the indexer's result and the tree's checkpoint before it reads any row.
    expect(reads.filter((key) => /@|\.arrow$/.test(key)).slice(0, 2)).toEqual(puts.slice(1, 3));
    expect(stepsOf(await runs(['show', result.runId], { env }), 'attempts')).toMatchObject({
      ingest: 1,
      fit: 2,
    });
    heir.child.kill('SIGTERM');
    expect((await heir.finished).code).toBe(0);
    expect(heir.output.stderr).not.toContain('No workflows registered');
  });

  test('a fifth of the calls to S3 fail, some after the write', async () => {
    const FAULTS = ['refuse', 'reset', 'lose reply', 'cut reply'];
    const stream = randomStream(3);
    let calls = 0;
    const AWS_ENDPOINT_URL = await faultyProxy(
      stackEnv.AWS_ENDPOINT_URL,
      () => FAULTS[Math.floor(uniformAt(stream, calls++) * 20)],
    );
    const [cwd, env] = [longProject({ ...LOGISTIC, maxIter: 1 }), newEnv({ AWS_ENDPOINT_URL })];
    await startWorker(env);
    expect(essence(await trained(cwd, env, '--fan-out'))).toEqual(essence(await trained(cwd)));
    expect(calls).toBeGreaterThan(200);
  });

  test('Temporal is killed in the middle of a fit, and started again', async () => {
    const temporal = await loneServer('temporal');
    const [cwd, env] = [
      longProject(LOGISTIC),
      newEnv({ ...QUICK_TO_NOTICE, MILLRACE_TEMPORAL: temporal.address }),
    ];
    let restarted;
    const AWS_ENDPOINT_URL = await faultyProxy(env.AWS_ENDPOINT_URL, async (request) => {
      if (restarted || !/_fit-\w+-2\.\d+-\d+$/.test(keyOf(request))) return;
      const killed = temporal.kill();
      restarted = killed.then(temporal.start).then(() => true);
      await killed;
    });
    await startWorker({ ...env, AWS_ENDPOINT_URL });
    const result = await trained(cwd, env, '--fan-out');
    expect(await restarted).toBe(true);
    expect(essence(result)).toEqual(essence(await trained(cwd)));
  });

  test('a detached run is cancelled in its fit, retried, and cancelled by Ctrl-C', async () => {
    const options = { cwd: endlessProject(), env: newEnv({ MILLRACE_HEARTBEAT_SECONDS: '2' }) };
    await startWorker(options.env);
    const runId = (await millrace(['train', 'recipe.json', '--detach'], options)).stdout.trim();
    // Heartbeats go on while it computes for several times their timeout.
    const long = await runOnce(runId, (run) => stepsOf(run, 'seconds').fit > 6, options);
    expect(long.steps.at(-1)).toMatchObject({
      status: 'running',
      attempts: 1,
      progress: expect.stringMatching(/^LogisticRegression, pass \d+$/),
    });
    expect((await runs(['cancel', runId], options)).status).toBe('cancelled');
    expect(stepsOf(await runs(['show', runId], options), 'status')).toMatchObject({
      split: 'succeeded',
      fit: 'cancelled',
    });

    const retry = startMillrace(['runs', 'retry', runId], options);
    await vi.waitFor(() => expect(retry.output.stderr).toContain('fit…'), 60_000);
    retry.child.kill('SIGINT');
    expect(await retry.finished).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the run was cancelled'),
    });
    expect((await lastRun(options)).status).toBe('cancelled');
    const [history] = await historiesOf(options.env, runId, 'cancelled');
    expect(activitiesIn(history).at(-1).name).toBe('finish');
    expect(stepsOf(await runs(['show', runId], options), 'attempts').ingest).toBe(1);
  });
});
