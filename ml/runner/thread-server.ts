/* What a worker thread runs: it holds a shard of each fit, and answers the main thread's requests for passes and partitions. */
import { parentPort } from 'node:worker_threads';
import { InputError } from '../../core/errors.js';
import type { Partition } from '../columns/column.js';
import type { Source } from '../columns/source.js';
import { extend, type Operation, type StepMaker } from '../plan/operation.js';
import { LogicalPlan } from '../plan/plan.js';
import type { Program } from '../plan/program.js';
import { warnOnce } from './execution.js';
import { LocalShard, type ShardOptions, type FitTask } from './shard.js';
import type {
  FromThread,
  ShardSpec,
  OpenRequest,
  ProgramReply,
  ProgramRequest,
  ToThread,
} from './thread-protocol.js';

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

/** Smaller buffers are copied, since they may be a constant's, or Node's own pool. */
const LEAST_MOVED_BYTES = 2 ** 16;

function movableBuffers(value: unknown): ArrayBuffer[] {
  if (typeof value !== 'object' || value === null) return [];
  if (!ArrayBuffer.isView(value)) return Object.values(value).flatMap(movableBuffers);
  return value.buffer instanceof ArrayBuffer && value.byteLength >= LEAST_MOVED_BYTES ? [value.buffer] : [];
}

function serveProgram({ program: { schema, operations, columns }, port }: ProgramRequest): void {
  const send = (reply: ProgramReply): void => port.postMessage(reply, [...new Set(movableBuffers(reply))]);
  let program: Program | undefined;
  port.on('message', (input: Partition) => {
    try {
      program ??= extend(LogicalPlan.of(schema), operations).compile(columns);
      send({ kind: 'result', partition: program.run(input) });
    } catch {
      send({ kind: 'result' });
    }
  });
  send({ kind: 'ready' });
}

export function serveShards(decoder: TaskDecoder): void {
  parentPort?.on('message', (request: OpenRequest | ProgramRequest) =>
    'program' in request ? serveProgram(request) : serve(request, decoder),
  );
}
