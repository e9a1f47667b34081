import type { Partition } from '../../ml/columns/column.js';
import type { Schema } from '../../ml/columns/schema.js';
import { typesMetadata } from '../binary/noted-types.js';
import { uniformPartitions } from '../uniform-partitions.js';
import { ArrowFileWriter } from './file-writer.js';
import { toRecordBatch } from './to-arrow.js';

export async function* writeArrow(
  schema: Schema,
  partitions: AsyncIterable<Partition>,
): AsyncIterable<Uint8Array> {
  const writer = new ArrowFileWriter({ startsWithSchema: true, metadata: typesMetadata(schema) });
  for await (const partition of uniformPartitions(schema, partitions))
    yield writer.add(toRecordBatch(schema, partition)).take();
  yield writer.finish().take();
}
