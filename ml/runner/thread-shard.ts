import { setImmediate } from 'node:timers/promises';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import { InputError } from '../../core/errors.js';
import type { Source } from '../columns/source.js';
import { extend, type Operation } from '../plan/operation.js';
import { LogicalPlan } from '../plan/plan.js';
import type { Subtree } from './merge-tree.js';
import type { Shard, ShardOptions, FitTask, TaskInput } from './shard.js';
import { encodeOperation, type TaskEncoder } from './task-encoder.js';
import { poolThread } from './thread-pool.js';
import type { FromThread, ShardSpec, OpenRequest, ToThread } from './thread-protocol.js';

/** The main thread's end of a shard that a worker thread holds. It sends passes, and partitions on request. */
class ThreadShard implements Shard {
  private readonly port: MessagePort;
  private pending?: { resolve: (subtrees: Subtree[]) => void; reject: (error: unknown) => void };
  private failure?: { error: unknown };
  private loadError?: unknown;
  private delivering = Promise.resolve();

  constructor(
    private readonly thread: Worker,
    spec: ShardSpec,
    private readonly source: Source,
    private readonly hooks: Pick<ShardOptions, 'signal' | 'warn'>,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1.on('message', (message: FromThread) => this.receive(message));
    // Every open shard listens, and many may be open.
    thread.setMaxListeners(0).on('error', this.fail).on('exit', this.onExit);
    hooks.signal?.addEventListener('abort', this.onAbort);
    thread.postMessage({ spec, port: port2 } satisfies OpenRequest, [port2]);
    // Until the thread's end is heard of, the port alone may not keep the process alive.
    port1.on('close', () => this.pending && thread.ref());
  }

  async run(name: string, input: unknown): Promise<Subtree[]> {
    this.hooks.signal?.throwIfAborted();
    if (this.failure) throw this.failure.error;
    return new Promise((resolve, reject) => {
      this.pending = { resolve, reject };
      this.port.ref();
      this.send({ kind: 'pass', name, input });
    });
  }

  close(): void {
    this.pending = undefined;
    this.thread.off('error', this.fail).off('exit', this.onExit);
    this.hooks.signal?.removeEventListener('abort', this.onAbort);
    this.port.close();
  }

  private send(message: ToThread): void {
    this.port.postMessage(message);
  }

  private receive(message: FromThread): void {
    if (message.kind === 'done') {
      // A shard that waits for its next pass does not keep the process alive.
      this.port.unref();
      this.pending?.resolve(message.subtrees);
      this.pending = undefined;
    } else if (message.kind === 'failed') {
      const { error, isBadInput } = message;
      this.fail(isBadInput && error instanceof Error ? new InputError(error.message) : error);
    } else if (message.kind === 'warning') {
      this.hooks.warn?.(message.message);
    } else if (message.kind === 'loadFailed') {
      this.fail(this.loadError);
    } else {
      this.delivering = this.delivering.then(() => this.deliver(message.index, message.places));
    }
  }

  /** The thread asks ahead. A failure waits for its turn, so that the first fault in the data is the one that is told. */
  private async deliver(index: number, places: readonly number[]): Promise<void> {
    // A load may run a user's function, and heartbeats need the event loop.
    await setImmediate();
    try {
      this.send({ kind: 'partition', partition: await this.source.load(index, places) });
    } catch (error) {
      this.loadError ??= error;
      this.send({ kind: 'partition' });
    }
  }

  private readonly fail = (error: unknown): void => {
    this.failure ??= { error };
    this.pending?.reject(error);
  };
  private readonly onExit = (): void => this.fail(new Error('a compute thread ended in the middle of a fit'));
  private readonly onAbort = (): void => this.fail(this.hooks.signal?.reason);
}

function sourceAfter(source: Source, operations: readonly Operation[], warn: ShardOptions['warn']): Source {
  const plan = extend(LogicalPlan.of(source.schema), operations);
  const { schema } = plan;
  return {
    schema,
    partitionCount: source.partitionCount,
    async load(index, places) {
      const program = plan.compile(places.map((place) => schema[place].name));
      return program.run(await source.load(index, program.places), undefined, warn);
    },
  };
}

/**
 * Deals the partitions out to threads, in runs. A user's function cannot cross to a thread, so the plan up to the
 * last such function runs here. If the task itself cannot cross, there are no shards.
 */
export function threadShards(
  input: TaskInput,
  task: FitTask,
  encoder: TaskEncoder,
  threads: number,
  options: ShardOptions,
): Shard[] | undefined {
  const encodedTask = encoder.encode(task);
  if (encodedTask === undefined) return undefined;
  const encoded = input.operations.map((operation) => encodeOperation(operation, encoder));
  const cut = encoded.lastIndexOf(undefined) + 1;
  const source = sourceAfter(input.source, input.operations.slice(0, cut), options.warn);
  const { schema, partitionCount } = source;
  const operations = encoded.slice(cut).filter((operation) => operation !== undefined);
  const common = { schema, partitionCount, operations, task: encodedTask };
  const edge = (number: number): number =>
    options.first + Math.floor(((options.end - options.first) * number) / threads);
  return Array.from({ length: threads }, (_, number) => {
    const part = { first: edge(number), end: edge(number + 1), memory: options.memory / threads };
    return new ThreadShard(poolThread(number), { ...common, options: part }, source, options);
  });
}
