import { Builder } from 'flatbuffers';
import { expect, it } from 'vitest';
import { columnsOf, readText } from '../../support/reading.js';

/** A stream of a schema with no fields. Libraries write only their own machine's byte order. */
function streamIn(byteOrder) {
  const builder = new Builder();
  builder.startObject(1);
  builder.addFieldInt16(0, byteOrder === 'big' ? 1 : 0, 0);
  const schema = builder.endObject();
  builder.startObject(3);
  builder.addFieldInt16(0, 4, 0);
  builder.addFieldInt8(1, 1, 0);
  builder.addFieldOffset(2, schema, 0);
  builder.finish(builder.endObject());
  const message = builder.asUint8Array();
  const prefix = (length) => new Uint8Array(Int32Array.of(-1, length).buffer);
  return Buffer.concat([prefix(message.length), message, prefix(0)]);
}

it('refuses big-endian Arrow by its byte order', async () => {
  expect(await columnsOf(readText(streamIn('little')))).toEqual({});
  await expect(readText(streamIn('big'))).rejects.toThrow('big-endian byte order');
});
