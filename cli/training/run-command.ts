/* What `train` and `runs retry` share: their flags, Ctrl-C, and the report at the end. */
import type { Command } from 'commander';
import { escapeControls } from '../../core/errors.js';
import { EXIT } from '../failure.js';
import { seconds } from '../flags.js';
import { createProgress, type Progress } from '../progress.js';
import type { PrepareRun } from './prepared-run.js';
import { RunProgress } from './run-progress.js';
import { summary } from './summary.js';

export interface RunFlags {
  detach?: boolean;
  waitForWorker: number;
  json?: boolean;
}

export function addRunFlags(command: Command): Command {
  return command
    .option('--detach', 'start the run, print its id, and do not wait for it')
    .option(
      '--wait-for-worker <seconds>',
      'on Temporal, withdraw the run if no worker takes it by then',
      seconds,
      15,
    )
    .option('--json', 'print the result as JSON');
}

/** `check` refuses bad input before any server is tried, and gives the way to prepare the run. */
export async function runAndReport(
  check: (progress: Progress) => Promise<PrepareRun>,
  flags: RunFlags,
): Promise<void> {
  const { launch } = await import('./launch.js');
  const progress = createProgress();
  const cancelling = new AbortController();
  // Once only: a second Ctrl-C ends the command at once.
  const cancel = (): void => {
    process.off('SIGINT', cancel).off('SIGTERM', cancel);
    progress.begin('cancelling…');
    cancelling.abort();
  };
  process.on('SIGINT', cancel).on('SIGTERM', cancel);

  const onFailureReport = (location: string): void => {
    progress.stop();
    console.error(`Report: ${location}`);
  };

  const options = {
    ...flags,
    progress: new RunProgress(progress),
    signal: cancelling.signal,
    onFailureReport,
  };
  const { runId, result, warnings, trials, report } = await check(progress)
    .then((prepare) => launch(prepare, options))
    .catch((error: unknown) => {
      const wasCancelled = error instanceof Error && error.name === 'AbortError';
      throw wasCancelled ? new Error('the run was cancelled.') : error;
    })
    .finally(() => progress.stop());

  if (!result) {
    console.log(flags.json ? JSON.stringify({ runId }, null, 2) : runId);
    return;
  }
  for (const warning of warnings) console.error(`Warning: ${escapeControls(warning)}`);
  if (result.evaluatedOn === 'train' && Object.keys(result.metrics).length > 0) {
    console.error(
      'The recipe has no split, so the model was fitted and evaluated on all rows. Its metrics flatter it.',
    );
  }
  if (trials && !flags.json) console.log(`${(await import('./trials-table.js')).trialsTable(trials)}\n`);
  const tuning = result.tuning && { ...result.tuning, trials: trials?.trials };
  console.log(flags.json ? JSON.stringify({ ...result, tuning }, null, 2) : summary(result));
  if (report && !flags.json) console.log(`Report: ${report}`);
  if (result.refusal) process.exitCode = EXIT.refused;
}
