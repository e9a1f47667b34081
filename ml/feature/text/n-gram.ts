import { z } from 'zod';
import { asTextLists, type TextListColumn } from '../../columns/column.js';
import type { Schema } from '../../columns/schema.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { rewritten, tokenStep } from './token-lists.js';

const SPACE = Uint8Array.of(0x20);

const params = z.strictObject({
  inputCol,
  outputCol,
  n: z.int().min(1).default(2).describe('How many tokens each n-gram joins.'),
});

function nGrams(words: TextListColumn, n: number): TextListColumn {
  return rewritten(words, (lists, first, rowEnd) => {
    if (first + n > rowEnd) return;
    for (let token = first; token < first + n; token++) {
      if (token > first) lists.append(SPACE, 0, 1);
      lists.appendItem(words.items, token);
    }
    lists.endToken();
  });
}

/** Joins each run of `n` tokens with spaces. A shorter list gives an empty one. */
export class NGram extends Transformer<typeof params> {
  static readonly definition = { type: 'NGram', params };

  protected steps(schema: Schema): ColumnStep[] {
    const { inputCol: input, outputCol: output, n } = this.params;
    return [tokenStep(schema, { input, output }, 'strings', (column) => nGrams(asTextLists(column), n))];
  }
}
