import type { Command } from 'commander';
import { ServiceError } from '../../core/errors.js';
import { shellWord } from '../../core/phrases.js';
import { STACK_FOLDER } from '../../infra/local-stack/default-folder.js';
import { EXIT } from '../failure.js';
import { JSON_FLAG } from '../flags.js';
import { examples } from '../help.js';

interface Flags {
  dir: string;
  json?: boolean;
  native?: boolean;
}

const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function progress(message: string): void {
  process.stderr.write(`${message}\n`);
}

function print(lines: string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

async function up({ dir, native }: Flags): Promise<void> {
  const { startStack } = await import('../../infra/local-stack/index.js');
  const interruption = new AbortController();
  const interrupt = (): void =>
    interruption.abort(new ServiceError('Interrupted. What was starting has been stopped.'));
  // A closed terminal must not cut the clean-up short.
  process.stderr.on('error', () => undefined);
  for (const signal of INTERRUPTS) process.on(signal, interrupt);
  try {
    await startStack(dir, { native, progress, signal: interruption.signal });
  } finally {
    for (const signal of INTERRUPTS) process.off(signal, interrupt);
  }
  const where = dir === STACK_FOLDER ? '' : ` --dir ${shellWord(dir)}`;
  progress(`The stack is up. To use it in this shell:\n  eval "$(millrace stack env${where})"`);
}

async function down({ dir }: Flags): Promise<void> {
  const { stopStack } = await import('../../infra/local-stack/index.js');
  progress((await stopStack(dir, { progress })) ? 'The stack is down.' : `No stack is up in ${dir}.`);
}

async function status({ dir, json }: Flags): Promise<void> {
  const { stackStatus } = await import('../../infra/local-stack/index.js');
  const report = await stackStatus(dir);
  const rows = Object.entries(report.servers).map(([name, server]) => {
    const ui = name === 'temporal' && report.temporalUi ? `  (UI: ${report.temporalUi})` : '';
    return `${name.padEnd(10)}${(server.up ? 'up' : 'down').padEnd(6)}${server.address ?? ''}${ui}`.trimEnd();
  });
  print(json ? [JSON.stringify(report, null, 2)] : rows);
  if (report.up) return;
  progress('Start what is down with `millrace stack up`.');
  process.exitCode = EXIT.fault;
}

async function env({ dir, json }: Flags): Promise<void> {
  const { stackSettings } = await import('../../infra/local-stack/index.js');
  const settings = await stackSettings(dir);
  const exports = Object.entries(settings).map(([name, value]) => `export ${name}=${shellWord(value)}`);
  print(json ? [JSON.stringify(settings, null, 2)] : exports);
}

export function addStackCommand(program: Command): void {
  const stack = program
    .command('stack')
    .description('run Temporal, Kafka and S3 on this machine')
    .option('--dir <folder>', "the folder for the stack's state, data and logs", STACK_FOLDER)
    .addHelpText(
      'after',
      examples('millrace stack up', 'eval "$(millrace stack env)"', 'millrace stack down'),
    );

  const add = (name: string, action: (flags: Flags) => Promise<void>, ...usage: string[]): Command =>
    stack
      .command(name)
      .addHelpText('after', examples(...usage))
      .action((_flags, command: Command) => action(command.optsWithGlobals<Flags>()));

  add('up', up, 'millrace stack up', 'millrace stack up --native --dir /tmp/second-stack')
    .description('start the servers, and return when they are ready')
    .option('--native', 'run the servers as processes even where Docker answers');
  add('down', down, 'millrace stack down').description('end the servers that `up` started');
  add('status', status, 'millrace stack status')
    .description('say which servers answer; exit with 1 unless all do')
    .option(...JSON_FLAG);
  add('env', env, 'eval "$(millrace stack env)"')
    .description('print the settings that point Millrace at the stack')
    .option(...JSON_FLAG);
}
