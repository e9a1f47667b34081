/* A broker answers a Fetch with its log's own bytes. Clients unpack those unseen, so this asks by hand. */
import { connect } from 'node:net';
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { stackEnv } from './stack.js';

const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
const MOST_BYTES = 2 ** 24;

/** Version 10, the first that may be given zstd. It asks for all of partition 0. */
function fetchRequest(topic: string) {
  const body = new Encoder().writeInt16(1).writeInt16(10).writeInt32(0).writeString('test');
  body
    .writeInt32(-1)
    .writeInt32(0)
    .writeInt32(0)
    .writeInt32(MOST_BYTES)
    .writeInt8(0)
    .writeInt32(0)
    .writeInt32(-1);
  body
    .writeInt32(1)
    .writeString(topic)
    .writeInt32(1)
    .writeInt32(0)
    .writeInt32(-1)
    .writeInt64(0)
    .writeInt64(-1);
  body.writeInt32(MOST_BYTES).writeInt32(0);
  return new Encoder().writeBytes(body.buffer).buffer;
}

/** The compression of each batch of messages in a topic's first partition. */
export async function storedCodecs(topic: string) {
  const [host, port] = stackEnv.MILLRACE_KAFKA.split(':');
  const socket = connect(Number(port), host);
  socket.write(fetchRequest(topic));
  let answer = Buffer.alloc(0);
  for await (const chunk of socket) {
    answer = Buffer.concat([answer, chunk]);
    if (answer.length >= 4 && answer.length >= 4 + answer.readInt32BE()) break;
  }
  const codecs: string[] = [];
  for (let at = 66 + topic.length; at < answer.length; at += 12 + answer.readInt32BE(at + 8)) {
    const attributes = answer.readInt16BE(at + 21);
    const isMarker = attributes & 0x20;
    if (!isMarker) codecs.push(CODECS[attributes & 7]);
  }
  return codecs;
}
