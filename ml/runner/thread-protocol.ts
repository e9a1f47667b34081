/* Each fit opens a channel to each thread. The thread asks for partitions as it needs them; closing ends its part. */
import type { MessagePort } from 'node:worker_threads';
import type { EncodedStage } from '../catalogue/encoding.js';
import type { Partition } from '../columns/column.js';
import type { Schema } from '../columns/schema.js';
import type { Subtree } from './merge-tree.js';
import type { ShareOptions } from './shard.js';
import type { PortableOperation } from './task-encoder.js';

export interface Job {
  readonly schema: Schema;
  readonly partitionCount: number;
  readonly operations: readonly PortableOperation[];
  readonly task: EncodedStage;
  readonly options: Omit<ShareOptions, 'signal' | 'warn'>;
}

export interface Opening {
  readonly job: Job;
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
  | { readonly kind: 'starved' }
  | { readonly kind: 'failed'; readonly error: unknown; readonly isBadInput: boolean };
