import { z } from 'zod';
import { asTextLists, type TextColumn } from '../../columns/column.js';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { textColumn } from '../../columns/text.js';
import { murmur3 } from '../../murmur3.js';
import type { TermCounter, TermSlots } from '../../pipeline/inspection.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { binaryParam, termCounts } from './term-counts.js';
import { failMissingRows } from './token-lists.js';

const SPARK_SEED = 42;

const params = z.strictObject({
  inputCol,
  outputCol,
  numFeatures: z
    .int32()
    .min(1)
    .default(2 ** 18)
    .describe('The length of the vectors. Terms may share a slot, and fewer do in a longer vector.'),
  binary: binaryParam,
});

function hashedSlots({ length, offsets, bytes }: TextColumn, size: number): Int32Array {
  const slots = new Int32Array(length);
  for (let term = 0; term < length; term++) {
    const remainder = murmur3(bytes, offsets[term], offsets[term + 1], SPARK_SEED) % size;
    slots[term] = remainder < 0 ? remainder + size : remainder;
  }
  return slots;
}

/**
 * Counts a list's terms in a sparse vector, each in the slot that the hash of its UTF-8 picks.
 *
 * @example
 * ```ts
 * import { Frame, HashingTF } from 'millrace';
 *
 * const hashing = new HashingTF({ inputCol: 'words', outputCol: 'counts', numFeatures: 10 });
 * const [row] = await hashing.transform(Frame.fromRows([{ words: ['a', 'b', 'a'] }])).collect();
 * console.log(row.counts); // { size: 10, indices: [ 5, 7 ], values: [ 1, 2 ] }
 * ```
 */
export class HashingTF extends Transformer<typeof params> implements TermCounter {
  static readonly definition = { type: 'HashingTF', params };

  /** The slot that counts a term. */
  indexOf(term: string): number {
    return hashedSlots(textColumn([term]), this.params.numFeatures)[0];
  }

  /** @internal */
  termSlots(): TermSlots {
    const { inputCol, outputCol } = this.params;
    return { inputCol, outputCol, slotOf: (term) => this.indexOf(term) };
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { name } = fieldOf(schema, this.params.inputCol, ['strings']);
    const size = this.params.numFeatures;
    const run: ColumnStep['run'] = ([column], rows) => {
      failMissingRows(column, name, rows.fail);
      const lists = asTextLists(column);
      return [termCounts(lists, hashedSlots(lists.items, size), { size, binary: this.params.binary })];
    };
    return [{ inputs: [name], outputs: [{ name: this.params.outputCol, type: 'vector', size }], run }];
  }
}
