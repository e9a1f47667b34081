import { Option, type Command } from 'commander';
import { SetupError } from '../../core/errors.js';
import { storeLocation, taskQueue, temporalAddress } from '../../infra/settings.js';
import { seconds } from '../flags.js';
import { examples } from '../help.js';

/** Longer than the longest wait before a step's retry, so that a worker does not leave a run that is under way. */
const IDLE_SECONDS = '60';

async function work({ exitWhenIdle }: { exitWhenIdle?: number }): Promise<void> {
  const address = temporalAddress();
  if (!address) {
    throw new SetupError(
      'a worker needs Temporal. Set MILLRACE_TEMPORAL or --temporal to host:port, or start a local one with `millrace stack up`.',
    );
  }
  const [
    { createActivities },
    { runWorker },
    { createLogger },
    { openStore },
    { checkExecutionSettings, threadCount },
  ] = await Promise.all([
    import('../../activities/index.js'),
    import('../../infra/temporal/worker.js'),
    import('../../infra/log.js'),
    import('../../infra/object-store/open-store.js'),
    import('../../ml/runner/execution.js'),
  ]);
  // A worker with bad settings would take runs only to fail them.
  checkExecutionSettings();
  const store = await openStore(storeLocation());
  await store.list('models');
  const log = createLogger('worker').child({ store: store.locate() });
  await runWorker({
    address,
    taskQueue: taskQueue(),
    activities: createActivities(),
    threads: threadCount(),
    idleSeconds: exitWhenIdle,
    log,
  });
}

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description('run the workflows and activities that Temporal hands out, until stopped')
    .addOption(
      new Option('--exit-when-idle [seconds]', 'exit after this long with no work')
        .preset(IDLE_SECONDS)
        .argParser(seconds),
    )
    .addHelpText('after', examples('millrace worker --temporal 127.0.0.1:7233 --store s3://models/millrace'))
    .action(work);
}
