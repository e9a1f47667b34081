/* What a worker thread runs. */
import { parentPort, type MessagePort } from 'node:worker_threads';
import { InputError } from '../../core/errors.js';
import { decodeStage, requireCustomStages } from '../catalogue/encoding.js';
import type { Partition } from '../columns/column.js';
import type { Source } from '../columns/source.js';
import type { Stage } from '../pipeline/stage.js';
import type { Operation, StepMaker } from '../plan/operation.js';
import { warnOnce } from './execution.js';
import { LocalShare, type ShareOptions, type Task } from './shard.js';
import type { FromThread, Job, Opening, ToThread } from './thread-protocol.js';

const STARVED = new Error('a partition could not be loaded');

function openShare(job: Job, load: Source['load'], hooks: Pick<ShareOptions, 'signal' | 'warn'>): LocalShare {
  const operations = job.operations.map((operation): Operation =>
    operation.op === 'transform'
      ? { op: 'transform', by: decodeStage(operation.by) as Stage & StepMaker }
      : operation,
  );
  const source = { schema: job.schema, partitionCount: job.partitionCount, load };
  return new LocalShare(source, operations, decodeStage(job.task) as Stage & Task, {
    ...job.options,
    ...hooks,
  });
}

function serve(job: Job, port: MessagePort): void {
  const send = (message: FromThread): void => port.postMessage(message);
  const closing = new AbortController();
  let share: LocalShare | undefined;
  const awaited: ((partition?: Partition) => void)[] = [];

  const load: Source['load'] = (index, places) =>
    new Promise((resolve, reject) => {
      awaited.push((partition) => (partition ? resolve(partition) : reject(STARVED)));
      send({ kind: 'load', index, places });
    });

  const warn = warnOnce({ onWarning: (message) => send({ kind: 'warning', message }) });

  async function runPass(name: string, input: unknown): Promise<void> {
    try {
      if (!share)
        await requireCustomStages([job.task, ...job.operations.map((each) => 'by' in each && each.by)]);
      share ??= openShare(job, load, { signal: closing.signal, warn });
      send({ kind: 'done', subtrees: await share.run(name, input) });
    } catch (error) {
      if (error === STARVED) send({ kind: 'starved' });
      else send({ kind: 'failed', error, isBadInput: error instanceof InputError });
    }
  }

  port.on('message', (message: ToThread) => {
    if (message.kind === 'partition') awaited.shift()?.(message.partition);
    else void runPass(message.name, message.input);
  });
  port.on('close', () => {
    closing.abort();
    share?.close();
  });
}

parentPort?.on('message', ({ job, port }: Opening) => serve(job, port));
