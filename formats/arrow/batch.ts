/* A record batch of others' Arrow data: its buffers, unpacked and dealt out to its fields, depth first. */
import { decompress as unzstd } from 'fzstd';
import { unlz4Frames } from '../../infra/lz4/reader.js';
import { checkPiece } from '../binary/unpacking.js';
import { bufferOver } from '../bytes.js';
import type { FlatTable } from './flatbuffer.js';
import type { IpcMessage } from './messages.js';
import type { ArrowField, ArrowKind } from './schema.js';

export interface ArrowData {
  readonly field: ArrowField;
  readonly length: number;
  /** Absent if no value is null. */
  readonly validity?: Buffer;
  readonly buffers: readonly Buffer[];
  readonly children: readonly ArrowData[];
  /** A dictionary's values. */
  readonly entries?: readonly unknown[];
}

const SMALLER_BATCHES = 'Write it with smaller record batches.';
const LENGTH_BYTES = 8;
const DECODED_VALUE_BYTES = 8;
/** In place of a length, for a buffer that compression did not shrink. */
const STORED = -1;
/** These take no room in the file, however long they are. */
const WITHOUT_VALUES: readonly ArrowKind[] = ['null', 'runEnd', 'struct', 'fixedSizeList'];

/** By their numbers. */
const CODECS = [
  unlz4Frames,
  (packed: Uint8Array, length: number): Uint8Array => unzstd(packed, new Uint8Array(length)),
];

function buffersOf(batch: FlatTable, body: Buffer): Buffer[] {
  const regions = batch.words(2, 2);
  const stored = Array.from({ length: regions.length / 2 }, (_, index) => {
    const [start, length] = [regions[2 * index], regions[2 * index + 1]];
    if (start < 0 || length < 0 || start + length > body.length) throw new Error('a batch is cut short');
    return body.subarray(start, start + length);
  });
  if (!batch.has(3)) return stored;

  const decode = CODECS.at(batch.table(3).integer(0, 1));
  if (!decode) throw new Error('its compression is unknown');
  const lengths = stored.map((buffer) => (buffer.length === 0 ? 0 : Number(buffer.readBigInt64LE())));
  const total = lengths.reduce((sum, length) => sum + Math.max(length, 0), 0);
  checkPiece('a record batch', total, SMALLER_BATCHES);
  return stored.map((buffer, index) => {
    const [packed, length] = [buffer.subarray(LENGTH_BYTES), lengths[index]];
    if (length === STORED) return packed;
    const bytes = length === 0 ? new Uint8Array() : decode(packed, length);
    if (bytes.length !== length) throw new Error('a buffer is not as long as it says');
    return bufferOver(bytes);
  });
}

function taker<T>(items: readonly T[]): () => T {
  let at = 0;
  return () => {
    if (at >= items.length) throw new Error('a batch does not fit its schema');
    return items[at++];
  };
}

function checkLength(length: number): void {
  checkPiece("a record batch's column", length * DECODED_VALUE_BYTES, SMALLER_BATCHES);
}

/** `batch` is the message's header, or the part of it that holds a dictionary's values. */
export async function columnsIn(
  message: IpcMessage,
  batch: FlatTable,
  fields: readonly ArrowField[],
  dictionaries: ReadonlyMap<number | undefined, readonly unknown[]>,
): Promise<{ rows: number; columns: ArrowData[] }> {
  const rows = batch.integer(0, 8);
  checkLength(rows);
  const nextBuffer = taker(buffersOf(batch, await message.body()));
  const [nextNode, nextViewCount] = [taker(batch.words(1, 2)), taker(batch.words(4, 1))];

  function dataOf(field: ArrowField): ArrowData {
    const { kind, bufferCount, children, dictionaryId } = field;
    const [length, nullCount] = [nextNode(), nextNode()];
    if (length < 0) throw new Error('a column has no valid length');
    if (WITHOUT_VALUES.includes(kind)) checkLength(length);
    if (kind === 'union' && message.isVersion4) nextBuffer();
    const buffers = Array.from({ length: bufferCount }, nextBuffer);
    if (kind === 'utf8View' || kind === 'binaryView')
      for (let left = nextViewCount(); left > 0; left--) buffers.push(nextBuffer());
    const bitmap = kind === 'union' ? undefined : buffers.shift();
    const validity = nullCount === 0 ? undefined : bitmap;
    if (validity && 8 * validity.length < length) throw new Error('a column is shorter than it says');
    const data = { field, length, validity, buffers };
    return kind === 'dictionary'
      ? { ...data, children: [], entries: dictionaries.get(dictionaryId) }
      : { ...data, children: children.map(dataOf) };
  }

  const columns = fields.map(dataOf);
  if (columns.some(({ length }) => length !== rows)) throw new Error('its columns differ in length');
  return { rows, columns };
}

const INTEGERS = {
  8: [Uint8Array, Int8Array],
  16: [Uint16Array, Int16Array],
  32: [Uint32Array, Int32Array],
  64: [BigUint64Array, BigInt64Array],
} as const;

export type Numbers =
  InstanceType<(typeof INTEGERS)[keyof typeof INTEGERS][number]> | Float32Array | Float64Array;

export function checkedBytes(buffer: Buffer, bytes: number): Buffer {
  if (buffer.length < bytes) throw new Error('a column is shorter than it says');
  return buffer;
}

/** The first `count` numbers of a buffer, with no copy if it is aligned. */
export function numbersIn(
  buffer: Buffer,
  count: number,
  { kind, bits, isSigned }: Pick<ArrowField, 'kind' | 'bits' | 'isSigned'>,
): Numbers {
  if (!(bits in INTEGERS)) throw new Error(`it has numbers of ${bits} bits`);
  const floats = bits === 32 ? Float32Array : Float64Array;
  const View = kind === 'float' ? floats : INTEGERS[bits as keyof typeof INTEGERS][Number(isSigned)];
  checkedBytes(buffer, (count * bits) / 8);
  const aligned = buffer.byteOffset % View.BYTES_PER_ELEMENT === 0 ? buffer : new Uint8Array(buffer);
  return new View(aligned.buffer as ArrayBuffer, aligned.byteOffset, count);
}
