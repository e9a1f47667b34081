import { isUtf8 } from 'node:buffer';

export const LF = 0x0a;
export const CR = 0x0d;

export function bufferOver({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** Where either side is shared memory, `set` copies a word or even a byte at a time. `fill` is one memcpy. */
export function copyBytes(from: ArrayBufferView, to: ArrayBufferView, at = 0): void {
  if (from.byteLength > 0) bufferOver(to).fill(bufferOver(from), at, at + from.byteLength);
}

/** The start of the next line, given the place of a line break. */
export function afterBreak(bytes: Uint8Array, at: number): number {
  return bytes[at] === CR && at + 1 < bytes.length && bytes[at + 1] === LF ? at + 2 : at + 1;
}

/** The place of the first line break from `at` on. There must be one. */
export function nextBreak(bytes: Uint8Array, start: number): number {
  let at = start;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

/** How many of the bytes are whole lines. A CR at the very end may yet be half of a CRLF. */
export function wholeLines(bytes: Uint8Array): number {
  let end = bytes.at(-1) === CR ? bytes.length - 1 : bytes.length;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return end;
}

export function endingInBreak(bytes: Buffer): Buffer {
  const last = bytes.at(-1) ?? LF;
  return last === LF || last === CR ? bytes : Buffer.concat([bytes, Uint8Array.of(LF)]);
}

/** Why the bytes are no text, if they are not. A zero byte is valid UTF-8, but marks a binary or damaged file. */
export function whyNoText(bytes: Buffer): string | undefined {
  if (bytes.includes(0))
    return 'it holds a zero byte, which text does not. Remove it, or set encoding if the file is UTF-16.';
  if (isUtf8(bytes)) return undefined;
  return 'it holds bytes that are not in the encoding of the rest. Correct them, or set encoding, as to windows-1252 or gbk.';
}
