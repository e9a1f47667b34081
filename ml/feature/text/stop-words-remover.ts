import { z } from 'zod';
import { asTextLists, type TextListColumn } from '../../columns/column.js';
import type { Schema } from '../../columns/schema.js';
import { distinctTexts } from '../../columns/text.js';
import { checkColumnPairs, columnPairs, oneOrManyColumns } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep } from '../../plan/step.js';
import { lowerCase } from '../../spelling/lower-case.js';
import { ENGLISH_STOP_WORDS } from './english-stop-words.js';
import { rewritten, tokenStep } from './token-lists.js';

const params = z
  .strictObject({
    ...oneOrManyColumns,
    stopWords: z
      .array(z.string())
      .default(() => [...ENGLISH_STOP_WORDS])
      .describe("The words to remove. The default is Spark's English list."),
    caseSensitive: z.boolean().default(false).describe('Whether a word must also match in case.'),
    locale: z
      .string()
      .regex(/^([a-z]{2,3}(_[\w#-]*)?)?$/, 'must be the name of a Java locale, such as "en_US" or "tr".')
      .default('en_US')
      .describe('Whose rules of case apply. As in Spark, only "tr", "az" and "lt" have their own.'),
  })
  .superRefine(checkColumnPairs);

function without(words: TextListColumn, isStopWord: (word: string) => boolean): TextListColumn {
  const { texts, codes } = distinctTexts(words.items);
  const stops = texts.map(isStopWord);
  return rewritten(words, (lists, token) => {
    if (stops[codes[token]]) return;
    lists.appendItem(words.items, token);
    lists.endToken();
  });
}

/** Leaves the stop words out of a list of tokens. The others keep their case and their order. */
export class StopWordsRemover extends Transformer<typeof params> {
  static readonly definition = { type: 'StopWordsRemover', params };

  protected steps(schema: Schema): ColumnStep[] {
    const { stopWords, caseSensitive, locale } = this.params;
    const folded = (word: string): string => (caseSensitive ? word : lowerCase(word, locale));
    const stops = new Set(stopWords.map(folded));
    const isStopWord = (word: string): boolean => stops.has(folded(word));
    return columnPairs(this.params).map((pair) =>
      tokenStep(schema, pair, 'strings', (column) => without(asTextLists(column), isStopWord)),
    );
  }
}
