import { Readable } from 'node:stream';
import { tableFromIPC, tableToIPC } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ArrowFileWriter } from '../../../formats/arrow/file-writer.js';
import { decodePartition, encodePartition } from '../../../formats/arrow/partition.js';
import { toRecordBatch } from '../../../formats/arrow/to-arrow.js';
import { writeArrow } from '../../../formats/arrow/write.js';
import { take } from '../../../ml/columns/take.js';
import { everyType, partitionOf } from '../../support/every-type.js';
import { bytesOf } from '../../support/reading.js';

const { schema } = everyType;
const whole = partitionOf(everyType);
const withRows = (chosen) => ({
  rows: chosen.length,
  columns: whole.columns.map((column) => take(column, Int32Array.from(chosen))),
});

describe('our Arrow files', () => {
  it("have the bytes that Arrow's library gives when it reads them and writes them again", () => {
    const rows = fc.array(fc.integer({ min: -1, max: 2 }), { minLength: 1, maxLength: 70, size: 'max' });
    fc.assert(
      fc.property(
        fc.array(rows, { minLength: 1, maxLength: 3 }),
        fc.string({ unit: 'grapheme', minLength: 1 }),
        (batches, name) => {
          const fields = schema.with(0, { ...schema[0], name });
          const writer = new ArrowFileWriter();
          const pieces = batches.map((chosen) => writer.add(toRecordBatch(fields, withRows(chosen))).take());
          const bytes = new Uint8Array(Buffer.concat([...pieces, writer.finish().take()]));
          const table = tableFromIPC(bytes);
          expect(table.schema.names).toEqual(fields.map((field) => field.name));
          expect(table.getChildAt(2).toJSON()).toEqual(
            batches.flat().map((row) => everyType.values[2][row] ?? null),
          );
          expect(Buffer.compare(tableToIPC(table, 'file'), bytes)).toBe(0);
        },
      ),
      { seed: 1, numRuns: 30 },
    );
  });

  it('are a stream after their first eight bytes, when they are written for others', async () => {
    const bytes = await bytesOf(writeArrow(schema, Readable.from([whole, whole])));
    const [file, stream] = [bytes, bytes.subarray(8)].map((each) => tableFromIPC(new Uint8Array(each)));
    expect([stream.numRows, stream.schema.names]).toEqual([2 * whole.rows, schema.map(({ name }) => name)]);
    expect(tableToIPC(stream)).toEqual(tableToIPC(file));
  });

  it('hold only the rows of text that is a slice of a longer column', () => {
    const fields = schema.slice(4, 6);
    const slices = withRows([0, 0, 2, 0])
      .columns.slice(4, 6)
      .map((column) => ({ ...column, length: 2, offsets: column.offsets.subarray(1) }));
    const copies = withRows([0, 2]).columns.slice(4, 6);
    expect(encodePartition(fields, { rows: 2, columns: slices })).toEqual(
      encodePartition(fields, { rows: 2, columns: copies }),
    );
  });

  it('are read, or called damaged, whichever byte is changed', () => {
    const bytes = encodePartition(schema, whole);
    const outcomes = new Set();
    for (const at of bytes.keys()) {
      try {
        decodePartition(schema, bytes.with(at, bytes[at] ^ 0x55), [...schema.keys()]);
        outcomes.add('read');
      } catch (error) {
        outcomes.add(error.message.split(':')[0]);
      }
    }
    expect(outcomes).toEqual(new Set(['read', 'a stored partition is damaged']));
  });
});
