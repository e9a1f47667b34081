/* KafkaJS carries our messages unopened between here and ./protocol, so only their types differ. */
import type * as KafkaJs from 'kafkajs';
import type { Message } from './messages.js';

/** KafkaJS groups a send's messages by partition in quadratic time, through the list's `reduce`. Ours returns the one group. */
export function toKafkaJs(messages: readonly Message[], partition: number): KafkaJs.Message[] {
  return Object.assign([...messages], {
    reduce: () => ({ [partition]: messages }),
  }) as unknown as KafkaJs.Message[];
}
