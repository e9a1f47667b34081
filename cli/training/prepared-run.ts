import type { Client } from '@temporalio/client';
import type { RunRequest } from '../../activities/begin.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import type { Place } from '../../store/runs/record.js';
import type { RunProgress } from './run-progress.js';

/** A run whose job is in the store. */
export interface PreparedRun {
  readonly store: ObjectStore;
  readonly request: Omit<RunRequest, 'place'>;
  /** Records it as running there, so that `runs show` finds it before any step begins. */
  record(place: Place): Promise<unknown>;
}

/** Is given a client if the run is to be on Temporal. */
export type PrepareRun = (client?: Client) => Promise<PreparedRun>;

export interface LaunchOptions {
  readonly progress: RunProgress;
  /** Cancels the run. */
  readonly signal: AbortSignal;
  readonly waitForWorker: number;
  readonly detach?: boolean;
  /** Hears where the report is, if the run fails or is cancelled. */
  readonly onFailureReport: (location: string) => void;
}
