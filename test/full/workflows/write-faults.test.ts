/* On Temporal, each write from a run's save onwards fails in turn. What the run reports must agree with what is live. */
import { randomUUID } from 'node:crypto';
import { ApplicationFailure, Context } from '@temporalio/activity';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { expect, onTestFinished, test, vi } from 'vitest';
import { begin } from '../../../activities/begin.js';
import { bindSteps } from '../../../activities/steps.js';
import { RunProgress } from '../../../cli/training/run-progress.js';
import { runOnTemporal } from '../../../cli/training/temporal-run.js';
import { withTemporal } from '../../../infra/temporal/client.js';
import { root } from '../../support/cli.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { aroundWrites, expectAgreement, failing, prepare, SCENARIOS } from '../../support/write-faults.js';

/** It is not retried, which comes to the same as attempts that run out, and takes no minutes. */
const CLOSED = ApplicationFailure.nonRetryable('the store is closed', 'SetupError');
const progress = new RunProgress({ begin() {}, update() {}, stop() {} });

/** Runs a worker for the length of `work`, which is given the way to train as the command does, on any store. */
async function withWorker(work) {
  const [taskQueue, address, stores] = [randomUUID(), stackEnv.MILLRACE_TEMPORAL, new Map()];
  vi.stubEnv('MILLRACE_TEMPORAL', address).stubEnv('MILLRACE_TASK_QUEUE', taskQueue);
  onTestFinished(() => void vi.unstubAllEnvs());
  const activities = bindSteps((_, activity) => {
    const { info, cancellationSignal: signal } = Context.current();
    const store = stores.get(info.workflowExecution.workflowId);
    return activity({ store, signal, report() {}, attempt: info.attempt });
  });
  const connection = await NativeConnection.connect({ address });
  const workflowBundle = { codePath: `${root}dist/workflows/bundle.cjs` };
  const worker = await Worker.create({ connection, taskQueue, activities, workflowBundle });
  const train = (client) => async (store, job, faulty) => {
    const runId = randomUUID();
    stores.set(runId, faulty(runId, client.workflow.getHandle(runId)));
    const request = { runId, job, startedAt: new Date().toISOString() };
    const prepared = { store, request, record: (place) => begin({ store }, { ...request, place }) };
    const attendance = { progress, signal: new AbortController().signal, waitForWorker: 60 };
    return { runId, result: await runOnTemporal(client, prepared, attendance).catch(() => undefined) };
  };
  await worker
    .runUntil(withTemporal(address, (client) => work(train(client))))
    .finally(() => connection.close());
}

describeWithStack('a run on Temporal', () => {
  Runtime.install({
    logger: new DefaultLogger('ERROR', () => undefined),
    telemetryOptions: { logging: { filter: 'off' } },
  });

  test.each(['a retrain that passes', 'a retrain that is refused'])('%s agrees with what is live', (name) =>
    withWorker(async (train) => {
      const scenario = SCENARIOS[name];
      const { job, copy } = await prepare(scenario);
      const [keys, sound] = [new Set(), copy()];
      const first = await train(sound, job, () =>
        aroundWrites(sound, (key, write) => keys.add(key) && write()),
      );
      const targets = [...keys].slice([...keys].findIndex((key) => key.startsWith('models')));
      expect(targets).toContain('models/m/versions/2/verdict.json');

      for (const key of targets.filter((each) => !each.startsWith('datasets'))) {
        const [store, fault] = [copy(), { lasts: 'with all that follow', takesEffect: true }];
        const { runId, result } = await train(store, job, (id) =>
          failing(store, key.replace(first.runId, id), fault, CLOSED),
        );
        await expectAgreement(store, runId, scenario, result, { ...first.result, runId }, key);
      }
    }),
  );

  test.each(['cancel', 'terminate'])('has succeeded, if a %s comes after the pointer has moved', (action) =>
    withWorker(async (train) => {
      const scenario = SCENARIOS['a first version'];
      const { job, copy } = await prepare(scenario);
      const store = copy();
      const { runId, result } = await train(store, job, (_, handle) =>
        aroundWrites(store, async (key, write) => {
          const written = await write();
          if (key !== 'models/m/live.json') return written;
          await handle[action]();
          throw CLOSED;
        }),
      );
      expect(result).toMatchObject({ version: 1, live: true });
      await expectAgreement(store, runId, scenario, result, result, action);
    }),
  );
});
