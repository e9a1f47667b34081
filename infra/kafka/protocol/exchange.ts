/* Sends a request that KafkaJS has no call for, over its connection to a broker. */
import type { Broker } from 'kafkajs';
import type StockBroker from 'kafkajs/src/broker/index.js';
import type Decoder from 'kafkajs/src/protocol/decoder.js';
import type Encoder from 'kafkajs/src/protocol/encoder.js';

export interface ApiVersion {
  readonly apiKey: number;
  readonly apiVersion: number;
  readonly apiName: string;
}

/** In Kafka's compact encoding, a list's length is written plus one, and most things end in a count of tagged fields. */
export const [LIST_OF_ONE, NO_TAGS] = [2, 0];

export function skipTags(decoder: Decoder): void {
  for (let tags = decoder.readUVarInt(); tags > 0; tags--) {
    decoder.readUVarInt();
    decoder.forward(decoder.readUVarInt());
  }
}

export function supports(broker: Broker, { apiKey, apiVersion }: ApiVersion): boolean {
  return ((broker as unknown as StockBroker).versions[apiKey]?.maxVersion ?? -1) >= apiVersion;
}

export function exchange<Answer>(
  broker: Broker,
  api: ApiVersion,
  request: Encoder,
  decode: (bytes: Buffer) => Answer,
): Promise<Answer> {
  return (broker as unknown as StockBroker).connectionPool.send({
    request: { ...api, encode: () => Promise.resolve(request) },
    response: { decode, parse: (answer: Answer) => answer },
  });
}
