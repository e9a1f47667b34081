import { expect, it } from 'vitest';
import { doctor } from '../../support/doctor.js';
import { temporaryFolder } from '../../support/folder.js';
import { startMlflow } from '../../support/mlflow.js';
import { faultyProxy } from '../../support/proxy.js';
import { listen } from '../../support/scoring.js';
import { describeWithStack } from '../../support/stack.js';
import { newEnv } from '../../support/training.js';

describeWithStack('doctor', () => {
  it('ends by itself when every service hangs', { timeout: 120_000 }, async () => {
    const { address } = await listen();
    const url = `http://${address}`;
    const env = newEnv({
      AWS_ENDPOINT_URL: url,
      MILLRACE_TEMPORAL: address,
      MILLRACE_KAFKA: address,
      MILLRACE_SCHEMA_REGISTRY: url,
      MLFLOW_TRACKING_URI: url,
    });
    expect(await doctor([], env)).toMatchObject({
      code: 1,
      failed: ['store: read', 'temporal: reach', 'kafka: reach', 'registry: reach', 'mlflow: reach'],
    });
  });

  it('fails a store that ignores conditional writes, for a worker alone', async () => {
    const env = newEnv({ MILLRACE_TEMPORAL: '' });
    env.AWS_ENDPOINT_URL = await faultyProxy(env.AWS_ENDPOINT_URL, ({ headers }) => {
      delete headers['if-match'];
      delete headers['if-none-match'];
    });
    const found = await doctor(['--role', 'worker'], env);
    expect(found).toMatchObject({ code: 2, failed: ['store: write'] });
    expect(found.printed).toContain('conditional writes');
    expect(await doctor(['--role', 'scorer'], env)).toMatchObject({ code: 0 });
  });

  it('passes MLflow, and leaves no experiment or run there', async () => {
    const { uri, readRuns } = await startMlflow();
    const experiments = async () =>
      (await fetch(`${uri}/api/2.0/mlflow/experiments/search?max_results=9&view_type=ALL`)).json();
    const before = await experiments();
    const found = await doctor(
      [],
      { MLFLOW_TRACKING_URI: uri, MLFLOW_EXPERIMENT_NAME: 'new' },
      temporaryFolder(),
    );
    expect(found.of('mlflow', 'reach')).toMatchObject([{ status: 'ok' }]);
    expect(before.experiments).toHaveLength(1);
    expect(await experiments()).toEqual(before);
    expect(await readRuns()).toEqual([]);
  });
});
