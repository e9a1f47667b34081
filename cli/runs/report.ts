/* Runs, as text for people. */
import { escapeControls } from '../../core/errors.js';
import { formatTable } from '../../ml/columns/table.js';
import { secondsOf, type StepView } from '../../report/steps.js';
import { warningsOf } from '../../store/runs/steps.js';
import type { Account } from '../../store/train-result.js';
import { removalLines, sourceLines } from '../training/account-text.js';
import { metricText, summary } from '../training/summary.js';
import type { RunView } from './status.js';

function duration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(1)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** An error may show an expression on lines of its own, with a caret below. */
const errorLines = (error: string): string => error.split('\n').map(escapeControls).join('\n');

function took(run: RunView): string {
  const seconds = secondsOf(run);
  return seconds === undefined ? '' : duration(seconds);
}

export function listText(runs: readonly RunView[]): string {
  const rows = runs.map((run) => {
    const first = Object.entries(run.result?.metrics ?? {}).at(0);
    const metric = first && metricText(first);
    return [
      run.runId,
      run.waitingFor ? `waiting for ${run.waitingFor}` : run.status,
      run.startedAt.replace(/\.\d+/, ''),
      took(run),
      run.result?.version,
      metric,
    ];
  });
  return formatTable(['run', 'status', 'started', 'took', 'version', 'metric'], rows, { widest: Infinity });
}

export function showText(
  run: RunView,
  steps: readonly StepView[],
  account: Account,
  report?: string,
): string {
  const { runId, place, status, result } = run;
  const where =
    'taskQueue' in place ? `Temporal, task queue ${place.taskQueue}` : `${place.host}, process ${place.pid}`;
  const rows = steps.map((step) => [
    step.step,
    step.status,
    step.attempts,
    duration(step.seconds),
    step.rows,
    step.progress,
  ]);
  const retried = steps.filter((step) => step.error !== undefined && step.error !== run.error);
  return [
    `${runId}: ${status}\nStarted ${run.startedAt} on ${escapeControls(where)}.`,
    run.waitingFor && `It is waiting for ${run.waitingFor}.`,
    [...sourceLines(account), ...(result ? [] : removalLines(account))].join('\n'),
    steps.length > 0 && formatTable(['step', 'status', 'attempts', 'took', 'rows', 'progress'], rows),
    ...warningsOf(steps).map((text) => `Warning: ${escapeControls(text)}`),
    ...retried.map(({ step, error = '' }) => `An attempt of ${step} failed: ${errorLines(error)}`),
    status === 'failed' && `Error: ${errorLines(run.error ?? '')}`,
    result ? summary(result) : status !== 'running' && `To go on from there: millrace runs retry ${runId}`,
    report && `Report: ${report}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
