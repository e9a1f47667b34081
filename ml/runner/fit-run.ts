import { within } from '../../core/errors.js';
import type { Execution } from './execution.js';
import { passNamed, type Fit, type FitState, type Unfinished } from './fit.js';
import { mergeAll, type Subtree } from './merge-tree.js';
import { openShard } from './open-shard.js';
import type { Range, Shard, FitTask, TaskInput } from './shard.js';
import { encodeOperation, type EncodedOperation, type TaskEncoder } from './task-encoder.js';

/** How far a fit has come. Any runner can go on from it. */
export interface Checkpoint<Result> {
  /** The passes made so far. */
  readonly passes: number;
  readonly state: FitState<Result>;
}

export interface FitExecution extends Execution {
  /** Takes the place of running each fit on this machine, from its start. */
  readonly runner?: <Result>(run: FitRun<Result>) => Promise<Result>;
}

/** One task's fit on one frame. A runner decides only where its passes run. */
export class FitRun<Result> {
  readonly fit: Fit<Result>;

  constructor(
    readonly frame: TaskInput & { readonly execution: FitExecution },
    readonly task: FitTask<Result>,
    private readonly encoder?: TaskEncoder,
  ) {
    this.fit = within(task.type, () => task.passes(frame.schema));
  }

  /** Runs the whole fit, with the frame's runner if it has one. */
  start(): Promise<Result> {
    return this.frame.execution.runner?.(this) ?? this.here();
  }

  /** The operations and the task as plain data. Undefined if another process could not rebuild them all. */
  encoded(): { operations: EncodedOperation[]; task: unknown } | undefined {
    const { encoder } = this;
    const task = encoder?.encode(this.task);
    if (!encoder || task === undefined) return undefined;
    const operations = this.frame.operations.map((operation) => encodeOperation(operation, encoder));
    return operations.every((operation) => operation !== undefined) ? { operations, task } : undefined;
  }

  /** Opens a range of the partitions for passes on this machine. The caller must close it. */
  openShard(range: Range, signal = this.frame.execution.signal): Promise<Shard> {
    const { source, operations, schema, execution } = this.frame;
    const input = { source, operations, schema, execution: { ...execution, signal } };
    return openShard(input, this.task, range, this.encoder);
  }

  /** Runs the passes that are left. `map` gives subtrees that cover every partition once. */
  async loop(
    map: (state: Unfinished, count: number) => Promise<Subtree[]>,
    from: Checkpoint<Result> = { passes: 0, state: this.fit.start },
    onStep?: (checkpoint: Checkpoint<Result>) => Promise<void>,
  ): Promise<Result> {
    const { frame, task } = this;
    let { passes, state } = from;
    while (!state.done) {
      const { input, memo } = state;
      const pass = passNamed(this.fit, state.pass);
      frame.execution.onPass?.({ stage: task.type, pass: pass.name, count: passes + 1 });
      const [total] = mergeAll(await map(state, ++passes), frame.source.partitionCount, pass);
      state = within(task.type, () => pass.step(total.partial, input, memo));
      await onStep?.({ passes, state });
    }
    return state.result;
  }

  /** Runs the passes that are left on this machine: on worker threads where that can help, otherwise inline. */
  async here(
    from?: Checkpoint<Result>,
    onStep?: (checkpoint: Checkpoint<Result>) => Promise<void>,
  ): Promise<Result> {
    if (from?.state.done) return from.state.result;
    const shard = await this.openShard({ first: 0, end: this.frame.source.partitionCount });
    try {
      return await this.loop(({ pass, input }) => shard.run(pass, input), from, onStep);
    } finally {
      shard.close();
    }
  }
}
