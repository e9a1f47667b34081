/*
 * A broker before Kafka 4 may report a transaction as settled a moment before the group's offset shows it. Version 7
 * of this request can ask for a stable offset, and is refused for as long as one is pending. KafkaJS stops at 4.
 */
import Decoder from 'kafkajs/src/protocol/decoder.js';
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { LIST_OF_ONE, NO_TAGS, skipTags } from './exchange.js';
import { decodedBy, encodedBy, type Api } from './request.js';

const STOCK_VERSION = 4;
const STABLE_VERSION = 7;

interface Params {
  readonly groupId: string;
  /** With `stable`, one topic and one partition. */
  readonly topics: readonly { topic: string; partitions: readonly { partition: number }[]; stable?: true }[];
}

function encode({ groupId, topics: [{ topic, partitions }] }: Params): Encoder {
  return new Encoder()
    .writeUVarInt(NO_TAGS)
    .writeUVarIntString(groupId)
    .writeUVarInt(LIST_OF_ONE)
    .writeUVarIntString(topic)
    .writeUVarInt(LIST_OF_ONE)
    .writeInt32(partitions[0].partition)
    .writeUVarInt(NO_TAGS)
    .writeInt8(1)
    .writeUVarInt(NO_TAGS);
}

function decode(bytes: Buffer): object {
  const decoder = new Decoder(bytes);
  const length = (): number => Math.max(0, decoder.readUVarInt() - 1);
  const readPartition = (): object => {
    const [partition, offset] = [decoder.readInt32(), decoder.readInt64().toString()];
    decoder.readInt32(); // The leader's epoch.
    const metadata = decoder.readUVarIntString();
    const errorCode = decoder.readInt16();
    skipTags(decoder);
    return { partition, offset, metadata, errorCode };
  };
  skipTags(decoder);
  const clientSideThrottleTime = decoder.readInt32();
  const responses = Array.from({ length: length() }, () => {
    decoder.forward(length()); // The topic's name.
    const partitions = Array.from({ length: length() }, readPartition);
    skipTags(decoder);
    return { partitions };
  });
  return { clientSideThrottleTime, responses, errorCode: decoder.readInt16() };
}

export function ownOffsetFetch(stock: Api<unknown>): Api<Params> {
  return {
    versions: [STABLE_VERSION],
    protocol:
      ({ version }) =>
      (params) => {
        const exchange = stock.protocol({ version: Math.min(version, STOCK_VERSION) })(params);
        if (version < STABLE_VERSION || !params.topics.at(0)?.stable) return exchange;
        return decodedBy(
          encodedBy(exchange, version, () => encode(params)),
          decode,
        );
      },
  };
}
