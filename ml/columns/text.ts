import type { TextColumn, TextListColumn } from './column.js';

export function nullsOf(values: readonly unknown[]): Uint8Array | undefined {
  if (!values.includes(null)) return undefined;
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) if (values[row] === null) nulls[row] = 1;
  return nulls;
}

const LONE_SURROGATE = /\p{Surrogate}/gu;

/** Up to these many characters, a loop decodes or encodes faster than a call into Node. */
const SHORT_TEXT = 6;
const SHORT_ASCII = 48;
const LONGEST_JOIN = 2 ** 28;
const NO_BYTES: Buffer = Buffer.alloc(0);
const NO_OFFSETS = new Int32Array(1);

/** Makes text columns, one after another, a row at a time. */
export class TextBuilder {
  /** In bytes. */
  used = 0;
  private rows = 0;
  private offsets = NO_OFFSETS;
  private bytes = NO_BYTES;
  private nulls: Uint8Array | undefined = undefined;

  start(rows: number): this {
    this.offsets = new Int32Array(rows + 1);
    this.used = this.rows = 0;
    return this;
  }

  /** UTF-8 cannot hold a lone surrogate. It becomes `?`, as on the JVM, so that such a text hashes as in Spark. */
  add(text: string | null): void {
    if (text === null) (this.nulls ??= new Uint8Array(this.offsets.length - 1))[this.rows] = 1;
    else if (text.length > SHORT_ASCII || !this.addAscii(text)) {
      const whole = text.replace(LONE_SURROGATE, '?');
      this.used += this.room(Buffer.byteLength(whole)).write(whole, this.used);
    }
    this.offsets[++this.rows] = this.used;
  }

  finish(): TextColumn {
    const { rows: length, offsets, bytes, nulls, used } = this;
    this.bytes = NO_BYTES;
    this.nulls = undefined;
    return {
      kind: 'text',
      length,
      offsets,
      bytes: used === bytes.length ? bytes : Buffer.copyBytesFrom(bytes, 0, used),
      nulls,
    };
  }

  private addAscii(text: string): boolean {
    const { length } = text;
    const [bytes, start] = [this.room(length), this.used];
    let seen = 0;
    for (let at = 0; at < length; at++) seen |= bytes[start + at] = text.charCodeAt(at);
    if (seen <= 0x7f) this.used += length;
    return seen <= 0x7f;
  }

  private room(more: number): Buffer {
    const { bytes, used } = this;
    if (used + more <= bytes.length) return bytes;
    const isLast = this.rows + 2 === this.offsets.length;
    this.bytes = Buffer.allocUnsafe(isLast ? used + more : 2 * (used + more) + this.offsets.length);
    if (used > 0) this.bytes.set(bytes);
    return this.bytes;
  }
}

export function textColumn(values: readonly (string | null)[]): TextColumn {
  const builder = new TextBuilder().start(values.length);
  for (const value of values) builder.add(value);
  return builder.finish();
}

export function textListColumn(lists: readonly (readonly (string | null)[] | null)[]): TextListColumn {
  const offsets = new Int32Array(lists.length + 1);
  lists.forEach((list, row) => (offsets[row + 1] = offsets[row] + (list?.length ?? 0)));
  const items = textColumn(lists.flatMap((list) => list ?? []));
  return { kind: 'textList', length: lists.length, offsets, items, nulls: nullsOf(lists) };
}

const asBuffer = (bytes: Uint8Array): Buffer =>
  bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function decode(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= SHORT_TEXT) {
    let [text, at] = ['', start];
    while (at < end && bytes[at] <= 0x7f) text += String.fromCharCode(bytes[at++]);
    if (at === end) return text;
  }
  return asBuffer(bytes).toString('utf8', start, end);
}

/** Some rows, decoded at once. They may be slices of one string, so whoever keeps one keeps them all. */
export function decodeTexts(column: TextColumn, first = 0, end = column.length): (string | null)[] {
  const { offsets, bytes, nulls } = column;
  const [from, to] = [offsets[first], offsets[end]];
  const whole = to - from > LONGEST_JOIN ? '' : decode(bytes, from, to);
  const read = whole.length === to - from ? undefined : textReader(column);
  const texts = new Array<string | null>(end - first);
  for (let row = first; row < end; row++)
    texts[row - first] = read
      ? read(row)
      : nulls?.[row]
        ? null
        : whole.slice(offsets[row] - from, offsets[row + 1] - from);
  return texts;
}

export function textReader({ offsets, bytes, nulls }: TextColumn): (row: number) => string | null {
  const buffer = asBuffer(bytes);
  return (row) => (nulls?.[row] ? null : decode(buffer, offsets[row], offsets[row + 1]));
}

function sameBytes(bytes: Uint8Array, start: number, other: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[start + i] !== bytes[other + i]) return false;
  return true;
}

/**
 * A column's distinct texts, and each row's place among them (-1 if missing). Rows are matched on their bytes in an
 * open-addressed table, so each distinct text is decoded once.
 */
export function distinctTexts(column: TextColumn): { texts: string[]; codes: Int32Array } {
  const { length, offsets, bytes, nulls } = column;
  const read = textReader(column);
  const texts: string[] = [];
  const codes = new Int32Array(length);
  const shift = Math.clz32(length | 1) - 1;
  const firstRows = new Int32Array(2 ** (32 - shift)).fill(-1);
  for (let row = 0; row < length; row++) {
    if (nulls?.[row]) {
      codes[row] = -1;
      continue;
    }
    const start = offsets[row];
    const size = offsets[row + 1] - start;
    let hash = 0;
    for (let at = 0; at < size; at++) hash = Math.imul(hash + bytes[start + at] + 1, 0x9e3779b1);
    for (let place = hash >>> shift; ; place = (place + 1) & (firstRows.length - 1)) {
      const first = firstRows[place];
      if (first < 0) {
        firstRows[place] = row;
        codes[row] = texts.push(read(row) ?? '') - 1;
        break;
      }
      if (offsets[first + 1] - offsets[first] === size && sameBytes(bytes, start, offsets[first], size)) {
        codes[row] = codes[first];
        break;
      }
    }
  }
  return { texts, codes };
}

/** Orders texts by code point, as Spark does. JavaScript's `<` goes by UTF-16 unit, which misplaces emoji. */
export function compareTexts(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}
