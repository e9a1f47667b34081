/*
 * Arrow's IPC files and streams. Feather, since its version 2, is the first by another name. Arrow's own library is not
 * used: it refuses a whole file for one list view or run-end column, and takes lengths and the byte order on trust.
 */
import { InputError } from '../../core/errors.js';
import type { ByteSource } from '../../infra/object-store/open-store.js';
import type { Schema } from '../../ml/columns/schema.js';
import { declaredField } from '../binary/columns.js';
import { notedFields, TYPES_KEY } from '../binary/noted-types.js';
import { withPandasIndex } from '../binary/pandas-index.js';
import { seeking, type Seekable } from '../binary/seekable.js';
import { readTypedTable, type TypedBatch, type TypedTable } from '../binary/typed-table.js';
import type { ReadContext } from '../reading.js';
import { columnsIn } from './batch.js';
import { openMessages, type Messages } from './messages.js';
import { readyColumn } from './ready-columns.js';
import { descendantsOf, isBool8, schemaOf, unitOf, type ArrowField } from './schema.js';
import { arrowColumnType, arrowSqlType, arrowValueReader, readRange } from './values.js';

async function* batchesOf(messages: Messages, fields: readonly ArrowField[]): AsyncGenerator<TypedBatch> {
  const encoded = new Map(fields.flatMap(descendantsOf).map((field) => [field.dictionaryId, field]));
  const dictionaries = new Map<number | undefined, unknown[]>();
  for await (const message of messages.all()) {
    const { kind, header } = message;
    if (kind === 'batch') {
      const { rows, columns } = await columnsIn(message, header, fields, dictionaries);
      yield {
        rows,
        ready: (place, first, end) => readyColumn(columns[place], first, end),
        column(place) {
          const read = arrowValueReader(columns[place]);
          return Promise.resolve((first, end) => readRange(read, first, end));
        },
      };
      continue;
    }
    const [id, isDelta] = [header.integer(0, 8), header.integer(2, 1) !== 0];
    const field = kind === 'dictionary' && encoded.get(id);
    if (!field) throw new Error('a message does not fit its schema');
    const { rows, columns } = await columnsIn(message, header.table(1), field.children, dictionaries);
    const entries = (isDelta ? dictionaries.get(id) : undefined) ?? [];
    for (const value of readRange(arrowValueReader(columns[0]), 0, rows)) entries.push(value);
    dictionaries.set(id, entries);
  }
}

async function countRows(messages: Messages): Promise<number> {
  let rows = 0;
  for await (const { kind, header } of messages.all()) if (kind === 'batch') rows += header.integer(0, 8);
  return rows;
}

async function openTable(file: Seekable, reading: ReadContext): Promise<TypedTable> {
  const messages = await openMessages(file);
  const { fields, metadata, isBigEndian } = schemaOf(messages.schema);
  if (isBigEndian)
    throw new InputError(
      'it is Arrow in big-endian byte order, which cannot be read. Write it as Parquet, or again on a little-endian machine.',
    );
  const table = {
    fields: fields.map((field) => ({
      ...declaredField(field.name, arrowColumnType(field), arrowSqlType(field)),
      ...unitOf(field),
    })),
    noted: notedFields(metadata.get(TYPES_KEY)),
    isBool8: (place: number) => isBool8(fields[place]),
    batches: () => batchesOf(messages, fields),
  };
  return withPandasIndex(table, metadata.get('pandas'), () => countRows(messages), reading);
}

export function readArrow(source: ByteSource, reading: ReadContext): Promise<Schema> {
  return seeking(source, reading.signal, (file) =>
    readTypedTable('Arrow', () => openTable(file, reading), reading),
  );
}
