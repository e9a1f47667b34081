/* A stored partition is an Arrow IPC file of one record batch. */
import { errorText, InputError, quote } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import type { Column, Partition } from '../../ml/columns/column.js';
import type { Schema } from '../../ml/columns/schema.js';
import { readBatches } from './file-reader.js';
import { ArrowFileWriter } from './file-writer.js';
import { toRecordBatch } from './to-arrow.js';
import { canHold, toColumn } from './to-column.js';

/** The same partition always gives the same bytes. */
export function encodePartition(schema: Schema, partition: Partition): Uint8Array {
  return new ArrowFileWriter().add(toRecordBatch(schema, partition)).finish().take();
}

/** The columns at the given places. Doubles, text and vectors are views of `bytes`, if that is 8-byte aligned. */
export function decodePartition(
  schema: Schema,
  bytes: Uint8Array,
  places: readonly number[],
): { rows: number; columns: Column[] } {
  try {
    const batches = readBatches(bytes);
    if (batches.length !== 1) throw new Error(`it has ${batches.length} record batches, not 1`);
    const [{ rows, arrays }] = batches;
    const columns = places.map((place) => {
      const field = schema[place];
      if (place >= arrays.length || !canHold(arrays[place], field.type))
        throw new Error(`it lacks the ${field.type} column ${quote(field.name)}`);
      return toColumn(field, arrays[place]);
    });
    return { rows, columns };
  } catch (error) {
    rethrowOutOfMemory(error);
    throw new InputError(
      `a stored partition is damaged: ${errorText(error)}. Delete its dataset, and read the data again.`,
    );
  }
}
