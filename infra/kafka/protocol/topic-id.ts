/* A topic's id, which alone tells it from an earlier one of the same name. KafkaJS's Metadata is too old to give it. */
import type { Broker } from 'kafkajs';
import Decoder from 'kafkajs/src/protocol/decoder.js';
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { createErrorFromCode } from 'kafkajs/src/protocol/error.js';
import { exchange, LIST_OF_ONE, NO_TAGS, skipTags, supports } from './exchange.js';

const API = { apiKey: 3, apiVersion: 11, apiName: 'Metadata' };

function encode(topic: string): Encoder {
  const encoder = new Encoder().writeUVarInt(NO_TAGS).writeUVarInt(LIST_OF_ONE);
  for (let word = 0; word < 4; word++) encoder.writeInt32(0); // The id, which is not known.
  encoder.writeUVarIntString(topic).writeUVarInt(NO_TAGS);
  // Neither create the topic, nor list its permissions.
  return encoder.writeInt8(0).writeInt8(0).writeUVarInt(NO_TAGS);
}

function decode(bytes: Buffer): string {
  const decoder = new Decoder(bytes);
  skipTags(decoder);
  decoder.readInt32(); // The time to throttle for.
  for (let brokers = decoder.readUVarInt() - 1; brokers > 0; brokers--) {
    decoder.readInt32(); // Its id, host, port and rack.
    decoder.readUVarIntString();
    decoder.readInt32();
    decoder.readUVarIntString();
    skipTags(decoder);
  }
  decoder.readUVarIntString(); // The cluster's id, its controller, and the count of topics.
  decoder.readInt32();
  decoder.readUVarInt();
  const errorCode = decoder.readInt16();
  if (errorCode !== 0) throw createErrorFromCode(errorCode);
  decoder.readUVarIntString();
  return `${decoder.readInt64().toString()}:${decoder.readInt64().toString()}`;
}

/** Undefined before Kafka 2.8. */
export async function topicIdOf(broker: Broker, topic: string): Promise<string | undefined> {
  return supports(broker, API) ? exchange(broker, API, encode(topic), decode) : undefined;
}
