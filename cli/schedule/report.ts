import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { formatTable } from '../../ml/columns/table.js';
import { findRun } from '../../store/runs/runs.js';
import { waitOf } from '../runs/waiting.js';
import type { Schedule } from './definition.js';
import type { Timing } from './timing.js';

const TIMES_SHOWN = 3;

export interface ScheduleView extends Timing {
  readonly id: string;
  readonly model: string;
  readonly source: string;
  readonly taskQueue: string;
  readonly paused: boolean;
  readonly nextRuns: Date[];
  /** `waiting` until its first step. */
  readonly lastRun: { runId: string; status: string; version?: number; error?: string } | null;
  readonly runs: { started: number; skipped: number };
}

export async function viewOf(
  store: ObjectStore,
  { definition, description }: Schedule,
): Promise<ScheduleView> {
  const { model, source, timing, taskQueue } = definition;
  const { scheduleId: id, state, info } = description;
  const runId = info.recentActions.at(-1)?.action.workflow.workflowId;
  const run = runId === undefined ? undefined : await findRun(store, runId);
  const isWaiting = info.runningActions.length > 0 && (!run || (await waitOf(store, run)));
  const status = isWaiting ? 'waiting' : (run?.status ?? 'unknown');
  return {
    id,
    model,
    source,
    ...timing,
    taskQueue,
    paused: state.paused,
    nextRuns: state.paused ? [] : info.nextActionTimes.slice(0, TIMES_SHOWN),
    lastRun: runId === undefined ? null : { runId, status, version: run?.result?.version, error: run?.error },
    runs: {
      started: info.numActionsTaken,
      skipped: info.numActionsSkippedOverlap + info.numActionsMissedCatchupWindow,
    },
  };
}

function nextText({ paused, nextRuns, timezone }: ScheduleView): string {
  if (paused) return 'paused';
  const next = nextRuns.at(0);
  // Swedish dates are in ISO's order.
  return next ? `${next.toLocaleString('sv', { timeZone: timezone })} ${timezone}` : 'never';
}

export function schedulesText(views: readonly ScheduleView[]): string {
  return formatTable(
    ['schedule', 'model', 'source', 'when', 'next', 'last run', 'status'],
    views.map((view) => [
      view.id,
      view.model,
      view.source,
      view.cron ?? `every ${view.every ?? ''}`,
      nextText(view),
      view.lastRun?.runId,
      view.lastRun?.status,
    ]),
    { widest: Infinity },
  );
}
