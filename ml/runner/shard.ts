import { setImmediate } from 'node:timers/promises';
import { within } from '../../core/errors.js';
import { byteSize, type Partition } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import type { Source } from '../columns/source.js';
import { extend, type Operation } from '../plan/operation.js';
import { LogicalPlan } from '../plan/plan.js';
import type { Program } from '../plan/program.js';
import type { Execution } from './execution.js';
import { passNamed, type AnyPass, type Fit } from './fit.js';
import { MergeTree, type Subtree } from './merge-tree.js';

/** An estimator, an evaluator or an action: anything that is computed by passes. */
export interface FitTask<Result = unknown> {
  /** The name that the task's errors start with. */
  readonly type: string;
  passes(schema: Schema): Fit<Result>;
}

/** The rows that a task works on: a source's partitions, after some operations. A frame is one. */
export interface TaskInput {
  readonly source: Source;
  readonly operations: readonly Operation[];
  /** After the operations. */
  readonly schema: Schema;
  readonly execution: Execution;
}

/** A range of the input's partitions, held for the length of a fit. */
export interface Shard {
  run(pass: string, input: unknown): Promise<Subtree[]>;
  close(): void;
}

/** The items from `first` up to, but not including, `end`. */
export interface Range {
  readonly first: number;
  readonly end: number;
}

export interface ShardOptions extends Range {
  readonly memory: number;
  readonly signal?: AbortSignal;
  /** Hears what the operations' steps say of their rows. */
  readonly warn?: (message: string) => void;
}

interface Kept {
  readonly builtBy: AnyPass['scratch'];
  readonly local: unknown;
  readonly bytes: number;
}

/** Fits that run side by side on this thread count against the same budget. */
let bytesKept = 0;

/** Runs passes on the current thread. A worker thread does its part with one of these too. */
export class LocalShard implements Shard {
  private readonly fit: Fit<unknown>;
  private readonly program: Program;
  private readonly kept = new Map<number, Kept>();
  private closed = false;

  constructor(
    private readonly source: Source,
    operations: readonly Operation[],
    private readonly task: FitTask,
    private readonly options: ShardOptions,
  ) {
    const plan = extend(LogicalPlan.of(source.schema), operations);
    this.fit = task.passes(plan.schema);
    this.program = plan.compile(this.fit.columns);
  }

  async run(name: string, input: unknown): Promise<Subtree[]> {
    const pass = passNamed(this.fit, name);
    const tree = new MergeTree(this.source.partitionCount, (left, right) => pass.merge(left, right));
    const { first, end } = this.options;
    // The first partial is merged last, since the others may add to it.
    let earlier: unknown;
    let loading: Promise<Partition> | undefined;
    for (let index = first; index < end; index++) {
      // Heartbeats and cancellations need the event loop.
      await setImmediate();
      this.options.signal?.throwIfAborted();
      const [own, following] = [loading ?? this.load(index, pass), this.load(index + 1, pass)];
      loading = following;
      const local = await this.local(index, pass, input, own);
      const partial = within(this.task.type, () => pass.map(input, local, earlier));
      if (index === first) earlier = partial;
      else tree.add({ first: index, level: 0, partial });
    }
    if (first < end) tree.add({ first, level: 0, partial: earlier });
    return tree.subtrees();
  }

  close(): void {
    this.closed = true;
    for (const index of this.kept.keys()) this.forget(index);
  }

  /** Starts to fetch a partition, unless what is kept of it will do. The next one arrives while this one is worked on. */
  private load(index: number, { scratch }: AnyPass): Promise<Partition> | undefined {
    const kept = this.kept.get(index);
    if (index >= this.options.end || (kept && (!kept.builtBy || kept.builtBy === scratch))) return undefined;
    const loading = this.source.load(index, this.program.places);
    // A failure is heard of in its turn, if the pass gets that far.
    loading.catch(() => undefined);
    return loading;
  }

  private async local(
    index: number,
    { scratch }: AnyPass,
    input: unknown,
    loading: Promise<Partition> | undefined,
  ): Promise<unknown> {
    const kept = this.kept.get(index);
    if (kept && kept.builtBy === scratch) return kept.local;
    this.forget(index);

    const partition = loading
      ? this.program.run(await loading, undefined, this.options.warn)
      : (kept?.local as Partition);
    const local = scratch ? within(this.task.type, () => scratch.build(input, partition)) : partition;

    // Passes go round in a circle, where evicting the least recent would miss every time. First come, first kept.
    const bytes = byteSize(local);
    if (!this.fit.readsOnce && !this.closed && bytesKept + bytes <= this.options.memory) {
      this.kept.set(index, { builtBy: scratch, local, bytes });
      bytesKept += bytes;
    }
    return local;
  }

  private forget(index: number): void {
    bytesKept -= this.kept.get(index)?.bytes ?? 0;
    this.kept.delete(index);
  }
}
