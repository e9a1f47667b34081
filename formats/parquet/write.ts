import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { asNumbers, isMissing, type Column, type Partition } from '../../ml/columns/column.js';
import type { Field, ScalarType, Schema } from '../../ml/columns/schema.js';
import { valueReader } from '../../ml/columns/values.js';
import { typesMetadata } from '../binary/noted-types.js';
import { toInt64 } from '../int64.js';
import { uniformPartitions } from '../uniform-partitions.js';

type Leaf = Omit<SchemaElement, 'name'>;

const LEAVES: Record<ScalarType, Leaf> = {
  boolean: { type: 'BOOLEAN' },
  int: { type: 'INT64' },
  double: { type: 'DOUBLE' },
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
  },
};
const INDEX: Leaf = { type: 'INT32' };

function scalar(name: string, leaf: Leaf): SchemaElement[] {
  return [{ name, repetition_type: 'OPTIONAL', ...leaf }];
}

function list(name: string, leaf: Leaf): SchemaElement[] {
  return [
    { name, repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ...scalar('element', leaf),
  ];
}

function group(name: string, children: SchemaElement[][]): SchemaElement[] {
  return [{ name, repetition_type: 'OPTIONAL', num_children: children.length }, ...children.flat()];
}

/** Parquet's schema is a tree, listed depth first. */
function elementsOf({ name, type, keys }: Field, { kind }: Column): SchemaElement[] {
  if (type === 'strings') return list(name, LEAVES.string);
  if (type !== 'vector') return scalar(name, LEAVES[type]);
  const { double } = LEAVES;
  if (kind === 'sparse')
    return group(name, [scalar('size', INDEX), list('indices', INDEX), list('values', double)]);
  const children = keys?.map((key) => scalar(key, double));
  return children ? group(name, children) : list(name, double);
}

function valuesOf(field: Field, column: Column): unknown[] {
  if (field.type === 'int' || field.type === 'timestamp')
    return Array.from(toInt64(asNumbers(column), field.name), (value, row) =>
      isMissing(column, row) ? null : value,
    );
  const read = valueReader(column, field);
  return Array.from({ length: column.length }, (_, row) => read(row));
}

/** One row group for each partition. */
export async function* writeParquet(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
): AsyncIterable<Uint8Array> {
  const writer = new ByteWriter();
  const take = (): Uint8Array => {
    const bytes = writer.getBytes().slice();
    writer.index = 0;
    return bytes;
  };
  const kvMetadata = typesMetadata(schema);
  let file: ParquetWriter | undefined;
  for await (const { rows, columns } of uniformPartitions(schema, partitions)) {
    file ??= new ParquetWriter({
      writer,
      ...(kvMetadata.length > 0 && { kvMetadata }),
      schema: [
        { name: 'root', num_children: schema.length },
        ...schema.flatMap((field, i) => elementsOf(field, columns[i])),
      ],
    });
    const columnData = schema.map((field, i) => ({ name: field.name, data: valuesOf(field, columns[i]) }));
    if (rows > 0) await file.write({ columnData, rowGroupSize: rows });
    yield take();
  }
  await file?.finish();
  yield take();
}
