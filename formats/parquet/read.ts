import { parquetMetadataAsync, parquetSchema, type FileMetaData, type RowGroup } from 'hyparquet';
import { InputError, quote } from '../../core/errors.js';
import type { ByteSource } from '../../infra/object-store/open-store.js';
import type { Schema } from '../../ml/columns/schema.js';
import { unitOf } from '../arrow/schema.js';
import { declaredField } from '../binary/columns.js';
import { notedFields, TYPES_KEY } from '../binary/noted-types.js';
import { withPandasIndex } from '../binary/pandas-index.js';
import { seeking, type Seekable } from '../binary/seekable.js';
import { readTypedTable, type TypedBatch, type TypedTable } from '../binary/typed-table.js';
import { checkHeapPiece } from '../binary/unpacking.js';
import { encryptedParquet } from '../detect.js';
import type { ReadContext } from '../reading.js';
import { assembler, LeafCursor } from './assemble.js';
import { arrowTypesOf } from './origins.js';
import { chunkBytes, pagesOf } from './pages.js';
import { leafColumns, shapeOf, type Leaf } from './shape.js';
import { conversionOf, arrowTypeOf, parquetColumnType, parquetSqlType } from './types.js';

const SMALLER_GROUPS = 'Write it with smaller row groups.';
const DECODED_VALUE_BYTES = 8;

export function checkRowGroup({ columns }: RowGroup): void {
  if (columns.some(({ crypto_metadata }) => crypto_metadata)) throw encryptedParquet();
  if (columns.some(({ file_path }) => file_path))
    throw new InputError('it is a summary of other Parquet files, and holds no rows. Give their folder.');
  for (const chunk of columns.flatMap(({ meta_data }) => meta_data ?? [])) {
    const what = `a row group's column ${quote(chunk.path_in_schema[0])}`;
    if (chunk.codec === 'LZO')
      throw new InputError('it is compressed with LZO. Write it with Snappy or zstd.');
    const bytes = Math.max(
      Number(chunk.total_uncompressed_size),
      Number(chunk.num_values) * DECODED_VALUE_BYTES,
    );
    checkHeapPiece(what, bytes, SMALLER_GROUPS);
  }
}

function metadataOf(file: Seekable): Promise<FileMetaData> {
  const slice = async (start: number, end = file.size): Promise<ArrayBuffer> =>
    (await file.read(start, end - start)).buffer as ArrayBuffer;
  return parquetMetadataAsync({ byteLength: file.size, slice }, { geoparquet: false });
}

async function openTable(file: Seekable, reading: ReadContext): Promise<TypedTable> {
  const metadata = await metadataOf(file);
  const groups = metadata.row_groups;
  groups.forEach(checkRowGroup);
  const noted = (name: string): string | undefined =>
    metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
  const root = parquetSchema(metadata);
  const shapes = root.children.map((node) => shapeOf(node, [root]));
  const leaves = shapes.flatMap(leafColumns);
  const places = new Map<Leaf, number>(leaves.map((leaf, place) => [leaf, place]));
  const origins = arrowTypesOf(leaves, noted('ARROW:schema'));
  const fields = shapes.map((shape, place) => ({
    ...declaredField(
      root.children[place].element.name,
      parquetColumnType(shape, origins),
      parquetSqlType(shape, origins),
    ),
    ...unitOf(arrowTypeOf(shape, origins)),
  }));

  async function cursorOf({ columns }: RowGroup, leaf: Leaf): Promise<LeafCursor> {
    const chunk = columns.at(places.get(leaf) ?? columns.length)?.meta_data;
    if (!chunk || chunk.type !== leaf.element.type) throw new Error('a row group does not fit the schema');
    return new LeafCursor(pagesOf(await chunkBytes(file, chunk), chunk, leaf, conversionOf(leaf, origins)));
  }

  const batchOf = (group: RowGroup): TypedBatch => ({
    rows: Number(group.num_rows),
    async column(place) {
      const cursors = new Map<Leaf, LeafCursor>();
      for (const leaf of leafColumns(shapes[place])) cursors.set(leaf, await cursorOf(group, leaf));
      const next = assembler(shapes[place], cursors);
      return (first, end) => {
        const values: unknown[] = [];
        for (let row = first; row < end; row++) values.push(next());
        if (end === Number(group.num_rows) && [...cursors.values()].some(({ isDone }) => !isDone))
          throw new Error(`column ${quote(fields[place].name)} has more rows than its group`);
        return values;
      };
    },
  });
  const countRows = (): number => groups.reduce((sum, { num_rows }) => sum + Number(num_rows), 0);
  const table = {
    fields,
    noted: notedFields(noted(TYPES_KEY)),
    isBool8: (place: number) => leafColumns(shapes[place])[0].element.type !== 'BOOLEAN',
    batches: () => groups.map(batchOf),
  };
  return withPandasIndex(table, noted('pandas'), countRows, reading);
}

/** One row group is decoded at a time. */
export function readParquet(source: ByteSource, reading: ReadContext): Promise<Schema> {
  return seeking(source, reading.signal, (file) =>
    readTypedTable('Parquet', () => openTable(file, reading), reading),
  );
}
