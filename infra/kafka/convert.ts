/* KafkaJS carries our messages unopened between here and ./protocol, so only their types differ. */
import type * as KafkaJs from 'kafkajs';
import type { Message } from './messages.js';

/**
 * KafkaJS groups a send's messages by partition in quadratic time, through the list's `reduce`. For messages that all
 * go to one `partition`, the list gives that answer at once.
 */
export function toKafkaJs(messages: readonly Message[], partition?: number): KafkaJs.Message[] {
  const grouped = partition === undefined ? {} : { reduce: () => ({ [partition]: messages }) };
  return Object.assign([...messages], grouped) as unknown as KafkaJs.Message[];
}
