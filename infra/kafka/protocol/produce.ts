/*
 * Writes messages as record batches. KafkaJS's own writer regroups headers by name, fails on a header with no value,
 * and takes longer over a message than scoring it does.
 */
import Encoder from 'kafkajs/src/protocol/encoder.js';
import type { Message } from '../messages.js';
import { AT, ATTRIBUTE, FORMAT } from './batch-layout.js';
import { deflate } from './codecs.js';
import { crc32c } from './crc32c.js';
import { encodedBy, type Api } from './request.js';

interface PartitionData {
  readonly partition: number;
  readonly firstSequence: number;
  readonly messages: readonly Message[];
}

interface Params {
  readonly acks: number;
  readonly timeout: number;
  /** The codec's number. */
  readonly compression: number;
  readonly transactionalId?: string;
  readonly producerId: { toString(): string };
  readonly producerEpoch: number;
  readonly topicData: readonly { topic: string; partitions: readonly PartitionData[] }[];
}

type Content = Buffer | string | null | undefined;

const lengthOf = (content: Content): number =>
  typeof content === 'string' ? Buffer.byteLength(content) : (content?.length ?? -1);
const zigzag = (value: number): number => ((value << 1) ^ (value >> 31)) >>> 0;
const integerBytes = (value: number): number => Math.ceil((32 - Math.clz32(zigzag(value) | 1)) / 7);

function contentBytes(content: Content): number {
  const length = lengthOf(content);
  return integerBytes(length) + Math.max(0, length);
}

/** After its length, a record starts with a byte of attributes and one for its time, which is the batch's. */
function recordBytes({ key, value, headers = [] }: Message, index: number): number {
  let bytes =
    2 + integerBytes(index) + contentBytes(key) + contentBytes(value) + integerBytes(headers.length);
  for (const [name, content] of headers) bytes += contentBytes(name) + contentBytes(content);
  return bytes;
}

/** A batch with its records, and zeros before them. */
function withRecords(messages: readonly Message[]): Buffer {
  const sizes = messages.map(recordBytes);
  const batch = Buffer.alloc(sizes.reduce((sum, size) => sum + integerBytes(size) + size, AT.records));
  let at: number = AT.records;
  function writeInteger(value: number): void {
    let rest = zigzag(value);
    for (; rest > 127; rest >>>= 7) batch[at++] = rest | 128;
    batch[at++] = rest;
  }
  function writeContent(content: Content): void {
    writeInteger(lengthOf(content));
    if (content) at += typeof content === 'string' ? batch.write(content, at) : content.copy(batch, at);
  }
  messages.forEach(({ key, value, headers = [] }, index) => {
    writeInteger(sizes[index]);
    at += 2;
    writeInteger(index);
    writeContent(key);
    writeContent(value);
    writeInteger(headers.length);
    for (const header of headers) header.forEach(writeContent);
  });
  return batch;
}

/** Records that do not shrink stay as they are. So a batch that fits its topic uncompressed always fits. */
function compressed(batch: Buffer, codec: number): { batch: Buffer; codec: number } {
  const records = deflate(codec, batch.subarray(AT.records));
  if (AT.records + records.length >= batch.length) return { batch, codec: 0 };
  return { batch: Buffer.concat([batch.subarray(0, AT.records), records]), codec };
}

function batchOf({ messages, firstSequence }: PartitionData, params: Params): Buffer {
  const { batch, codec } = compressed(withRecords(messages), params.compression);
  const now = BigInt(Date.now());
  batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
  batch.writeInt8(FORMAT, AT.format);
  batch.writeInt16BE(codec | (params.transactionalId ? ATTRIBUTE.transactional : 0), AT.attributes);
  batch.writeInt32BE(messages.length - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(now, AT.baseTimestamp);
  batch.writeBigInt64BE(now, AT.maxTimestamp);
  batch.writeBigInt64BE(BigInt(params.producerId.toString()), AT.producerId);
  batch.writeInt16BE(params.producerEpoch, AT.producerEpoch);
  batch.writeInt32BE(firstSequence, AT.baseSequence);
  batch.writeInt32BE(messages.length, AT.count);
  batch.writeInt32BE(crc32c(batch.subarray(AT.attributes)), AT.checksum);
  return batch;
}

/** The layout of versions 3 to 7. */
function encode(params: Params): Encoder {
  const { transactionalId = null, acks, timeout, topicData } = params;
  const encoder = new Encoder().writeString(transactionalId).writeInt16(acks).writeInt32(timeout);
  encoder.writeInt32(topicData.length);
  for (const { topic, partitions } of topicData) {
    encoder.writeString(topic).writeInt32(partitions.length);
    for (const data of partitions) encoder.writeInt32(data.partition).writeBytes(batchOf(data, params));
  }
  return encoder;
}

export function ownProduce(stock: Api<unknown>): Api<Params> {
  return {
    versions: stock.versions,
    protocol: (chosen) => (params) =>
      encodedBy(stock.protocol(chosen)(params), chosen.version, () => encode(params)),
  };
}
