/* How runs stand now, which their records alone cannot tell. */
import type { Client } from '@temporalio/client';
import { errorText, escapeControls } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { temporalAddress } from '../../infra/settings.js';
import { isAlive } from '../../runtime/liveness.js';
import type { RunRecord } from '../../store/runs/record.js';
import { readRun, settled } from '../../store/runs/runs.js';

export interface RunView extends Omit<RunRecord, 'status'> {
  readonly status: RunRecord['status'] | 'interrupted';
  /** What keeps a run on Temporal from its first step: a worker, or the retry of another run. */
  readonly waitingFor?: string;
}

const PATIENCE_MS = 10_000;

export async function view(store: ObjectStore, record: RunRecord, client?: Client): Promise<RunView> {
  if (record.status !== 'running' || (await isAlive(store, record, client))) return record;
  // It may have ended properly since the record was read, or have stopped only after it was decided.
  const latest = await settled(store, await readRun(store, record.runId), { hasStopped: true });
  return latest.status === 'running' ? { ...latest, status: 'interrupted' } : latest;
}

export const goesOnTemporal = ({ status, place }: RunView): boolean =>
  status === 'running' && 'taskQueue' in place;

/** Gives `read` a client, if there is need of one and MILLRACE_TEMPORAL is set. */
async function withClient<T>(isNeeded: boolean, read: (client?: Client) => Promise<T>): Promise<T> {
  const address = temporalAddress();
  if (!address || !isNeeded) return read();
  const { withTemporal } = await import('../../infra/temporal/client.js');
  return withTemporal(address, (client) => client.withDeadline(Date.now() + PATIENCE_MS, () => read(client)));
}

/** For what only shows runs: while Temporal does not answer, the store is the best there is. */
export async function withClientIfUp<T>(
  isNeeded: boolean,
  read: (client?: Client) => Promise<T>,
): Promise<T> {
  try {
    return await withClient(isNeeded, read);
  } catch (error) {
    // A fault of the store's comes again here.
    const seen = await read();
    console.error(
      'Warning: this is what the store says, so a run that waits may be missing, and one that has stopped may ' +
        `show as running: ${escapeControls(errorText(error))}`,
    );
    return seen;
  }
}

/** Asks Temporal about its runs, if MILLRACE_TEMPORAL is set. */
export function withStatus(store: ObjectStore, records: readonly RunRecord[]): Promise<RunView[]> {
  return withClient(records.some(goesOnTemporal), (client) =>
    Promise.all(records.map((record) => view(store, record, client))),
  );
}
