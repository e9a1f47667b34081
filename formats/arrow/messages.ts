/*
 * Arrow's IPC framing. A stream is a schema and then dictionaries and record batches, each a message with a body. A file
 * is the same with an index at its end. Tables' fields are named by their places in Message.fbs and File.fbs.
 */
import { InputError } from '../../core/errors.js';
import type { Seekable } from '../binary/seekable.js';
import { bufferOver } from '../bytes.js';
import { MAGIC } from './array.js';
import { FlatTable } from './flatbuffer.js';

const KINDS = ['unknown', 'schema', 'dictionary', 'batch', 'tensor', 'tensor'] as const;
/** Comes before a message's length since Arrow 0.15. */
const MARKER = -1;
const VERSION_4 = 3;
const NOT_CLOSED = 'it has no end mark, so its writer was not closed';

export interface IpcMessage {
  readonly kind: (typeof KINDS)[number];
  readonly header: FlatTable;
  /** Before Arrow 1.0, unions had a validity bitmap. */
  readonly isVersion4: boolean;
  body(): Promise<Buffer>;
}

export interface Messages {
  readonly schema: FlatTable;
  /** A batch comes after the dictionaries that it needs. */
  all(): AsyncGenerator<IpcMessage>;
}

const readBytes = async (file: Seekable, position: number, length: number): Promise<Buffer> =>
  bufferOver(await file.read(position, length));

/** There is no message at a stream's end mark. */
async function messageAt(file: Seekable, position: number): Promise<{ message?: IpcMessage; end: number }> {
  if (position === file.size) throw new Error(NOT_CLOSED);
  let start = position;
  const nextInteger = async (): Promise<number> => (await readBytes(file, (start += 4) - 4, 4)).readInt32LE();
  let length = await nextInteger();
  if (length === MARKER) length = await nextInteger();
  if (length === 0) return { end: start };

  const table = new FlatTable(await readBytes(file, start, length), 0);
  const [version, bodyBytes] = [table.integer(0, 2), table.integer(3, 8)];
  if (version < VERSION_4)
    throw new InputError(
      'it is Arrow from before version 0.8, which cannot be read. Write it again with a newer one.',
    );
  if (bodyBytes < 0) throw new Error('a message has no valid length');
  const message: IpcMessage = {
    kind: KINDS.at(table.integer(1, 1)) ?? 'unknown',
    header: table.table(2),
    isVersion4: version === VERSION_4,
    body: () => readBytes(file, start + length, bodyBytes),
  };
  return { message, end: start + length + bodyBytes };
}

async function openStream(file: Seekable): Promise<Messages> {
  const first = await messageAt(file, 0);
  if (first.message?.kind === 'tensor')
    throw new InputError('it is an Arrow tensor, which cannot be read. Write it as a table.');
  if (first.message?.kind !== 'schema') throw new Error('it does not start with a schema');
  return {
    schema: first.message.header,
    async *all() {
      let { message, end } = await messageAt(file, first.end);
      for (; message; { message, end } = await messageAt(file, end)) yield message;
      const rest = await readBytes(file, end, Math.min(file.size - end, 8));
      if (rest.some(Boolean))
        throw new InputError('more follows the end of its Arrow stream. Give each stream a file of its own.');
    },
  };
}

async function openFile(file: Seekable): Promise<Messages> {
  const footerEnd = file.size - MAGIC.length - 4;
  const tail = await readBytes(file, footerEnd, MAGIC.length + 4);
  if (!MAGIC.equals(tail.subarray(4))) throw new Error(NOT_CLOSED);
  const footer = new FlatTable(await readBytes(file, footerEnd - tail.readInt32LE(), tail.readInt32LE()), 0);
  const positions = [...footer.words(2, 3), ...footer.words(3, 3)].filter((_, word) => word % 3 === 0);
  return {
    schema: footer.table(1),
    async *all() {
      for (const position of positions) {
        const { message } = await messageAt(file, position);
        if (!message) throw new Error('its index points at no batch');
        yield message;
      }
    },
  };
}

export async function openMessages(file: Seekable): Promise<Messages> {
  return MAGIC.equals(await file.read(0, MAGIC.length)) ? openFile(file) : openStream(file);
}
