/* Each fit opens a channel to each thread. The thread asks for partitions as it needs them; closing the channel frees its shard. */
import type { MessagePort } from 'node:worker_threads';
import type { Partition } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import type { BuiltInOperation } from '../plan/operation.js';
import type { Subtree } from './merge-tree.js';
import type { ShardOptions } from './shard.js';
import type { EncodedOperation } from './task-encoder.js';

/** All that a thread needs to build its `LocalShard`. */
export interface ShardSpec {
  readonly schema: Schema;
  readonly partitionCount: number;
  readonly operations: readonly EncodedOperation[];
  /** As the `TaskEncoder` gave it. */
  readonly task: unknown;
  readonly options: Omit<ShardOptions, 'signal' | 'warn'>;
}

export interface OpenRequest {
  readonly spec: ShardSpec;
  readonly port: MessagePort;
}

export type ToThread =
  | { readonly kind: 'pass'; readonly name: string; readonly input: unknown }
  /** Answers come in the order of the requests. One with no partition says that it could not be loaded. */
  | { readonly kind: 'partition'; readonly partition?: Partition };

export type FromThread =
  | { readonly kind: 'load'; readonly index: number; readonly places: readonly number[] }
  | { readonly kind: 'warning'; readonly message: string }
  | { readonly kind: 'done'; readonly subtrees: Subtree[] }
  /** The pass has come to a partition that could not be loaded. */
  | { readonly kind: 'loadFailed' }
  | { readonly kind: 'failed'; readonly error: unknown; readonly isBadInput: boolean };

/** All that a thread needs to compile a frame's program. */
export interface ProgramSpec {
  readonly schema: Schema;
  readonly operations: readonly BuiltInOperation[];
  readonly columns: readonly string[];
}

/** Opens a channel on which the thread is sent partitions, and answers each with the program's result. */
export interface ProgramRequest {
  readonly program: ProgramSpec;
  readonly port: MessagePort;
}

export type ProgramReply =
  | { readonly kind: 'ready' }
  /** With no partition if the program failed. */
  | { readonly kind: 'result'; readonly partition?: Partition };
