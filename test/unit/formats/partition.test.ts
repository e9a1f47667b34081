import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodePartition, encodePartition } from '../../../formats/arrow/partition.js';
import { numberColumn } from '../../../ml/columns/column.js';
import { take } from '../../../ml/columns/take.js';
import { rowReader } from '../../../ml/columns/values.js';
import { everyType, partitionOf } from '../../support/every-type.js';

const { schema } = everyType;
const whole = partitionOf(everyType);
const rowsOf = (fields, { rows, columns }) =>
  Array.from({ length: rows }, (_, row) => rowReader(fields, columns)(row));
const roundTrip = (fields, partition) =>
  decodePartition(fields, encodePartition(fields, partition), [...fields.keys()]);

describe('stored partitions', () => {
  it('keep any choice of rows, of every type, and give the same bytes when stored again', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: -1, max: 2 }), { maxLength: 70, size: 'max' }), (chosen) => {
        const columns = whole.columns.map((column) => take(column, Int32Array.from(chosen)));
        const partition = { index: 0, rows: chosen.length, columns };
        const decoded = roundTrip(schema, partition);
        expect(rowsOf(schema, decoded)).toEqual(rowsOf(schema, partition));
        expect(Buffer.compare(encodePartition(schema, decoded), encodePartition(schema, partition))).toBe(0);
      }),
      { seed: 1, examples: [[[]], [[1, 1]]] },
    );
  });

  it('give only the columns asked for, in that order', () => {
    const bytes = encodePartition(schema, whole);
    const decoded = decodePartition(schema, bytes, [2, 0]);
    expect(decoded.columns.map(({ values }) => [...values])).toEqual([
      [0.1, NaN, 2],
      [1, NaN, 0],
    ]);
    expect(decodePartition(schema, bytes, [])).toEqual({ rows: 3, columns: [] });
  });

  it('keep the row count with no columns, and vectors of no numbers', () => {
    expect(roundTrip([], { index: 0, rows: 5, columns: [] })).toEqual({ rows: 5, columns: [] });
    const fields = [{ name: 'v', type: 'vector', size: 0 }];
    const decoded = roundTrip(fields, partitionOf({ schema: fields, values: [[[], null]] }));
    expect(rowsOf(fields, decoded)).toEqual([{ v: [] }, { v: null }]);
  });

  it('copy no doubles, text or vectors, and still read bytes that are not aligned', () => {
    const bytes = encodePartition(schema, whole);
    const [ratio, text, dense, sparse] = decodePartition(schema, bytes, [2, 4, 6, 7]).columns;
    for (const view of [ratio.values, text.bytes, text.offsets, dense.values, sparse.values])
      expect(view.buffer).toBe(bytes.buffer);
    const shifted = Buffer.concat([Buffer.alloc(1), bytes]).subarray(1);
    expect(rowsOf(schema, decodePartition(schema, shifted, [...schema.keys()]))).toEqual(
      rowsOf(schema, whole),
    );
  });

  it('give the same bytes whatever the bits of a NaN', () => {
    const encode = (bits) =>
      encodePartition([{ name: 'x', type: 'double' }], {
        rows: 1,
        columns: [numberColumn(new Float64Array(BigUint64Array.of(bits).buffer))],
      });
    expect(encode(0xfff8000000000001n)).toEqual(encode(0x7ff8000000000000n));
  });

  it.each([1.5, Infinity, 2 ** 63])('refuse %d in an int column', (value) => {
    const fields = [{ name: 'n', type: 'int' }];
    expect(() => encodePartition(fields, partitionOf({ schema: fields, values: [[value]] }))).toThrow(
      /column "n" holds .* Cast the column to double/,
    );
  });

  it('refuse bytes that are cut short, or that are of another schema', () => {
    const bytes = encodePartition(schema, whole);
    for (const length of [0, 6, bytes.length >> 1, bytes.length - 1])
      expect(() => decodePartition(schema, bytes.subarray(0, length), [0])).toThrow('is damaged');
    expect(() => decodePartition(schema.toReversed(), bytes, [0])).toThrow('lacks the vector column "keyed"');
  });
});
