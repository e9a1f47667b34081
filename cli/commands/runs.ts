import type { Command } from 'commander';
import { escapeControls } from '../../core/errors.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { count, JSON_FLAG, print } from '../flags.js';
import { examples } from '../help.js';
import { addRunFlags, runAndReport, type RunFlags } from '../training/run-command.js';

interface Flags {
  json?: boolean;
}

const SOME_ID = 'penguins-20260102T030405Z-1a2b3c';

async function list(name: string | undefined, { limit, json }: Flags & { limit: number }): Promise<void> {
  const [{ listedRuns }, { listText }] = await Promise.all([
    import('../runs/listing.js'),
    import('../runs/report.js'),
  ]);
  const store = await openStore(storeLocation());
  const onUnreadable = (message: string): void =>
    console.error(`Warning: a run is left out: ${escapeControls(message)}`);
  const runs = await listedRuns(store, { name, limit, onUnreadable });
  const text = runs.length > 0 ? listText(runs) : `There are no such runs in ${store.locate()}.`;
  print({ json: runs, text }, { json });
}

async function show(runId: string, { json }: Flags): Promise<void> {
  const [{ findReport }, { shownRun }, { readSteps }, { showText }, { stepView }] = await Promise.all([
    import('../../store/runs/runs.js'),
    import('../runs/listing.js'),
    import('../../store/runs/steps.js'),
    import('../runs/report.js'),
    import('../../report/steps.js'),
  ]);
  const store = await openStore(storeLocation());
  const run = await shownRun(store, runId);
  const steps = (await readSteps(store, runId)).map((step) => stepView(run, step));
  const account = await (await import('../../store/runs/accounts.js')).readAccount(store, runId);
  const log = await (await import('../../store/runs/trials.js')).readTrials(store, runId);
  const report = await findReport(store, runId);
  const document = { ...run, ...account, steps, trials: log?.trials, report };
  const trials = log ? `\n\n${(await import('../training/trials-table.js')).trialsTable(log)}` : '';
  print({ json: document, text: showText(run, steps, account, report) + trials }, { json });
}

async function cancel(runId: string, { json }: Flags): Promise<void> {
  const { cancelRun } = await import('../runs/cancel.js');
  const run = await cancelRun(await openStore(storeLocation()), runId);
  const pending = `${runId} has been asked to stop, and will as soon as a worker attends to it.`;
  print({ json: run, text: run.status === 'running' ? pending : `${runId}: ${run.status}` }, { json });
}

async function retry(runId: string, flags: RunFlags): Promise<void> {
  const { resubmit } = await import('../runs/retry.js');
  await runAndReport(() => Promise.resolve((client) => resubmit(runId, client)), flags);
}

export function addRunsCommand(program: Command): void {
  const runs = program
    .command('runs')
    .description('list, show, cancel and retry training runs')
    .addHelpText('after', examples('millrace runs list penguins', `millrace runs retry ${SOME_ID}`));
  const about = (name: string, description: string): Command =>
    runs
      .command(name)
      .description(description)
      .argument('<id>', "the run's id")
      .addHelpText('after', examples(`millrace runs ${name} ${SOME_ID}`));

  runs
    .command('list')
    .description('list runs, the newest first')
    .argument('[name]', "only this model's")
    .option('--limit <count>', 'at most this many', count, 20)
    .option(...JSON_FLAG)
    .addHelpText('after', examples('millrace runs list penguins --limit 5'))
    .action(list);
  about('show', "show a run's steps, attempts, timings, rows and metrics")
    .option(...JSON_FLAG)
    .action(show);
  about('cancel', 'stop a run')
    .option(...JSON_FLAG)
    .action(cancel);
  addRunFlags(
    about('retry', 'go on with a failed, cancelled or interrupted run from where it stopped'),
  ).action(retry);
}
