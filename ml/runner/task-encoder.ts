import { isRegistered } from '../catalogue/catalogue.js';
import { stageMessage } from '../catalogue/encoding.js';
import type { BuiltInOperation, Operation } from '../plan/operation.js';

export type PortableOperation = BuiltInOperation | { readonly op: 'transform'; readonly by: unknown };

/** An operation as plain data. One that holds a user's function has no such form. */
export function portable(operation: Operation): PortableOperation | undefined {
  if (operation.op !== 'transform') return operation;
  return isRegistered(operation.by) ? { op: 'transform', by: stageMessage(operation.by) } : undefined;
}
