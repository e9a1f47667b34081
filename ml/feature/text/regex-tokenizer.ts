import { z } from 'zod';
import { InputError, quote } from '../../../core/errors.js';
import { asText, type TextColumn, type TextListColumn } from '../../columns/column.js';
import type { Schema } from '../../columns/schema.js';
import { textReader } from '../../columns/text.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { Transformer } from '../../pipeline/transformer.js';
import type { ColumnStep, StepRows } from '../../plan/step.js';
import type { PatternMatch } from '../../regex/backtracker.js';
import { JavaPattern, PatternBudgetError } from '../../regex/java-pattern.js';
import { parsePattern } from '../../regex/pattern-parser.js';
import { lowerCase } from '../../spelling/lower-case.js';
import { TokenLists, tokenStep } from './token-lists.js';

function checkPattern(pattern: string, context: z.RefinementCtx): void {
  try {
    parsePattern(pattern);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    context.addIssue(error.message);
  }
}

const params = z.strictObject({
  inputCol,
  outputCol,
  pattern: z
    .string()
    .superRefine(checkPattern)
    .default('\\s+')
    .describe("A regular expression, in Java's syntax."),
  gaps: z
    .boolean()
    .default(true)
    .describe('Whether the pattern matches what parts the tokens, or the tokens.'),
  minTokenLength: z.int().min(0).default(1).describe('Tokens of fewer UTF-16 units are left out.'),
  toLowercase: z
    .boolean()
    .default(true)
    .describe('Whether the text is made lower case before it is matched.'),
});

/** Cuts a text where a pattern matches, or takes the matches for its tokens. */
export class RegexTokenizer extends Transformer<typeof params> {
  static readonly definition = { type: 'RegexTokenizer', params };

  protected steps(schema: Schema): ColumnStep[] {
    const { inputCol: input, outputCol: output } = this.params;
    const pattern = new JavaPattern(this.params.pattern);
    return [
      tokenStep(schema, { input, output }, 'string', (column, rows) =>
        this.tokenize(asText(column), pattern, rows),
      ),
    ];
  }

  private tokenize(column: TextColumn, pattern: JavaPattern, rows: StepRows): TextListColumn {
    const { gaps, minTokenLength, toLowercase } = this.params;
    const read = textReader(column);
    const lists = new TokenLists(column.length, column.offsets[column.length] - column.offsets[0]);
    let text = '';
    let gapEnd = 0;
    const add = (start: number, end: number): void => {
      if (end - start < minTokenLength) return;
      lists.appendText(text, start, end);
      lists.endToken();
    };
    const addBeforeGap = (start: number, end: number): void => {
      // In Java, an empty match at the very start parts nothing.
      if (end > 0) add(gapEnd, start);
      gapEnd = end;
    };
    const visit = (match: PatternMatch): void =>
      (gaps ? addBeforeGap : add)(match.index, match.index + match[0].length);
    for (let row = 0; row < column.length; row++) {
      text = toLowercase ? lowerCase(read(row) ?? '') : (read(row) ?? '');
      gapEnd = 0;
      try {
        pattern.forEachMatch(text, visit);
      } catch (error) {
        if (!(error instanceof PatternBudgetError)) throw error;
        rows.fail(row, `column ${quote(this.params.inputCol)}: ${error.message}`);
      }
      if (gaps) add(gapEnd, text.length);
      if (gapEnd > 0) lists.dropTrailingEmpties();
      lists.endRow();
    }
    return lists.finish();
  }
}
