/* What a worker thread runs: it holds a shard of each fit, and answers the main thread's requests for passes. */
import { parentPort } from 'node:worker_threads';
import { InputError } from '../../core/errors.js';
import type { Partition } from '../columns/column.js';
import type { Source } from '../columns/source.js';
import type { Operation, StepMaker } from '../plan/operation.js';
import { warnOnce } from './execution.js';
import { LocalShard, type ShardOptions, type FitTask } from './shard.js';
import type { FromThread, ShardSpec, OpenRequest, ToThread } from './thread-protocol.js';

const LOAD_FAILED = new Error('a partition could not be loaded');

/** Undoes the `TaskEncoder`. */
export interface TaskDecoder {
  /** Imports whatever code the encoded tasks and transformers need. */
  prepare(encoded: readonly unknown[]): Promise<void>;
  decode(encoded: unknown): unknown;
}

function openShard(
  spec: ShardSpec,
  decoder: TaskDecoder,
  load: Source['load'],
  hooks: Pick<ShardOptions, 'signal' | 'warn'>,
): LocalShard {
  const operations = spec.operations.map((operation): Operation =>
    operation.op === 'transform'
      ? { op: 'transform', by: decoder.decode(operation.by) as StepMaker }
      : operation,
  );
  const source = { schema: spec.schema, partitionCount: spec.partitionCount, load };
  return new LocalShard(source, operations, decoder.decode(spec.task) as FitTask, {
    ...spec.options,
    ...hooks,
  });
}

function serve({ spec, port }: OpenRequest, decoder: TaskDecoder): void {
  const send = (message: FromThread): void => port.postMessage(message);
  const closing = new AbortController();
  let shard: LocalShard | undefined;
  const awaited: ((partition?: Partition) => void)[] = [];

  const load: Source['load'] = (index, places) =>
    new Promise((resolve, reject) => {
      awaited.push((partition) => (partition ? resolve(partition) : reject(LOAD_FAILED)));
      send({ kind: 'load', index, places });
    });

  const warn = warnOnce({ onWarning: (message) => send({ kind: 'warning', message }) });

  async function runPass(name: string, input: unknown): Promise<void> {
    try {
      if (!shard)
        await decoder.prepare([spec.task, ...spec.operations.map((each) => 'by' in each && each.by)]);
      shard ??= openShard(spec, decoder, load, { signal: closing.signal, warn });
      send({ kind: 'done', subtrees: await shard.run(name, input) });
    } catch (error) {
      if (error === LOAD_FAILED) send({ kind: 'loadFailed' });
      else send({ kind: 'failed', error, isBadInput: error instanceof InputError });
    }
  }

  port.on('message', (message: ToThread) => {
    if (message.kind === 'partition') awaited.shift()?.(message.partition);
    else void runPass(message.name, message.input);
  });
  port.on('close', () => {
    closing.abort();
    shard?.close();
  });
}

export function serveShards(decoder: TaskDecoder): void {
  parentPort?.on('message', (request: OpenRequest) => serve(request, decoder));
}
