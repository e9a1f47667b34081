/* Reads what file-writer.ts writes, with no copy. Tables' fields are named by their places, as in metadata.ts. */
import { bufferOver } from '../bytes.js';
import {
  ALIGNMENT,
  ARROW_TYPES,
  DOUBLE,
  MAGIC,
  MILLISECOND,
  type ArrowArray,
  type ArrowType,
  type RecordBatch,
} from './array.js';
import { FlatTable } from './flatbuffer.js';

/** Of the types that share their number with others, whether the parameters are ours. */
const FITS: Partial<Record<ArrowType, (parameters: FlatTable) => boolean>> = {
  int32: (parameters) => parameters.integer(0, 4) === 32,
  int64: (parameters) => parameters.integer(0, 4) === 64,
  float64: (parameters) => parameters.integer(0, 2) === DOUBLE,
  timestamp: (parameters) => parameters.integer(0, 2) === MILLISECOND,
};

function typeOf(field: FlatTable): ArrowType {
  const id = field.integer(2, 1);
  const type = (Object.keys(ARROW_TYPES) as ArrowType[]).find(
    (each) => ARROW_TYPES[each].id === id && (FITS[each]?.(field.table(3)) ?? true),
  );
  if (!type) throw new Error('it has a type that Millrace does not write');
  return type;
}

function readBatch(fields: readonly FlatTable[], header: FlatTable, body: Buffer): RecordBatch {
  const [nodes, regions] = [header.words(1, 2).reverse(), header.words(2, 2).reverse()];
  const next = (words: number[]): number => {
    const word = words.pop();
    if (word === undefined || word < 0) throw new Error('its batch does not fit its schema');
    return word;
  };
  const nextBuffer = (): Buffer => {
    const [start, length] = [next(regions), next(regions)];
    if (start + length > body.length) throw new Error('its batch is cut short');
    return body.subarray(start, start + length);
  };
  /** A length is checked before anything of that size is made. `expected` is absent for a list's items. */
  const arrayOf = (field: FlatTable, expected?: number): ArrowArray => {
    const type = typeOf(field);
    const [length, nullCount, nullBitmap] = [next(nodes), next(nodes), nextBuffer()];
    if (length !== (expected ?? length) || (nullCount > 0 && length > 8 * nullBitmap.length))
      throw new Error('its columns differ in length');
    const listSize = type === 'fixedSizeList' ? field.table(3).integer(0, 4) : undefined;
    const childLength = type === 'list' ? undefined : length * (listSize ?? 1);
    const buffers = Array.from({ length: ARROW_TYPES[type].buffers }, nextBuffer);
    const children = field.tables(5).map((child) => arrayOf(child, childLength));
    return { name: field.text(0), type, listSize, length, nullCount, nullBitmap, buffers, children };
  };
  const rows = header.integer(0, 8);
  return { rows, arrays: fields.map((field) => arrayOf(field, rows)) };
}

/** The batches' buffers are views of `file`, if that is aligned. It throws a plain Error that says what is wrong. */
export function readBatches(file: Uint8Array): RecordBatch[] {
  const bytes = bufferOver(file.byteOffset % ALIGNMENT === 0 ? file : new Uint8Array(file));
  const footerEnd = bytes.length - MAGIC.length - 4;
  const ends = [bytes.subarray(0, MAGIC.length), bytes.subarray(-MAGIC.length)];
  if (footerEnd < ALIGNMENT || !ends.every((end) => MAGIC.equals(end)))
    throw new Error('it is not a whole Arrow file');

  const footer = new FlatTable(bytes, footerEnd - bytes.readInt32LE(footerEnd));
  const fields = footer.table(1).tables(1);
  const blocks = footer.words(3, 3);
  return Array.from({ length: blocks.length / 3 }, (_, index) => {
    const [offset, headerBytes, bodyBytes] = blocks.slice(3 * index, 3 * index + 3);
    const body = bytes.subarray(offset + headerBytes, offset + headerBytes + bodyBytes);
    // A message follows a marker and its length.
    return readBatch(fields, new FlatTable(bytes, offset + 8).table(2), body);
  });
}
