/*
 * The pages of one column chunk, as the library decodes them. Its own way through a file costs the whole schema for
 * each column, and misreads some layouts of lists and maps.
 */
import type { ColumnMetaData, DecodedArray } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import type { Seekable } from '../binary/seekable.js';
import { LIMITED_CODECS } from './codecs.js';
import type { Leaf } from './shape.js';
import { PARSERS, type Conversion } from './types.js';

export interface Page {
  /** Nulls and empty lists count, but have no value. */
  readonly entries: number;
  /** Empty if every entry has a value. */
  readonly definitions: readonly number[];
  readonly repetitions: readonly number[];
  readonly values: ArrayLike<unknown>;
}

export function chunkBytes(file: Seekable, chunk: ColumnMetaData): Promise<Uint8Array> {
  // Writers give 0, or nothing, for an offset that does not apply.
  const offsets = [chunk.dictionary_page_offset, chunk.data_page_offset].map(Number).filter((at) => at > 0);
  const start = Math.min(...offsets, file.size);
  return file.read(start, Math.min(Number(chunk.total_compressed_size), file.size - start));
}

function lookedUp(indices: DecodedArray, dictionary: ArrayLike<unknown>): unknown[] {
  const values = new Array<unknown>(indices.length);
  for (let at = 0; at < indices.length; at++) values[at] = dictionary[indices[at] as number];
  return values;
}

export function* pagesOf(
  bytes: Uint8Array,
  chunk: ColumnMetaData,
  { element, path }: Leaf,
  convert: Conversion,
): Generator<Page, undefined> {
  const { type, codec, path_in_schema: pathInSchema } = chunk;
  const decoder = {
    type,
    codec,
    pathInSchema,
    element,
    schemaPath: path,
    compressors: LIMITED_CODECS,
    parsers: PARSERS,
  };
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  let dictionary: ArrayLike<unknown> = [];
  for (let left = Number(chunk.num_values); left > 0;) {
    const header = parquetHeader(reader);
    const end = reader.offset + header.compressed_page_size;
    if (!(end >= reader.offset && end <= bytes.length)) throw new Error('a page is cut short');
    const packed = bytes.subarray(reader.offset, end);
    if (header.type === 'DICTIONARY_PAGE')
      dictionary = convert(readPage(reader, header, decoder, undefined, undefined, 0).data ?? []);
    reader.offset = end;

    const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
    const { num_values: entries = 0, encoding = '' } = first ?? second ?? {};
    if (entries === 0) continue;
    if (!(entries > 0 && entries <= left)) throw new Error('a page has more values than its column');
    const page = first
      ? readDataPage(decompressPage(packed, size, codec, LIMITED_CODECS), first, decoder)
      : readDataPageV2(packed, header, decoder);
    const values = encoding.endsWith('_DICTIONARY')
      ? lookedUp(page.dataPage, dictionary)
      : convert(page.dataPage);
    left -= entries;
    yield { entries, definitions: page.definitionLevels ?? [], repetitions: page.repetitionLevels, values };
  }
}
