import { expect, test, vi } from 'vitest';
import { startMillrace } from '../../support/cli.js';
import { project } from '../../support/recipes.js';
import { describeWithStack } from '../../support/stack.js';
import { newEnv, startWorker, trained } from '../../support/training.js';

describeWithStack('the page over S3', () => {
  test('follows a run on Temporal, and serves the report that the worker wrote', async () => {
    const [env, cwd] = [newEnv(), project()];
    const ui = startMillrace(['ui', '--port', '0', '--temporal-ui', 'http://127.0.0.1:8233'], { env, cwd });
    const { runId } = await trained(cwd, env, '--detach');
    await vi.waitFor(() => expect(ui.output.stdout).toContain('\n'), 60_000);
    const get = (path) => fetch(ui.output.stdout.trim() + path);
    const json = async (path) => (await get(path)).json();

    const temporalUrl = `http://127.0.0.1:8233/namespaces/default/workflows/${runId}`;
    expect((await json('api/runs')).runs).toMatchObject([{ runId, status: 'running', temporalUrl }]);

    await startWorker(env);
    await vi.waitUntil(async () => (await json(`api/run?id=${runId}`)).hasReport, {
      timeout: 90_000,
      interval: 500,
    });
    const page = await (await get(`report.html?id=${runId}`)).text();
    const facts = JSON.parse(/id="facts">(.*?)<\/script>/s.exec(page)[1]);
    expect(facts).toMatchObject({
      status: 'succeeded',
      gaps: [],
      learner: { quality: { kind: 'classification' } },
    });
    expect((await json(`api/run?id=${runId}`)).facts).toEqual(facts);
  });
});
