/* Logs that a test cannot make a real broker give on demand. */
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readRecordBatches } from '../../../../infra/kafka/protocol/read-batches.js';

const [GZIP, SNAPPY, TRANSACTIONAL, CONTROL] = [1, 2, 0x10, 0x20];
/** One record, with a key of four zeros and the value "v". */
const RECORD = Buffer.from([22, 0, 0, 0, 8, 0, 0, 0, 0, 2, 118, 0]);

function batch(offset, { attributes = 0, producer = 0, records = RECORD, count = 1, span = 1 } = {}) {
  const header = Buffer.alloc(61);
  header.writeBigInt64BE(BigInt(offset));
  header.writeInt32BE(49 + records.length, 8);
  header.writeInt8(2, 16);
  header.writeInt16BE(attributes, 21);
  header.writeInt32BE(span - 1, 23);
  header.writeBigInt64BE(BigInt(producer), 43);
  header.writeInt32BE(count, 57);
  return Buffer.concat([header, records]);
}

const read = (batches, aborted = [], room = Infinity) =>
  readRecordBatches(Buffer.concat(batches), { topic: 't', partition: 0 }, aborted, room);
const offsets = ({ messages }) => messages.map(({ offset }) => offset);

it('leaves out aborted transactions that are listed out of order', () => {
  const data = (offset, producer) => batch(offset, { attributes: TRANSACTIONAL, producer });
  const abort = (offset, producer) => batch(offset, { attributes: TRANSACTIONAL | CONTROL, producer });
  const aborted = [12, 3, 4].map((firstOffset, i) => ({ firstOffset, producerId: BigInt(i + 1) }));
  const log = [data(10, 3), data(11, 1), data(12, 2), data(13, 4), abort(14, 2), data(15, 2), data(16, 1)];
  expect(offsets(read(log, aborted))).toEqual([11, 13, 15]);
});

it('passes a batch that compaction emptied, and stops before one that is cut short', () => {
  const log = [
    batch(0),
    batch(1, { count: 0, span: 9, records: Buffer.alloc(0) }),
    batch(10).subarray(0, 65),
  ];
  expect(read(log)).toMatchObject({ messages: [{ offset: 0 }], lastOffset: 9 });
});

it('leaves the rest for later once it has no room', () => {
  expect(read([batch(0), batch(1)], [], 1)).toMatchObject({ messages: [{ offset: 0 }], lastOffset: 0 });
});

it("reads Snappy in the framing of Java's clients", () => {
  const block = (part) =>
    Buffer.from([0, 0, 0, part.length + 2, part.length, (part.length - 1) << 2, ...part]);
  const header = Buffer.from('\x82SNAPPY\0\0\0\0\x01\0\0\0\x01', 'latin1');
  const records = Buffer.concat([header, block(RECORD.subarray(0, 5)), block(RECORD.subarray(5))]);
  expect(read([batch(0, { attributes: SNAPPY, records })]).messages).toMatchObject([
    { value: Buffer.from('v') },
  ]);
});

it('marks the messages of a batch that inflates past the limit, and goes on', () => {
  const records = Buffer.concat(new Array(130).fill(gzipSync(Buffer.alloc(2 ** 20))));
  const { messages } = read([batch(0, { attributes: GZIP, records, count: 2, span: 2 }), batch(2)]);
  expect(messages.map(({ offset, unread }) => [offset, Boolean(unread)])).toEqual([
    [0, true],
    [1, true],
    [2, false],
  ]);
});
