/*
 * Writes the FlatBuffers of Arrow's Message.fbs and File.fbs. A table's fields are named by their places there. They
 * are added in the order of Arrow's own library, so that a partition has the same bytes from either.
 */
import { Builder } from 'flatbuffers';
import { ARROW_TYPES, DOUBLE, MILLISECOND, type ArrowArray } from './array.js';

/** Where a record batch lies in its file. */
export interface BatchPlace {
  readonly offset: number;
  readonly headerBytes: number;
  readonly bodyBytes: number;
}

/** What a batch's header lists: each array's length and null count, and each buffer's offset and length. */
export type Pair = readonly [number, number];

export type KeyValues = readonly { readonly key: string; readonly value: string }[];

type Entry = readonly [place: number, type: 'Int8' | 'Int16' | 'Int32' | 'Int64' | 'Offset', value: number];

const VERSION_5 = 4;
const [SCHEMA, RECORD_BATCH] = [1, 3];

function table(builder: Builder, entries: readonly Entry[]): number {
  builder.startObject(Math.max(-1, ...entries.map(([place]) => place)) + 1);
  for (const [place, type, value] of entries) {
    if (type === 'Int64') builder.addFieldInt64(place, BigInt(value), 0n);
    else builder[`addField${type}`](place, value, 0);
  }
  return builder.endObject();
}

/** A vector of structs, each of so many 64-bit words. A builder writes from back to front. */
function structs(builder: Builder, words: number, items: readonly (readonly number[])[]): number {
  builder.startVector(8 * words, items.length, 8);
  for (const word of items.flat().reverse()) builder.addInt64(BigInt(word));
  return builder.endVector();
}

function typeEntries(builder: Builder, { type, listSize = 0 }: ArrowArray): Entry[] {
  switch (type) {
    case 'int32':
    case 'int64':
      return [
        [0, 'Int32', type === 'int32' ? 32 : 64],
        [1, 'Int8', Number(true)],
      ];
    case 'float64':
      return [[0, 'Int16', DOUBLE]];
    case 'timestamp':
      return [
        [0, 'Int16', MILLISECOND],
        [1, 'Offset', builder.createString('UTC')],
      ];
    case 'fixedSizeList':
      return [[0, 'Int32', listSize]];
    default:
      return [];
  }
}

function field(builder: Builder, array: ArrowArray): number {
  const type = table(builder, typeEntries(builder, array));
  const children = fields(builder, array.children);
  const name = array.name ? builder.createString(array.name) : 0;
  const isNullable = Number(true);
  return table(builder, [
    [3, 'Offset', type],
    [2, 'Int8', ARROW_TYPES[array.type].id],
    [5, 'Offset', children],
    [1, 'Int8', isNullable],
    [0, 'Offset', name],
  ]);
}

function fields(builder: Builder, arrays: readonly ArrowArray[]): number {
  return tables(
    builder,
    arrays.map((array) => field(builder, array)),
  );
}

function tables(builder: Builder, offsets: number[]): number {
  builder.startVector(4, offsets.length, 4);
  for (const offset of offsets.reverse()) builder.addOffset(offset);
  return builder.endVector();
}

function finished(builder: Builder, root: readonly Entry[]): Uint8Array {
  builder.finish(table(builder, root));
  return builder.asUint8Array();
}

function schemaOf(builder: Builder, arrays: readonly ArrowArray[], metadata: KeyValues): number {
  const entries: Entry[] = [[1, 'Offset', fields(builder, arrays)]];
  const pairs = metadata.map(({ key, value }) =>
    table(builder, [
      [0, 'Offset', builder.createString(key)],
      [1, 'Offset', builder.createString(value)],
    ]),
  );
  if (pairs.length > 0) entries.push([2, 'Offset', tables(builder, pairs)]);
  return table(builder, entries);
}

export function schemaHeader(arrays: readonly ArrowArray[], metadata: KeyValues = []): Uint8Array {
  const builder = new Builder();
  const schema = schemaOf(builder, arrays, metadata);
  return finished(builder, [
    [0, 'Int16', VERSION_5],
    [2, 'Offset', schema],
    [1, 'Int8', SCHEMA],
  ]);
}

export function batchHeader(
  rows: number,
  nodes: readonly Pair[],
  buffers: readonly Pair[],
  bodyBytes: number,
): Uint8Array {
  const builder = new Builder();
  const batch = table(builder, [
    [0, 'Int64', rows],
    [1, 'Offset', structs(builder, 2, nodes)],
    [2, 'Offset', structs(builder, 2, buffers)],
  ]);
  return finished(builder, [
    [0, 'Int16', VERSION_5],
    [2, 'Offset', batch],
    [1, 'Int8', RECORD_BATCH],
    [3, 'Int64', bodyBytes],
  ]);
}

/** The file's schema is that of `arrays`. */
export function footer(
  arrays: readonly ArrowArray[],
  batches: readonly BatchPlace[],
  metadata: KeyValues = [],
): Uint8Array {
  const builder = new Builder();
  const schema = schemaOf(builder, arrays, metadata);
  const blocks = batches.map(({ offset, headerBytes, bodyBytes }) => [offset, headerBytes, bodyBytes]);
  const recordBatches = structs(builder, 3, blocks);
  const dictionaries = structs(builder, 3, []);
  return finished(builder, [
    [1, 'Offset', schema],
    [0, 'Int16', VERSION_5],
    [3, 'Offset', recordBatches],
    [2, 'Offset', dictionaries],
  ]);
}
