import type { Client } from '@temporalio/client';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import type { Journal } from './journal.js';
import type { Assignment, WorkRequest } from './protocol.js';
import type { SpreadOrder } from './spread-order.js';

/** What an activity gets from whoever runs it: a Temporal worker, or the command itself. */
export interface Host {
  readonly store: ObjectStore;
  readonly signal: AbortSignal;
  /** Says how far the step is. On Temporal, it is the heartbeat's detail. */
  readonly report: (progress: string) => void;
  /** Counts from 1. */
  readonly attempt: number;
  /** Heartbeats go out from the main thread, so a worker computes on others. */
  readonly sparesMainThread: boolean;
  /** Only on a worker. */
  readonly temporal?: () => Client;
}

export interface FanOut {
  /** Work on fewer bytes than this is not worth spreading. */
  readonly bytes: number;
  readonly assignment?: Assignment;
  readonly order: SpreadOrder;
  /** Ends this run of the step. It never settles, so no `catch` within the step can mistake it for a failure. */
  abandon(request: WorkRequest): Promise<never>;
}

export interface StepContext extends Host {
  readonly runId: string;
  readonly journal: Journal;
  /** Kept with the run, and shown by the command. */
  readonly warn: (message: string) => void;
  /** Settles once the warnings so far are in the store. Await it before storing what spares a retry the work that gave them. */
  readonly keepWarnings: () => Promise<void>;
  /** Absent where all of the step's work stays in this process. */
  readonly fanOut?: FanOut;
}
