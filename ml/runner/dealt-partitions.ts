/*
 * Runs a program over a frame's partitions, and gives them in order. Where expressions take long enough, the pool's
 * threads work a few partitions ahead. This thread takes the next one itself whenever it would otherwise wait, so a
 * thread that is still starting delays nothing. It also does again whatever a thread could not, which raises the same
 * error, in the same turn, as on one thread.
 */
import { setImmediate } from 'node:timers/promises';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';
import type { Partition } from '../columns/column.js';
import type { Program } from '../plan/program.js';
import { threadCount } from './execution.js';
import type { Range, TaskInput } from './shard.js';
import { poolThread } from './thread-pool.js';
import type { ProgramReply, ProgramRequest, ProgramSpec } from './thread-protocol.js';

/** Less work than this, in a partition or in all that are left, is not worth the messages. */
const LEAST_MS = { each: 1, left: 50 };
/** One to work on, and one to go on with. */
const DEALT_TO_EACH = 2;

const started = new WeakSet<Worker>();

/** The main thread's end of a program that a worker thread runs. */
class ThreadProgram {
  private readonly port: MessagePort;
  private readonly awaited: ((result?: Partition) => void)[] = [];
  private dealt = 0;
  private isClosed = false;

  constructor(
    private readonly thread: Worker,
    program: ProgramSpec,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1.on('close', () => this.close());
    port1.on('message', (reply: ProgramReply) => {
      if (reply.kind === 'ready') started.add(thread);
      else this.awaited.shift()?.(reply.partition);
      if (this.awaited.length === 0) port1.unref();
    });
    port1.unref();
    thread.postMessage({ program, port: port2 } satisfies ProgramRequest, [port2]);
  }

  get hasRoom(): boolean {
    return started.has(this.thread) && !this.isClosed && this.dealt < DEALT_TO_EACH;
  }

  /** Undefined if the program failed there, or the thread ended. */
  async run(loading: Promise<Partition>): Promise<Partition | undefined> {
    this.dealt++;
    const input = await loading;
    if (this.isClosed) return undefined;
    this.port.postMessage(input);
    this.port.ref();
    const result = await new Promise<Partition | undefined>((resolve) => this.awaited.push(resolve));
    this.dealt--;
    return result;
  }

  close(): void {
    this.isClosed = true;
    this.port.close();
    for (const resolve of this.awaited.splice(0)) resolve();
  }
}

/** A partition that is under way. Its failure is heard of in its turn, if the reader gets that far. */
class Turn {
  isOver = false;
  readonly over: Promise<unknown>;

  constructor(
    readonly input: Promise<Partition>,
    readonly result: Promise<Partition | undefined>,
  ) {
    this.over = result.catch(() => undefined).then(() => (this.isOver = true));
  }
}

/** Undefined unless the plan has an expression, and is plain data. */
function specOf({ source, operations }: TaskInput, program: Program): ProgramSpec | undefined {
  const plain = operations.filter((operation) => operation.op !== 'transform');
  const hasExpression = plain.some(({ op }) => op === 'compute' || op === 'where' || op === 'selectExpr');
  if (!hasExpression || plain.length < operations.length) return undefined;
  return { schema: source.schema, operations: plain, columns: program.schema.map(({ name }) => name) };
}

export async function* dealtPartitions(
  input: TaskInput,
  program: Program,
  { first, end }: Range,
): AsyncGenerator<Partition> {
  const { source, execution } = input;
  const spec = specOf(input, program);
  const mostThreads = spec ? threadCount(execution) - 1 : 0;
  const threads: ThreadProgram[] = [];
  const turns: Turn[] = [];
  let [next, lastMs] = [first, 0];

  const canTake = (): boolean => next < end && turns.length <= 2 * DEALT_TO_EACH * threads.length;

  function take(thread?: ThreadProgram): Turn {
    const loading = source.load(next++, program.places);
    const runHere = (partition: Partition): Partition => {
      const start = performance.now();
      const result = program.run(partition);
      lastMs = performance.now() - start;
      return result;
    };
    const turn = new Turn(loading, thread ? thread.run(loading) : loading.then(runHere));
    turns.push(turn);
    return turn;
  }

  function deal(): void {
    const isWorthIt = lastMs >= LEAST_MS.each && lastMs * (end - next) >= LEAST_MS.left;
    while (spec && isWorthIt && threads.length < Math.min(mostThreads, (end - next - 1) / DEALT_TO_EACH))
      threads.push(new ThreadProgram(poolThread(threads.length), spec));
    for (const thread of threads) while (thread.hasRoom && canTake()) take(thread);
  }

  try {
    while (next < end || turns.length > 0) {
      // The threads' answers need the event loop.
      if (threads.length > 0) await setImmediate();
      execution.signal?.throwIfAborted();
      // One who wants only the first rows has no more loaded.
      if (next - turns.length > first) deal();
      if (turns.at(0)?.isOver) {
        const [turn] = turns.splice(0, 1);
        yield (await turn.result) ?? program.run(await turn.input);
      } else await (canTake() ? take() : turns[0]).over;
    }
  } finally {
    for (const thread of threads) thread.close();
  }
}
