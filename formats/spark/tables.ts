/* The Parquet files of a saved stage. They are small and deeply nested, so they are read whole, as objects. */
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { LIMITED_CODECS } from '../parquet/codecs.js';
import { checkRowGroup } from '../parquet/read.js';
import { struct, type SqlColumns, type RowOf } from './sql-types.js';

export async function decodeTable(bytes: Uint8Array): Promise<unknown[]> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  metadata.row_groups.forEach(checkRowGroup);
  return parquetReadObjects({ file, metadata, compressors: LIMITED_CODECS });
}

export function encodeTable<C extends SqlColumns>(columns: C, rows: readonly RowOf<C>[]): Uint8Array {
  const type = struct(columns);
  const [{ num_children }, ...elements] = type.elements('');
  const file = parquetWriteBuffer({
    schema: [{ name: 'spark_schema', num_children }, ...elements],
    columnData: Object.entries(columns).map(([name, column]) => ({
      name,
      data: rows.map((row) => column.write(row[name])),
    })),
    kvMetadata: [{ key: 'org.apache.spark.sql.parquet.row.metadata', value: JSON.stringify(type.json) }],
    statistics: false,
  });
  return new Uint8Array(file);
}
