import { toCommit, toEnsure, toRead, toWrite, type Permission } from '../infra/kafka/acls/permissions.js';
import type { Delivery } from '../infra/kafka/messages.js';
import { deadLetterTopic } from './dead-letters/letter.js';

interface Route {
  readonly from: string;
  readonly to: string;
}

export const defaultGroup = (model: string, { from, to }: Route): string => `millrace:${model}:${from}:${to}`;

/** All that the Lambda handler needs, since Lambda does the reading. New outputs copy the source's layout. */
export function outputPermissions({ from, to }: Route): Permission[] {
  return [...toEnsure(from), ...toWrite(to), ...toWrite(deadLetterTopic(to))];
}

export function scorerPermissions(scorer: Route & { group: string; delivery: Delivery }): Permission[] {
  const { from, group, delivery } = scorer;
  return [...toRead(from), ...outputPermissions(scorer), ...toCommit(group, from, delivery)];
}
