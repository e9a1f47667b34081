import { expect, test, vi } from 'vitest';
import { begin } from '../../../activities/begin.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { withTemporal } from '../../../infra/temporal/client.js';
import { fingerprint } from '../../../ml/catalogue/encoding.js';
import { parseRecipe, pipelineOf } from '../../../recipe/recipe.js';
import { callStep } from '../../../runtime/call-step.js';
import { storeFrame } from '../../../runtime/frames.js';
import { loadVersion } from '../../../store/models/versions.js';
import { writeJob } from '../../../store/runs/jobs.js';
import { partitioned } from '../../support/frames.js';
import { faultyProxy } from '../../support/proxy.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { activitiesIn, historiesOf, newEnv, startWorker } from '../../support/training.js';

describeWithStack('a fit that fans out', () => {
  test('makes 100 passes over 200 partitions with a short history, each worker reading its range once', async () => {
    // A file of 200 partitions would be large, so the run is given small ones as if it had ingested them.
    const rows = Array.from({ length: 2000 }, (_, i) => ({
      x: Math.sin(i),
      y: Math.sin(i) + Math.cos(i * 7) / 99,
      label: Math.floor(3 * Math.sin(i) + 3),
    }));
    const frame = partitioned(rows, 200);
    const stages = [
      { type: 'VectorAssembler', inputCols: ['x', 'y'], outputCol: 'features' },
      { type: 'GBTRegressor', maxIter: 100, maxDepth: 1 },
    ];
    const recipe = parseRecipe({ name: 'wide', stages }, 'the recipe');
    const env = newEnv({ MILLRACE_THREADS: '1' });
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const store = await openStore(env.MILLRACE_STORE);
    const [runId, taskQueue] = [env.MILLRACE_TASK_QUEUE, env.MILLRACE_TASK_QUEUE];
    const job = await writeJob(store, { recipe, location: 'nowhere', fanOutBytes: 0 });
    const run = await begin(
      { store },
      { runId, job, startedAt: new Date().toISOString(), place: { taskQueue } },
    );
    const host = { store, signal: new AbortController().signal, report() {}, attempt: 1 };
    await callStep(host, 'ingest', (context) => storeFrame(context, {}, () => frame), { run });

    let partitionReads = 0;
    const AWS_ENDPOINT_URL = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, ({ method, url }) => {
      if (method === 'GET' && url.includes('.arrow')) partitionReads++;
    });
    await Promise.all([1, 2].map(() => startWorker({ ...env, AWS_ENDPOINT_URL })));
    const { version } = await withTemporal(env.MILLRACE_TEMPORAL, (client) =>
      client.workflow.execute('train', { workflowId: runId, taskQueue, args: [{ job }] }),
    );

    const expected = await pipelineOf(recipe).fit(frame);
    expect(fingerprint(await loadVersion(store, 'wide', version))).toBe(fingerprint(expected));
    const histories = await historiesOf(env, runId, 'continued-as-new');
    expect(histories.length).toBeGreaterThan(1);
    expect(Math.max(...histories.map(({ events }) => events.length))).toBeLessThan(1100);
    const ranges = histories
      .flatMap(activitiesIn)
      .filter(({ name, assignment }) => name === 'fit' && assignment);
    expect(new Set(ranges.map(({ assignment }) => assignment.work)).size).toBeGreaterThan(100);
    expect(new Set(ranges.map(({ identity }) => identity)).size).toBe(2);
    // The workers all-reduce the fit, so only a change of workers or of execution calls the step from its top.
    const calls = histories.flatMap(activitiesIn).filter(({ name }) => name === 'fit');
    expect(calls.length - ranges.length).toBeLessThan(20);
    // To fit, to profile the model's inputs, and once more if a worker came late.
    expect(partitionReads).toBeLessThanOrEqual(3 * 200);
    expect(await store.list(`runs/${runId}/checkpoints`)).toEqual([]);
  });
});
