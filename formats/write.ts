import { extname } from 'node:path';
import type { Partition } from '../ml/columns/column.js';
import type { Schema } from '../ml/columns/schema.js';
import type { WriteOptions } from './writing.js';

export const OUTPUT_FORMATS = ['table', 'csv', 'jsonl', 'arrow', 'parquet'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

type Writer = (
  schema: Schema,
  partitions: AsyncIterable<Partition>,
  options: WriteOptions,
) => AsyncIterable<Uint8Array>;

const WRITERS: Record<OutputFormat, () => Promise<Writer>> = {
  table: async () => (await import('./table/write.js')).writeTable,
  csv: async () => (await import('./csv/write.js')).writeCsv,
  jsonl: async () => (await import('./jsonl/write.js')).writeJsonLines,
  arrow: async () => (await import('./arrow/write.js')).writeArrow,
  parquet: async () => (await import('./parquet/write.js')).writeParquet,
};

const EXTENSIONS = new Map<string, OutputFormat>([
  ['.csv', 'csv'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
  ['.arrow', 'arrow'],
  ['.feather', 'arrow'],
  ['.parquet', 'parquet'],
]);

export function formatOfPath(path: string): OutputFormat | undefined {
  return EXTENSIONS.get(extname(path).toLowerCase());
}

/** A file's bytes, made as the partitions come. */
export async function* writeRows(
  format: OutputFormat,
  schema: Schema,
  partitions: AsyncIterable<Partition>,
  options: WriteOptions = {},
): AsyncIterable<Uint8Array> {
  const write = await WRITERS[format]();
  yield* write(schema, partitions, options);
}
