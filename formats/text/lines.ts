import { afterBreak, endingInBreak, nextBreak, whyNoText, wholeLines } from '../bytes.js';
import { MOST_RECORD_BYTES, recordTooLong } from '../limits.js';
import type { TextInput } from './text-input.js';

const BLOCK_BYTES = 2 ** 18;

/** Whole lines. They end with a line break, so a scanner needs no bounds check within a line. */
export interface LineBlock {
  readonly bytes: Buffer;
  readonly isLast: boolean;
  /** The next line is past the limit. Only the reader knows its number. */
  readonly isBeforeLongLine?: boolean;
}

export interface Cutting {
  readonly size: number;
  /** How many bytes at the start to leave out. */
  readonly skipped?: number;
  /** A block is overwritten when so many more have been given. New buffers would keep the garbage collector busy. */
  readonly lifetime?: number;
}

/** Cuts text into blocks of about `size` bytes, in memory that threads can share. */
export async function* lineBlocksOf(
  chunks: AsyncIterable<Uint8Array>,
  { size, skipped = 0, lifetime = 1 }: Cutting,
): AsyncGenerator<LineBlock> {
  const used: Buffer[] = [];
  let window: Buffer = Buffer.alloc(0);
  let held = 0;
  let at = skipped;
  for await (const chunk of chunks) {
    while (at < chunk.length) {
      // A small file needs no more than its size, and a long line doubles the window, which keeps the time linear.
      if (held === window.length)
        window = holding(
          window,
          Math.min(MOST_RECORD_BYTES, Math.max(2 * held, Math.min(size, 2 * chunk.length))),
        );
      const piece = chunk.subarray(at, at + window.length - held);
      // `set` copies to shared memory a byte at a time unless both sides are aligned alike.
      window.fill(piece, held, held + piece.length);
      held += piece.length;
      at += piece.length;
      const end = held === window.length && held >= size ? wholeLines(window) : 0;
      if (held - end === MOST_RECORD_BYTES) {
        yield { bytes: Buffer.alloc(0), isLast: false, isBeforeLongLine: true };
        return;
      }
      if (end === 0) continue;
      yield { bytes: window.subarray(0, end), isLast: false };
      const rest = window.subarray(end);
      const free = used.push(window) > lifetime ? used.shift() : undefined;
      window = holding(rest, Math.max(size, Math.min(MOST_RECORD_BYTES, 2 * rest.length)), free);
      held = rest.length;
    }
    at -= chunk.length;
  }
  yield { bytes: endingInBreak(window.subarray(0, held)), isLast: true };
}

/** A buffer of that size that starts with the bytes. */
function holding(bytes: Buffer, size: number, free?: Buffer): Buffer {
  const isReusable = free !== undefined && free.buffer.byteLength >= size;
  const window = Buffer.from(isReusable ? free.buffer : new SharedArrayBuffer(size), 0, size);
  window.set(bytes);
  return window;
}

/** A line, or an item of a JSON array. */
export interface TextRecord {
  readonly line: number;
  readonly text: string;
  /** Why it cannot be parsed at all. */
  readonly flaw?: string;
}

/** The lines that are not blank, after the first `skipRows`. */
export async function* linesOf(input: TextInput, skipRows = 0): AsyncGenerator<TextRecord[]> {
  let line = 1;
  for await (const { bytes, isBeforeLongLine } of lineBlocksOf(input.chunks(), { size: BLOCK_BYTES })) {
    const isSound = whyNoText(bytes) === undefined;
    const records: TextRecord[] = [];
    for (let at = 0; at < bytes.length; line++) {
      const end = nextBreak(bytes, at);
      const text = bytes.toString('utf8', at, end);
      if (line > skipRows && text.trim() !== '')
        records.push({ line, text, flaw: isSound ? undefined : whyNoText(bytes.subarray(at, end)) });
      at = afterBreak(bytes, end);
    }
    yield records;
    if (isBeforeLongLine) throw recordTooLong(line);
  }
}
