import { randomUUID } from 'node:crypto';
import { ApplicationFailure, Context } from '@temporalio/activity';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { withTemporal } from '../../../infra/temporal/client.js';
import { withHeartbeats } from '../../../infra/temporal/heartbeats.js';
import { root } from '../../support/cli.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

describeWithStack('heartbeats', () => {
  test('an attempt that fails between two of them still tells the next how far it came', async () => {
    Runtime.install({
      logger: new DefaultLogger('ERROR', () => undefined),
      telemetryOptions: { logging: { filter: 'off' } },
    });
    const [taskQueue, address, told] = [randomUUID(), stackEnv.MILLRACE_TEMPORAL, []];
    const begin = () =>
      withHeartbeats(Context.current(), async (report) => {
        const { attempt, heartbeatDetails } = Context.current().info;
        told.push(heartbeatDetails);
        report('pass 7');
        throw ApplicationFailure.create({ message: 'enough', nonRetryable: attempt > 1 });
      });
    const connection = await NativeConnection.connect({ address });
    const workflowBundle = { codePath: `${root}dist/workflows/bundle.cjs` };
    const worker = await Worker.create({ connection, taskQueue, activities: { begin }, workflowBundle });
    const run = withTemporal(address, (client) =>
      client.workflow.execute('train', { workflowId: taskQueue, taskQueue, args: [{ job: 'none' }] }),
    );
    await expect(worker.runUntil(run).finally(() => connection.close())).rejects.toThrow('failed');
    expect(told).toEqual([undefined, 'pass 7']);
  });
});
