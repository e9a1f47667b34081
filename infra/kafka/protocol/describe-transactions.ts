/* KafkaJS lacks this request. Besides FindCoordinator, it alone needs Describe on a transactional id. */
import Decoder from 'kafkajs/src/protocol/decoder.js';
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { createErrorFromCode } from 'kafkajs/src/protocol/error.js';
import { LIST_OF_ONE, NO_TAGS, skipTags } from './exchange.js';

const API = { apiKey: 65, apiVersion: 0, apiName: 'DescribeTransactions' };

/** KafkaJS's connections to one broker. */
export interface Sender {
  readonly pool: readonly { readonly versions?: Partial<Record<number, unknown>> | null }[];
  send(exchange: object): Promise<unknown>;
}

function errorCodeIn(bytes: Buffer): number {
  const decoder = new Decoder(bytes);
  skipTags(decoder);
  decoder.readInt32(); // The time to hold back for.
  return decoder.readUVarInt() === LIST_OF_ONE ? decoder.readInt16() : 0;
}

/** Throws the broker's error, if it has one. A broker before Kafka 3.0 is not asked. */
export async function describeTransaction(sender: Sender, id: string): Promise<void> {
  if (!sender.pool[0].versions?.[API.apiKey]) return;
  const encoder = new Encoder()
    .writeUVarInt(NO_TAGS)
    .writeUVarInt(LIST_OF_ONE)
    .writeUVarIntString(id)
    .writeUVarInt(NO_TAGS);
  const code = await sender.send({
    request: { ...API, encode: () => encoder },
    response: { decode: errorCodeIn, parse: (decoded: number) => decoded },
  });
  if (code !== 0) throw createErrorFromCode(Number(code));
}
