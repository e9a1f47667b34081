import type { TextColumn } from './column.js';

export function nullsOf(values: readonly unknown[]): Uint8Array | undefined {
  if (!values.includes(null)) return undefined;
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) if (values[row] === null) nulls[row] = 1;
  return nulls;
}

const LONE_SURROGATE = /\p{Surrogate}/gu;

/** Up to this many characters, a loop is quicker than a call into Node. */
const SHORT_TEXT = 24;
const LONGEST_JOIN = 2 ** 28;

/** Undefined unless every character is ASCII, and so takes one byte. */
function asciiBytes(values: readonly (string | null)[], length: number): Uint8Array | undefined {
  if (length > LONGEST_JOIN) return undefined;
  const whole = values.length === 1 ? (values[0] ?? '') : values.join('');
  if (length > SHORT_TEXT)
    return Buffer.byteLength(whole) === length ? Buffer.from(whole, 'latin1') : undefined;
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) {
    if (whole.charCodeAt(at) > 0x7f) return undefined;
    bytes[at] = whole.charCodeAt(at);
  }
  return bytes;
}

/** UTF-8 cannot hold a lone surrogate. It becomes `?`, as on the JVM, so that such a text hashes as in Spark. */
export function textColumn(given: readonly (string | null)[]): TextColumn {
  const { length } = given;
  const offsets = new Int32Array(length + 1);
  let characters = 0;
  for (let row = 0; row < length; row++) offsets[row + 1] = characters += given[row]?.length ?? 0;
  const ascii = asciiBytes(given, characters);
  if (ascii) return { kind: 'text', length, offsets, bytes: ascii, nulls: nullsOf(given) };

  const values = given.map((value) => value && value.replace(LONE_SURROGATE, '?'));
  values.forEach((value, row) => (offsets[row + 1] = offsets[row] + Buffer.byteLength(value ?? '')));
  const bytes = Buffer.allocUnsafe(offsets[length]);
  values.forEach((value, row) => value && bytes.write(value, offsets[row]));
  return { kind: 'text', length, offsets, bytes, nulls: nullsOf(values) };
}

function decode(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= SHORT_TEXT) {
    let [text, at] = ['', start];
    while (at < end && bytes[at] <= 0x7f) text += String.fromCharCode(bytes[at++]);
    if (at === end) return text;
  }
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('utf8', start, end);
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
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return (row) => (nulls?.[row] ? null : buffer.toString('utf8', offsets[row], offsets[row + 1]));
}

function sameText({ offsets, bytes }: TextColumn, row: number, other: number): boolean {
  const length = offsets[row + 1] - offsets[row];
  if (length !== offsets[other + 1] - offsets[other]) return false;
  for (let i = 0; i < length; i++) if (bytes[offsets[row] + i] !== bytes[offsets[other] + i]) return false;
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
    let hash = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++)
      hash = Math.imul(hash + bytes[at] + 1, 0x9e3779b1);
    let place = hash >>> shift;
    while (firstRows[place] >= 0 && !sameText(column, row, firstRows[place])) {
      place = (place + 1) & (firstRows.length - 1);
    }
    if (firstRows[place] < 0) {
      firstRows[place] = row;
      codes[row] = texts.push(read(row) ?? '') - 1;
    } else {
      codes[row] = codes[firstRows[place]];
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
