import { randomUUID } from 'node:crypto';
import type { Client } from '@temporalio/client';
import { errorText, ServiceError, SetupError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { isUrl } from '../../infra/object-store/open-store.js';
import { storeLocation, taskQueue } from '../../infra/settings.js';
import { hasStatus, STATUS, withTemporal } from '../../infra/temporal/client.js';
import { pollersOn } from '../../infra/temporal/worker-queues.js';
import { engineVersion } from '../../infra/version.js';
import type { ServiceChecks, CheckResult } from './finding.js';

/** A poll lasts up to a minute, and Temporal lists a worker for five after its last. */
const ALIVE_SECONDS = 75;

/** Cancelling takes the permission that starting does, and here there is nothing to cancel. */
async function checkPermission({ workflowService, options: { namespace } }: Client): Promise<string> {
  const workflowExecution = { workflowId: `millrace-doctor-${randomUUID()}` };
  await workflowService
    .requestCancelWorkflowExecution({ namespace, workflowExecution })
    .catch((error: unknown) => {
      if (hasStatus(error, STATUS.notFound)) return;
      if (!hasStatus(error, STATUS.permissionDenied)) throw error;
      throw new SetupError(
        `this login may not run workflows in "${namespace}" (${errorText(error)}). Give it write access to the namespace.`,
      );
    });
  return 'this login may start and cancel runs.';
}

async function checkWorkers(client: Client): Promise<CheckResult> {
  const queue = taskQueue();
  const alive = (await pollersOn(client, queue)).filter(
    ({ lastSeen }) => Date.now() / 1000 - lastSeen < ALIVE_SECONDS,
  );
  if (alive.length === 0)
    throw new ServiceError(
      `no worker polls the task queue "${queue}". Start \`millrace worker\` with these settings.`,
    );
  const others = alive.filter(({ release }) => release !== engineVersion());
  const found = `the task queue "${queue}" has ${counted(alive.length, 'worker')}`;
  if (others.length > 0)
    return {
      warning: `${found}, ${others.length} of another release than this ${engineVersion()}. Upgrade them together.`,
    };
  if (isUrl(storeLocation())) return `${found}.`;
  return {
    warning: `${found}, but the store is a folder. Unless all of them have that very folder, use s3://bucket/prefix.`,
  };
}

export async function examineTemporal(findings: ServiceChecks, address: string): Promise<void> {
  const check = (name: string, work: (client: Client) => Promise<CheckResult>): Promise<boolean> =>
    findings.check(name, () => withTemporal(address, work));
  const reach = ({ options }: Client): Promise<string> =>
    Promise.resolve(`${address} takes the login, and has the namespace "${options.namespace}".`);
  if (await check('reach', reach)) {
    await check('permissions', checkPermission);
    await check('workers', checkWorkers);
  }
}
