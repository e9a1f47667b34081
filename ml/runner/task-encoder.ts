/* A thread or a worker rebuilds a fit from plain data. The runner knows no stages, so it is handed their encoder. */
import type { BuiltInOperation, Operation, StepMaker } from '../plan/operation.js';
import type { FitTask } from './shard.js';

export interface TaskEncoder {
  /** Awaited before a fit is dealt to threads, since it may take an import to learn what they can rebuild. */
  prepare(): Promise<void>;
  /** Undefined for what no other thread could rebuild, such as a user's function. */
  encode(subject: FitTask | StepMaker): unknown;
}

export type EncodedOperation = BuiltInOperation | { readonly op: 'transform'; readonly by: unknown };

export function encodeOperation(operation: Operation, encoder: TaskEncoder): EncodedOperation | undefined {
  if (operation.op !== 'transform') return operation;
  const by = encoder.encode(operation.by);
  return by === undefined ? undefined : { op: 'transform', by };
}
