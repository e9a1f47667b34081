import { quote } from '../../../core/errors.js';
import type { Column, TextColumn, TextListColumn } from '../../columns/column.js';
import { fieldOf, type ColumnType, type Schema } from '../../columns/schema.js';
import type { ColumnStep, StepRows } from '../../plan/step.js';

const MOST_BYTES_PER_UNIT = 3;
const LAST_ASCII = 0x7f;
/** Java's `\s`: the space, and the five controls from tab to carriage return. No other character has such a byte. */
const isBlank = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
const isCapital = (byte: number): boolean => byte >= 0x41 && byte <= 0x5a;
/** For each byte, what a word holds in its place. A blank has the ninth bit. */
const IN_WORDS = Uint16Array.from({ length: 256 }, (_, byte) =>
  isBlank(byte) ? 0x100 : isCapital(byte) ? byte + 0x20 : byte,
);
const encoder = new TextEncoder();

/** Builds a column of lists of tokens, row after row, with no object for each token. */
export class TokenLists {
  private readonly rowEnds: Int32Array;
  private tokenEnds: Int32Array;
  private bytes: Uint8Array;
  private rows = 0;
  private tokens = 0;
  private used = 0;

  constructor(rows: number, likelyBytes: number) {
    this.rowEnds = new Int32Array(rows + 1);
    this.tokenEnds = new Int32Array((likelyBytes >> 2) + 2);
    this.bytes = new Uint8Array(likelyBytes);
  }

  /** Adds UTF-8 to the token that is being written. */
  append(source: Uint8Array, start: number, end: number): void {
    const bytes = this.withRoomFor(end - start);
    let { used } = this;
    for (let at = start; at < end; at++) bytes[used++] = source[at];
    this.used = used;
  }

  appendItem({ offsets, bytes }: TextColumn, item: number): void {
    this.append(bytes, offsets[item], offsets[item + 1]);
  }

  appendText(text: string, start: number, end: number): void {
    const bytes = this.withRoomFor((end - start) * MOST_BYTES_PER_UNIT);
    let at = start;
    while (at < end && text.charCodeAt(at) <= LAST_ASCII) bytes[this.used++] = text.charCodeAt(at++);
    if (at < end) this.used += encoder.encodeInto(text.slice(at, end), bytes.subarray(this.used)).written;
  }

  /**
   * Writes the tokens between blanks, with A to Z made small, and says whether all of the bytes were ASCII. The loop has
   * no branch, as nothing predicts where a word ends.
   */
  appendWords(source: Uint8Array, start: number, end: number): boolean {
    const bytes = this.withRoomFor(end - start);
    const tokenEnds = this.withRoomForTokens(end - start + 1);
    let { used } = this;
    let token = this.tokens + 1;
    let bitsSeen = 0;
    for (let at = start; at < end; at++) {
      const written = IN_WORDS[source[at]];
      bitsSeen |= written;
      bytes[used] = written;
      tokenEnds[token] = used;
      token += written >> 8;
      used += 1 - (written >> 8);
    }
    tokenEnds[token] = this.used = used;
    this.tokens = token;
    return (bitsSeen & 0x80) === 0;
  }

  endToken(): void {
    this.withRoomForTokens(1)[++this.tokens] = this.used;
  }

  /** Takes back all that was written since the last row ended. */
  restartRow(): void {
    this.tokens = this.rowEnds[this.rows];
    this.used = this.tokenEnds[this.tokens];
  }

  /** Java's `split` leaves out the empty tokens at the end of a text. */
  dropTrailingEmpties(): void {
    while (this.tokens > this.rowEnds[this.rows] && this.tokenEnds[this.tokens - 1] === this.used)
      this.tokens--;
  }

  endRow(): void {
    this.rowEnds[++this.rows] = this.tokens;
  }

  finish(): TextListColumn {
    const offsets = this.tokenEnds.subarray(0, this.tokens + 1);
    const bytes = this.bytes.subarray(0, this.used);
    const items = { kind: 'text', length: this.tokens, offsets, bytes } as const;
    return { kind: 'textList', length: this.rows, offsets: this.rowEnds, items };
  }

  private withRoomForTokens(count: number): Int32Array {
    if (this.tokens + count >= this.tokenEnds.length) {
      const longer = new Int32Array(2 * (this.tokens + count));
      longer.set(this.tokenEnds);
      this.tokenEnds = longer;
    }
    return this.tokenEnds;
  }

  private withRoomFor(count: number): Uint8Array {
    if (this.used + count > this.bytes.length) {
      const longer = new Uint8Array(2 * (this.used + count));
      longer.set(this.bytes);
      this.bytes = longer;
    }
    return this.bytes;
  }
}

/** New lists from old. `write` is called at each old token, with the end of its row, and writes what that one gives. */
export function rewritten(
  { length, offsets, items }: TextListColumn,
  write: (lists: TokenLists, token: number, rowEnd: number) => void,
): TextListColumn {
  const lists = new TokenLists(length, items.offsets[items.length]);
  for (let row = 0; row < length; row++) {
    for (let token = offsets[row]; token < offsets[row + 1]; token++) write(lists, token, offsets[row + 1]);
    lists.endRow();
  }
  return lists.finish();
}

function failMissingItems(
  { length, offsets, items: { nulls } }: TextListColumn,
  name: string,
  fail: StepRows['fail'],
): void {
  const message = `column ${quote(name)} has a list with a missing item. Leave those out with array_compact.`;
  for (let row = 0; nulls && row < length; row++)
    if (nulls.subarray(offsets[row], offsets[row + 1]).includes(1)) fail(row, message);
}

/** As in Spark, a missing text or list is an error, and is not taken for an empty one. */
export function failMissingRows(column: Column, name: string, fail: StepRows['fail']): void {
  if (column.kind === 'textList') failMissingItems(column, name, fail);
  if (column.kind === 'number' || !column.nulls) return;
  const remedy = column.kind === 'text' ? 'Fill it with "" by fillna, or drop' : 'Drop';
  const message = `column ${quote(name)} is missing a value. ${remedy} such rows with dropna.`;
  column.nulls.forEach((isNull, row) => isNull && fail(row, message));
}

/** A step from a column of texts, or of lists of tokens, to lists of tokens. */
export function tokenStep(
  schema: Schema,
  { input, output }: { input: string; output: string },
  type: ColumnType,
  tokensOf: (column: Column, rows: StepRows) => TextListColumn,
): ColumnStep {
  return {
    inputs: [fieldOf(schema, input, [type]).name],
    outputs: [{ name: output, type: 'strings' }],
    run([column], rows) {
      failMissingRows(column, input, rows.fail);
      return [tokensOf(column, rows)];
    },
  };
}
