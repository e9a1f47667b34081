import { z } from 'zod';
import { asText, type TextColumn, type TextListColumn } from '../../columns/column.js';
import type { Schema } from '../../columns/schema.js';
import { textReader } from '../../columns/text.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { lowerCase } from '../../spelling/lower-case.js';
import { TokenLists, tokenStep } from './token-lists.js';

const params = z.strictObject({ inputCol, outputCol });

function tokenize(column: TextColumn): TextListColumn {
  const { length, offsets, bytes } = column;
  const read = textReader(column);
  const lists = new TokenLists(length, offsets[length] - offsets[0]);
  for (let row = 0; row < length; row++) {
    if (!lists.appendWords(bytes, offsets[row], offsets[row + 1])) {
      const lowered = Buffer.from(lowerCase(read(row) ?? ''));
      lists.restartRow();
      lists.appendWords(lowered, 0, lowered.length);
    }
    if (offsets[row + 1] > offsets[row]) lists.dropTrailingEmpties();
    lists.endRow();
  }
  return lists.finish();
}

/**
 * Makes a text lower case, and cuts it at each ASCII blank. As in Spark, two blanks in a row leave an empty token
 * between them, and an empty text is one empty token.
 *
 * @example
 * ```ts
 * import { Frame, Tokenizer } from 'millrace';
 *
 * const tokenizer = new Tokenizer({ inputCol: 'text', outputCol: 'words' });
 * const [row] = await tokenizer.transform(Frame.fromRows([{ text: 'Hello big World' }])).collect();
 * console.log(row.words); // [ 'hello', 'big', 'world' ]
 * ```
 */
export class Tokenizer extends Transformer<typeof params> {
  static readonly definition = { type: 'Tokenizer', params };

  protected steps(schema: Schema): ColumnStep[] {
    const { inputCol: input, outputCol: output } = this.params;
    return [tokenStep(schema, { input, output }, 'string', (column) => tokenize(asText(column)))];
  }
}
