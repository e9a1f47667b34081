import { expect, test } from 'vitest';
import { startMlflow } from '../../support/mlflow.js';
import { closedAddress, faultyProxy } from '../../support/proxy.js';
import { project, tunedRecipe } from '../../support/recipes.js';
import { searchHistory } from '../../support/runs.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker, train, trained } from '../../support/training.js';

describeWithStack('tuning', () => {
  test('trials spread over workers, and a worker that is killed mid-search changes none', async () => {
    const [cwd, env] = [project(tunedRecipe), newEnv({ MILLRACE_HEARTBEAT_SECONDS: '3' })];
    const AWS_ENDPOINT_URL = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, ({ method, url }) => {
      if (method !== 'PUT' || !/_trials-\w+-12\./.test(url)) return undefined;
      doomed.child.kill('SIGKILL');
      return 'reset';
    });
    const [doomed] = await Promise.all([startWorker({ ...env, AWS_ENDPOINT_URL }), startWorker(env)]);
    const [remote, embedded] = [await trained(cwd, env), await trained(cwd)];
    expect(doomed.child.signalCode).toBe('SIGKILL');
    expect(searchHistory(remote)).toEqual(searchHistory(embedded));
    expect([remote.tuning.best, remote.fingerprint]).toEqual([embedded.tuning.best, embedded.fingerprint]);
    const shares = (await historiesOf(env, remote.runId, 'tuned-with-a-death'))
      .flatMap(activitiesIn)
      .filter(({ assignment }) => assignment?.work.endsWith('-8'));
    expect(new Set(shares.map(({ identity }) => identity)).size).toBe(2);
  });

  test('MLflow gets one run with nested trials, though replies are lost, and a failed run too', async () => {
    const mlflow = await startMlflow();
    let creations = 0;
    const MLFLOW_TRACKING_URI = await faultyProxy(mlflow.uri, ({ url, headers }) => {
      if (headers.authorization !== 'Bearer open-sesame') return 'reset';
      return url.endsWith('runs/create') && creations++ % 3 === 0 ? 'lose reply' : undefined;
    });
    // More params than one batch takes, one of them too long, and a metric whose name MLflow would refuse.
    const long = '企鹅'.repeat(4000);
    const scalers = Array.from({ length: 30 }, (_, i) => ({
      type: 'MinMaxScaler',
      inputCol: 'features',
      outputCol: i ? `s${i}` : long,
    }));
    const recall = [0, 1].map((metricLabel) => ({
      type: 'MulticlassClassificationEvaluator',
      metricName: 'recallByLabel',
      metricLabel,
    }));
    const space = { ...tunedRecipe.tune.space, 'DecisionTreeClassifier.maxBins': { choice: [2, 10] } };
    const cwd = project({
      ...tunedRecipe,
      stages: tunedRecipe.stages.toSpliced(2, 0, ...scalers),
      evaluate: [...tunedRecipe.evaluate, ...recall],
      tune: { ...tunedRecipe.tune, maxEvals: 6, numFolds: undefined, space },
    });
    const tracking = { MLFLOW_TRACKING_URI, MLFLOW_TRACKING_TOKEN: 'open-sesame' };
    const env = newEnv();
    await startWorker({ ...env, ...tracking });
    const { runId, metrics, tuning } = await trained(cwd, env);
    expect(
      (
        await train(project({ clean: { select: ['nope'] } }), {
          ...tracking,
          MLFLOW_EXPERIMENT_NAME: 'other',
        })
      ).code,
    ).toBe(2);

    const runs = await mlflow.readRuns();
    expect(runs.filter(({ experiment }) => experiment === 'other')).toMatchObject([
      { status: 'FAILED', tags: { 'millrace.error': expect.stringContaining('nope') } },
    ]);
    const [parent, ...twins] = runs.filter(({ name }) => name === runId);
    expect(twins).toEqual([]);
    expect(parent).toMatchObject({
      experiment: 'penguins',
      status: 'FINISHED',
      metrics: {
        accuracy: metrics.accuracy,
        recallByLabel_metricLabel_1: metrics['recallByLabel(metricLabel=1)'],
        'rows.read': 344,
      },
      params: {
        'DecisionTreeClassifier.maxDepth': String(tuning.best['DecisionTreeClassifier.maxDepth']),
        'DecisionTreeClassifier.impurity': 'gini',
        'MinMaxScaler_0_.outputCol': `${long.slice(0, 4999)}…`,
      },
      tags: { 'millrace.model_location': `${env.MILLRACE_STORE}/models/penguins/versions/1` },
    });
    expect(Object.keys(parent.params).length).toBeGreaterThan(100);
    const children = runs
      .filter(({ tags }) => tags['mlflow.parentRunId'] === parent.id)
      .sort((a, b) => a.name.localeCompare(b.name));
    expect(children.map(({ name, status, metrics }) => [name, status, metrics.accuracy ?? null])).toEqual(
      tuning.trials.map(({ number, status, value }) => [
        `trial ${number}`,
        status === 'ok' ? 'FINISHED' : 'FAILED',
        value,
      ]),
    );
    expect(new Set(children.map(({ status }) => status)).size).toBe(2);
    expect(runs).toHaveLength(8);
  });

  test('an MLflow that cannot be reached gives a warning without the password, and loses no training', async () => {
    const seen = [];
    const uri = await faultyProxy(
      `http://${await closedAddress()}`,
      ({ headers }) => void seen.push(headers.authorization),
    );
    const { code, stdout, stderr } = await train(project(), {
      MLFLOW_TRACKING_URI: uri.replace('//', '//ada:s3cret@'),
    });
    expect([code, JSON.parse(stdout).live]).toEqual([0, true]);
    expect(stderr).toMatch(
      /Warning: the run is not logged to MLflow: cannot reach MLflow at http:\/\/127.0.0.1:\d+ /,
    );
    expect(stderr).not.toContain('s3cret');
    expect(seen).toEqual([`Basic ${btoa('ada:s3cret')}`]);
  });
});
