/*
 * Reads a fetch's answer. KafkaJS's own reader lets aborted messages through in several cases, reads only gzip,
 * inflates without limit, and overflows its stack on a batch of very many messages.
 */
import Decoder from 'kafkajs/src/protocol/decoder.js';
import { readRecordBatches, type AbortedTransaction, type Read } from './read-batches.js';
import { decodedBy, type Api } from './request.js';

/** Past this much content, the rest of an answer is left for the next fetch. KafkaJS shuffles the partitions. */
const MOST_ANSWER_BYTES = 32 * 2 ** 20;
/** How many times the bytes that were asked for may be opened of one partition. */
const MOST_GROWTH = 4;

interface Params {
  readonly topics: readonly { partitions: readonly { maxBytes: number }[] }[];
}

export interface FetchedPartition extends Read {
  readonly partition: number;
  /** The offset after the last that every replica has. */
  readonly highWatermark: number;
}

function decode(bytes: Buffer, version: number, { topics }: Params): object {
  const partitionRoom = MOST_GROWTH * topics[0].partitions[0].maxBytes;
  const decoder = new Decoder(bytes);
  const int64 = (): string => decoder.readInt64().toString();
  let room = MOST_ANSWER_BYTES;

  function readPartition(topic: string): FetchedPartition {
    const about = {
      partition: decoder.readInt32(),
      errorCode: decoder.readInt16(),
      highWatermark: Number(int64()),
    };
    decoder.forward(version >= 5 ? 16 : 8); // The last stable offset, and the first.
    const aborted = decoder.readArray((): AbortedTransaction => ({
      producerId: BigInt(int64()),
      firstOffset: Number(int64()),
    }));
    if (version >= 11) decoder.readInt32(); // A replica to read from, for clients that name their rack.
    const log = decoder.readBytes() ?? Buffer.alloc(0);
    const source = { topic, partition: about.partition };
    const read = readRecordBatches(log, source, aborted, Math.min(room, partitionRoom));
    room -= read.bytes;
    return { ...about, ...read };
  }

  const clientSideThrottleTime = decoder.readInt32();
  if (version >= 7) decoder.forward(6); // The state of a fetch session, which KafkaJS never opens.
  const responses = decoder.readArray(() => {
    const topicName = decoder.readString();
    return { topicName, partitions: decoder.readArray(() => readPartition(topicName)) };
  });
  return { clientSideThrottleTime, responses };
}

export function ownFetch(stock: Api<unknown>): Api<Params> {
  return {
    versions: stock.versions,
    protocol: (chosen) => (params) =>
      decodedBy(stock.protocol(chosen)(params), (bytes) => decode(bytes, chosen.version, params)),
  };
}
