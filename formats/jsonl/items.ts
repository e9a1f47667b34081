/*
 * Finds the items of a JSON array, or objects that follow each other over many lines, without holding the file. Only
 * brackets and strings are followed here. JSON.parse judges each item.
 */
import { CR, LF, whyNoText } from '../bytes.js';
import { lineError, MOST_RECORD_BYTES, recordTooLong } from '../limits.js';
import type { TextRecord } from '../text/lines.js';
import type { TextInput } from '../text/text-input.js';

const [SPACE, QUOTE, COMMA, BACKSLASH] = Buffer.from(' ",\\');
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');

/** Follows how deep a JSON text is, a byte at a time. */
export class Nesting {
  depth = 0;
  isInText = false;
  private isEscaped = false;

  step(byte: number): void {
    if (this.isEscaped) this.isEscaped = false;
    else if (byte === QUOTE) this.isInText = !this.isInText;
    else if (this.isInText) this.isEscaped = byte === BACKSLASH;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) this.depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) this.depth--;
  }
}

class ItemFinder {
  private line = 1;
  private last = 0;
  private isInList = false;
  /** The item that has begun: its line, and its bytes in earlier chunks. */
  private item?: { line: number; pieces: Uint8Array[]; size: number; nesting: Nesting };

  constructor(private readonly skipRows: number) {}

  push(chunk: Uint8Array): TextRecord[] {
    const records: TextRecord[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === CR || (byte === LF && this.last !== CR)) this.line++;
      this.last = byte;
      const nesting = this.item?.nesting;
      if (nesting && (nesting.depth > 0 || nesting.isInText || !isBetweenItems(byte))) {
        nesting.step(byte);
        if (byte === CLOSE_OBJECT && nesting.depth === 0 && !nesting.isInText)
          this.end(chunk.subarray(start, at + 1), records);
        continue;
      }
      this.end(chunk.subarray(start, at), records);
      if (this.line > this.skipRows && this.begins(byte)) start = at;
    }
    if (this.item) {
      this.item.pieces.push(chunk.subarray(start));
      if ((this.item.size += chunk.length - start) >= MOST_RECORD_BYTES) throw recordTooLong(this.item.line);
    }
    return records;
  }

  finish(): TextRecord[] {
    // A download that broke off between two items would otherwise pass for a whole file.
    if (this.isInList) {
      const cause =
        'the JSON array is never closed, so the file may be cut short. Get it again, or close what is open.';
      throw lineError(this.item?.line ?? this.line, cause);
    }
    const records: TextRecord[] = [];
    this.end(new Uint8Array(), records);
    return records;
  }

  private begins(byte: number): boolean {
    if (byte === (this.isInList ? CLOSE_LIST : OPEN_LIST)) this.isInList = !this.isInList;
    else if (byte > SPACE && byte !== COMMA) {
      this.item = { line: this.line, pieces: [], size: 0, nesting: new Nesting() };
      this.item.nesting.step(byte);
    }
    return this.item !== undefined;
  }

  private end(lastPiece: Uint8Array, records: TextRecord[]): void {
    if (!this.item) return;
    const bytes = Buffer.concat([...this.item.pieces, lastPiece]);
    records.push({ line: this.item.line, text: bytes.toString(), flaw: whyNoText(bytes) });
    this.item = undefined;
  }
}

function isBetweenItems(byte: number): boolean {
  return byte === LF || byte === CR || byte === COMMA || byte === CLOSE_LIST;
}

export async function* itemsOf(input: TextInput, skipRows = 0): AsyncGenerator<TextRecord[]> {
  const finder = new ItemFinder(skipRows);
  for await (const chunk of input.chunks()) yield finder.push(chunk);
  yield finder.finish();
}
