import type { Received } from '../../infra/kafka/messages.js';
import { Rejection } from '../../serving/rejection.js';
import { EventDecoder, framingOf } from './decoder.js';
import { exactJson } from './kept-fields.js';

/** Much deeper, and writing the JSON would overflow the stack. */
const MAX_DEPTH = 1000;

/** For showing messages: a value in Confluent's framing becomes JSON. Any other, or one that cannot be read, stays. */
export function framedAsJson(schemaRegistry: string): (messages: readonly Received[]) => Promise<Received[]> {
  const decoder = new EventDecoder({ schemaRegistry, maxEventBytes: 2 ** 20, maxDepth: MAX_DEPTH });
  return async (messages) => {
    const framed = messages.filter(framingOf);
    const rows = new Map((await decoder.decode(framed)).map((row, i) => [framed[i], row]));
    return messages.map((message) => {
      const row = rows.get(message);
      return !row || row instanceof Rejection ? message : { ...message, value: Buffer.from(exactJson(row)) };
    });
  };
}
