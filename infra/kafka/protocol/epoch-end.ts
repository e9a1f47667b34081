/* Kafka's OffsetForLeaderEpoch, which KafkaJS lacks: where the messages of one leader's term end in the present log. */
import type { Broker } from 'kafkajs';
import Decoder from 'kafkajs/src/protocol/decoder.js';
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { createErrorFromCode } from 'kafkajs/src/protocol/error.js';
import type { Position, GroupPartition } from '../messages.js';
import { exchange, supports } from './exchange.js';

const API = { apiKey: 23, apiVersion: 3, apiName: 'OffsetForLeaderEpoch' };
const [CONSUMER, ANY_EPOCH] = [-1, -1];
const [FENCED_LEADER_EPOCH, UNKNOWN_LEADER_EPOCH] = [74, 75];

type Partition = Pick<GroupPartition, 'topic' | 'partition'>;
type Answer = Required<Position> & { readonly errorCode: number };

function encode({ topic, partition }: Partition, epoch: number, expectedEpoch: number): Encoder {
  const one = 1;
  const ofTopic = new Encoder().writeInt32(CONSUMER).writeInt32(one).writeString(topic).writeInt32(one);
  return ofTopic.writeInt32(partition).writeInt32(expectedEpoch).writeInt32(epoch);
}

function decode(bytes: Buffer): Answer {
  const decoder = new Decoder(bytes);
  decoder.forward(8); // The time to throttle for, and the count of topics.
  decoder.readString();
  decoder.readInt32(); // The count of partitions.
  const errorCode = decoder.readInt16();
  decoder.readInt32(); // The partition.
  return { errorCode, epoch: decoder.readInt32(), offset: Number(decoder.readInt64().toString()) };
}

/** `open` while that term lasts, or if the broker cannot say. `future` if the leader has never heard of it. */
export async function endOfEpoch(
  leader: Broker,
  source: Partition,
  epoch: number,
): Promise<Position | 'open' | 'future'> {
  if (!supports(leader, API)) return 'open';
  const ask = (expectedEpoch: number): Promise<Answer> =>
    exchange(leader, API, encode(source, epoch, expectedEpoch), decode);

  let answer = await ask(epoch);
  if (answer.errorCode === 0) return 'open';
  if (answer.errorCode === UNKNOWN_LEADER_EPOCH) return 'future';
  if (answer.errorCode === FENCED_LEADER_EPOCH) answer = await ask(ANY_EPOCH);
  if (answer.errorCode !== 0) throw createErrorFromCode(answer.errorCode);
  return answer.offset < 0 ? 'open' : { offset: answer.offset, epoch: answer.epoch };
}
