import type { RunRecord } from '../store/runs/record.js';
import type { StepRecord } from '../store/runs/steps.js';
import type { Status, StepFacts } from './facts.js';

/** A run's record, whose status may have been checked against its process or workflow. */
export type SeenRun = Omit<RunRecord, 'status'> & { readonly status: Status };

export interface StepView extends Omit<StepRecord, 'status'> {
  readonly status: Exclude<StepRecord['status'], 'spread'> | Status;
  readonly seconds: number;
}

const secondsBetween = (from: string, to?: string): number =>
  ((to ? Date.parse(to) : Date.now()) - Date.parse(from)) / 1000;

/** Nobody knows when an interrupted run ended. */
export function secondsOf({ status, startedAt, endedAt }: SeenRun): number | undefined {
  return status === 'interrupted' ? undefined : secondsBetween(startedAt, endedAt);
}

/** A step that was under way shares the run's fate. */
export function stepView(run: SeenRun, step: StepRecord): StepView {
  const status = step.status === 'running' || step.status === 'spread' ? run.status : step.status;
  const elapsed = secondsBetween(step.startedAt, status === 'running' ? undefined : step.updatedAt);
  return { ...step, status, seconds: Math.max(0, elapsed - (step.idleSeconds ?? 0)) };
}

export function stepFactsOf(run: SeenRun, records: readonly StepRecord[]): StepFacts[] {
  return records.map((record) => {
    const { step: name, status, attempts, seconds, progress, startedAt } = stepView(run, record);
    const offset = secondsBetween(records[0].startedAt, startedAt);
    return { name, status, attempts, offset, seconds, progress };
  });
}
