import type { TextColumn } from './column.js';

export function nullsOf(values: readonly unknown[]): Uint8Array | undefined {
  return values.includes(null) ? Uint8Array.from(values, (value) => Number(value === null)) : undefined;
}

const LONE_SURROGATE = /\p{Surrogate}/gu;

/** UTF-8 cannot hold a lone surrogate. It becomes `?`, as on the JVM, so that such a text hashes as in Spark. */
export function textColumn(given: readonly (string | null)[]): TextColumn {
  const values = given.map((value) => value && value.replace(LONE_SURROGATE, '?'));
  const offsets = new Int32Array(values.length + 1);
  values.forEach((value, row) => (offsets[row + 1] = offsets[row] + Buffer.byteLength(value ?? '')));
  const bytes = Buffer.allocUnsafe(offsets[values.length]);
  values.forEach((value, row) => value && bytes.write(value, offsets[row]));
  return { kind: 'text', length: values.length, offsets, bytes, nulls: nullsOf(values) };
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
