import type { Host } from './context.js';
import type { NamedWorker, StepInput, StepReply } from './protocol.js';

/** What runs a workflow's activities: Temporal, or this process. */
export interface Executor<Activities> {
  /** Each runs on any worker, with retries. */
  readonly activities: Activities;
  /** Those of the workers that may be given a range. One without a queue stands for any worker. */
  available(workers: readonly NamedWorker[]): readonly Partial<NamedWorker>[];
  /** Runs a step on the worker of that queue, once. Undefined if any worker should try instead. */
  tryOn(queue: string, step: string, input: StepInput): Promise<StepReply<unknown> | undefined>;
  /** Called when no activity is under way and all progress is in the store, so the workflow may continue as new. */
  betweenRounds(): Promise<void>;
  /** Waits, and holds no worker meanwhile. False if this run cannot. */
  sleep?(ms: number): Promise<boolean>;
  /** An error that ends the run, and is not retried. */
  failure(message: string): Error;
}

/** How a worker runs an activity: it gives each attempt a host. */
export type ActivityRunner = (name: string, activity: (host: Host) => Promise<unknown>) => Promise<unknown>;
