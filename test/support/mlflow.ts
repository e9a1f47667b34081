import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { freePorts } from '../../infra/local-stack/ports.js';
import { isRunning, startGroup, stopGroup } from '../../infra/local-stack/processes.js';
import { cachedVenv, parseRequirements } from '../../infra/local-stack/python.js';
import { temporaryFolder } from './folder.js';

const READ_RUNS = `
import json, mlflow
client = mlflow.MlflowClient()
print(json.dumps([
    {"experiment": experiment.name, "id": run.info.run_id, "name": run.info.run_name, "status": run.info.status, **run.data.to_dictionary()}
    for experiment in client.search_experiments() for run in client.search_runs([experiment.experiment_id])
]))`;

/** A real tracking server for the length of the test, and its runs as MLflow's own client reads them. */
export async function startMlflow() {
  const requirements = parseRequirements(
    readFileSync(new URL('mlflow-requirements.txt', import.meta.url), 'utf8'),
  );
  const programs = await cachedVenv({ name: 'test-mlflow', requirements });
  const [[port], folder] = [await freePorts(1), temporaryFolder()];
  const uri = `http://127.0.0.1:${port}`;
  const env = {
    PATH: `${programs}:${process.env.PATH}`,
    HOME: folder,
    MLFLOW_DISABLE_TELEMETRY: 'true',
    DO_NOT_TRACK: 'true',
    MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
  };
  const command = join(programs, 'python');
  const args =
    `-m mlflow server --host 127.0.0.1 --port ${port} --workers 1 --backend-store-uri sqlite:///mlflow.db --allowed-hosts 127.0.0.1:*`.split(
      ' ',
    );
  const group = await startGroup({ command, args, env }, folder, join(folder, 'log'));
  onTestFinished(() => stopGroup(group));
  const answers = async () => {
    expect(await isRunning(group), readFileSync(join(folder, 'log'), 'utf8')).toBe(true);
    return (await fetch(`${uri}/health`).catch(() => ({}))).ok;
  };
  await vi.waitUntil(answers, { timeout: 240_000, interval: 250 });
  const readRuns = async () =>
    JSON.parse(
      (
        await promisify(execFile)(command, ['-c', READ_RUNS], {
          cwd: folder,
          env: { ...env, MLFLOW_TRACKING_URI: uri },
        })
      ).stdout,
    );
  return { uri, readRuns };
}
