import { within } from '../../core/errors.js';
import type { Frame } from '../frame/frame.js';
import { passNamed, type Fit, type FitState, type Unfinished } from './fit.js';
import { mergeAll, type Subtree } from './merge-tree.js';
import { openShare } from './open-shard.js';
import type { Task } from './shard.js';

/** How far a fit has come. Any runner can go on from it. */
export interface Checkpoint<Result> {
  /** The passes made so far. */
  readonly passes: number;
  readonly state: FitState<Result>;
}

/** One task's fit on one frame. A runner decides only where its passes run. */
export class FitRun<Result> {
  readonly fit: Fit<Result>;

  constructor(
    readonly frame: Frame,
    readonly task: Task<Result>,
  ) {
    this.fit = within(task.type, () => task.passes(frame.schema));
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

  /** Runs them on this machine: on worker threads where that can help, otherwise inline. */
  async here(
    from?: Checkpoint<Result>,
    onStep?: (checkpoint: Checkpoint<Result>) => Promise<void>,
  ): Promise<Result> {
    if (from?.state.done) return from.state.result;
    const share = await openShare(this.frame, this.task, { first: 0, end: this.frame.source.partitionCount });
    try {
      return await this.loop(({ pass, input }) => share.run(pass, input), from, onStep);
    } finally {
      share.close();
    }
  }
}

export async function runFit<Result>(frame: Frame, task: Task<Result>): Promise<Result> {
  const run = new FitRun(frame, task);
  return frame.execution.runner?.(run) ?? run.here();
}
