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
/** A column's buffer may be this much larger than its texts. */
const HEADROOM = 1.125;
const NO_BYTES: Buffer = Buffer.alloc(0);
const NO_OFFSETS = new Int32Array(1);

/** Row `i` is the UTF-8 from `starts[i]` to `ends[i]`. The bytes are valid UTF-8 from the first row to their end. */
export interface TextSlices {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** Short texts are compared as three words of four bytes, since a loop's end would be mispredicted. */
const PACKED_BYTES = 12;
/** Texts are copied two doubles at a time. No eight bytes of valid UTF-8 spell a NaN, whose bits could change. */
const COPIED_BYTES = 16;

export const wordsOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

function trimmed(bytes: Buffer, used: number): Buffer {
  const isSnug = bytes.length <= HEADROOM ** 2 * used;
  return isSnug ? bytes.fill(0, used).subarray(0, used) : Buffer.copyBytesFrom(bytes, 0, used);
}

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

  /** `size` is the bytes in the rows that are not missing. */
  addSlices(
    { bytes: source, starts, ends }: TextSlices,
    nulls: Uint8Array,
    count: number,
    size: number,
  ): void {
    const { offsets, rows } = this;
    const expected = Math.min(((this.used + size) * (offsets.length - 1)) / (rows + count), LONGEST_JOIN);
    const bytes = this.room(size + COPIED_BYTES, Math.ceil(HEADROOM * expected));
    const [from, to] = [wordsOf(source), wordsOf(bytes)];
    const lastPacked = source.length - COPIED_BYTES;
    let { used } = this;
    for (let row = 0; row < count; row++) {
      let at = starts[row];
      const end = ends[row];
      if (nulls[row]) (this.nulls ??= new Uint8Array(offsets.length - 1))[rows + row] = 1;
      else if (end > lastPacked) while (at < end) bytes[used++] = source[at++];
      else {
        // What is copied past a text's end is written over by the next.
        do {
          to.setFloat64(used, from.getFloat64(at, true), true);
          to.setFloat64(used + 8, from.getFloat64(at + 8, true), true);
          used += COPIED_BYTES;
          at += COPIED_BYTES;
        } while (at < end);
        used -= at - end;
      }
      offsets[rows + row + 1] = used;
    }
    this.used = used;
    this.rows += count;
  }

  finish(): TextColumn {
    const { rows: length, offsets, bytes, nulls, used } = this;
    this.bytes = NO_BYTES;
    this.nulls = undefined;
    return {
      kind: 'text',
      length,
      offsets,
      bytes: used === bytes.length ? bytes : trimmed(bytes, used),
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

  /** `expected` is a guess at the whole column's bytes. */
  private room(more: number, expected = 0): Buffer {
    const { bytes, used } = this;
    if (used + more <= bytes.length) return bytes;
    const isLast = this.rows + 2 === this.offsets.length;
    const ample = expected > used + more ? expected : 2 * (used + more) + this.offsets.length;
    this.bytes = Buffer.allocUnsafe(isLast ? used + more : ample);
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
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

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

function isAscii(bytes: Uint8Array): boolean {
  const [words, { length }] = [wordsOf(bytes), bytes];
  let [seen, at] = [0, 0];
  for (; at + 8 <= length; at += 8) seen |= words.getInt32(at, true) | words.getInt32(at + 4, true);
  for (; at < length; at++) seen |= bytes[at];
  return (seen & 0x80808080) === 0;
}

/** Some rows as they lie in the column, if they are all in ASCII. */
export function asciiSlices(
  { offsets, bytes }: TextColumn,
  first: number,
  end: number,
): TextSlices | undefined {
  const [from, to] = [offsets[first], offsets[end]];
  if (to - from > LONGEST_JOIN || !isAscii(bytes.subarray(from, to))) return undefined;
  return {
    bytes: bytes.subarray(0, to),
    starts: offsets.subarray(first, end),
    ends: offsets.subarray(first + 1, end + 1),
  };
}

/** For slices that are in order and in ASCII, as is all between them. */
export function decodeSlices({ bytes, starts, ends }: TextSlices, count: number, texts: unknown[]): void {
  const from = starts[0];
  const whole = asBuffer(bytes).toString('latin1', from, ends[count - 1]);
  for (let row = 0; row < count; row++) texts[row] = whole.slice(starts[row] - from, ends[row] - from);
}

export function textReader({ offsets, bytes, nulls }: TextColumn): (row: number) => string | null {
  const buffer = asBuffer(bytes);
  return (row) => (nulls?.[row] ? null : decode(buffer, offsets[row], offsets[row + 1]));
}

function sameBytes(bytes: Uint8Array, start: number, other: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[start + i] !== bytes[other + i]) return false;
  return true;
}

/** For each size of a short text, the bits of its three words that are its own. */
const WORD_MASKS = Int32Array.from({ length: 4 * (PACKED_BYTES + 1) }, (_, at) => {
  const kept = Math.min(4, Math.max(0, (at >> 2) - 4 * (at & 3)));
  return 2 ** (8 * kept) - 1;
});
const RECENT_BITS = 10;

/** Gives a row's place in `texts`, and adds its text if it is new. Rows are matched in an open-addressed table. */
function textCoder(column: TextColumn, texts: string[], codes: Int32Array): (row: number) => number {
  const { length, offsets, bytes } = column;
  const read = textReader(column);
  const shift = Math.clz32(length | 1) - 1;
  /** Counted from 1. */
  const firstRows = new Int32Array(2 ** (32 - shift));
  return (row) => {
    const start = offsets[row];
    const size = offsets[row + 1] - start;
    let hash = 0;
    for (let at = 0; at < size; at++) hash = Math.imul(hash + bytes[start + at] + 1, 0x9e3779b1);
    for (let place = hash >>> shift; ; place = (place + 1) & (firstRows.length - 1)) {
      const first = firstRows[place] - 1;
      if (first < 0) {
        firstRows[place] = row + 1;
        return texts.push(read(row) ?? '') - 1;
      }
      if (offsets[first + 1] - offsets[first] === size && sameBytes(bytes, start, offsets[first], size))
        return codes[first];
    }
  };
}

/** The short texts that were seen last in one call: three words, the size counted from 1, and the code. */
const recent = new Int32Array(5 << RECENT_BITS);

/**
 * A column's distinct texts, and each row's place among them (-1 if missing). Rows are matched on their bytes, so each
 * distinct text is decoded once.
 */
export function distinctTexts(column: TextColumn): { texts: string[]; codes: Int32Array } {
  const { length, offsets, bytes, nulls } = column;
  const texts: string[] = [];
  const codes = new Int32Array(length);
  const codeOf = textCoder(column, texts, codes);
  if (length < 2 ** RECENT_BITS) {
    for (let row = 0; row < length; row++) codes[row] = nulls?.[row] ? -1 : codeOf(row);
    return { texts, codes };
  }
  const [words, lastPacked] = [wordsOf(bytes), bytes.length - PACKED_BYTES];
  recent.fill(0);
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    const size = offsets[row + 1] - start;
    if (nulls?.[row]) codes[row] = -1;
    else if (size > PACKED_BYTES || start > lastPacked) codes[row] = codeOf(row);
    else {
      const a = words.getInt32(start, true) & WORD_MASKS[4 * size];
      const b = words.getInt32(start + 4, true) & WORD_MASKS[4 * size + 1];
      const c = words.getInt32(start + 8, true) & WORD_MASKS[4 * size + 2];
      const at = 5 * (Math.imul(a ^ Math.imul(b ^ (c << 3), 0x85ebca6b), 0x9e3779b1) >>> (32 - RECENT_BITS));
      if (recent[at] !== a || recent[at + 1] !== b || recent[at + 2] !== c || recent[at + 3] !== size + 1) {
        recent[at] = a;
        recent[at + 1] = b;
        recent[at + 2] = c;
        recent[at + 3] = size + 1;
        recent[at + 4] = codeOf(row);
      }
      codes[row] = recent[at + 4];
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
