/*
 * Turns a file's bytes into UTF-8 with no byte-order mark. ASCII reads alike in UTF-8 and in the code pages, so the
 * encoding of an unmarked file stays open until its first other byte, however late that comes.
 */
import { isAscii, isUtf8 } from 'node:buffer';
import { InputError, quote } from '../../core/errors.js';
import { refuseBinary, refuseOtherFormats } from '../detect.js';

const SAMPLE_BYTES = 2 ** 16;
const WORD_BYTES = 32;
const MOST_BYTES_AT_ONCE = 2 ** 20;
const UTF8 = /^utf-?8(-sig|-bom)?$/i;
const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;
/** Characters that no language sets alone. Their UTF-8 is the GBK of words such as 元 and 台. */
const LONE_RARITY = /(?<![A-Za-z\x80-\uffff])[\u0180-\u036f\u0460-\u05cf](?![A-Za-z\x80-\uffff])/g;
const REPLACEMENT = Buffer.from('\ufffd');

/** A source's chunks, with a look at what comes next. */
class Chunks {
  private readonly waiting: Uint8Array[] = [];

  constructor(private readonly source: AsyncIterator<Uint8Array>) {}

  async next(): Promise<Uint8Array | undefined> {
    const chunk = this.waiting.shift() ?? ((await this.source.next()).value as Uint8Array | undefined);
    if (!chunk || chunk.length <= MOST_BYTES_AT_ONCE) return chunk;
    this.putBack(chunk.subarray(MOST_BYTES_AT_ONCE));
    return chunk.subarray(0, MOST_BYTES_AT_ONCE);
  }

  putBack(chunk: Uint8Array): void {
    this.waiting.unshift(chunk);
  }

  async sample(): Promise<Buffer> {
    const taken: Uint8Array[] = [];
    for (let size = 0, chunk; size < SAMPLE_BYTES && (chunk = await this.next()); size += chunk.length)
      taken.push(chunk);
    const joined = Buffer.concat(taken);
    this.putBack(joined);
    return joined.subarray(0, SAMPLE_BYTES);
  }
}

/** In UTF-16, each delimiter, digit and line break has a zero byte, always on the same side. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let at = sample.indexOf(0); at >= 0; at = sample.indexOf(0, at + 1)) zeros[at % 2]++;
  const [fewer, more] = zeros.toSorted((a, b) => a - b);
  if (more < Math.max(2, sample.length / 50, 4 * fewer)) return undefined;
  const isLittle = zeros[1] === more;
  if (sample.includes('\n') && !sample.includes(isLittle ? '\n\0' : '\0\n')) return undefined;
  return isLittle ? 'utf-16le' : 'utf-16be';
}

async function doubtOfUtf8(sample: Buffer): Promise<string | undefined> {
  const text = sample.toString();
  const rarities = text.match(LONE_RARITY);
  // Each takes two bytes, so this says whether all else is ASCII.
  if (rarities?.length !== sample.length - text.length) return undefined;
  const word = Buffer.from(rarities[0]).toString('latin1');
  return (await import('./code-pages.js')).doubtOf('utf-8', { encoding: 'gbk', word });
}

async function detectFrom(sample: Buffer): Promise<{ encoding: string; warning?: string }> {
  // A full sample may end within a character.
  const end = sample.findLastIndex((byte) => byte < 0x80 || byte >= 0xc0);
  const whole = sample.length < SAMPLE_BYTES ? sample : sample.subarray(0, end);
  if (whole.includes(0)) return { encoding: 'utf-8' };
  if (isUtf8(whole)) return { encoding: 'utf-8', warning: await doubtOfUtf8(whole) };
  return (await import('./code-pages.js')).detectCodePage(whole);
}

/** Makes what could not be decoded invalid as UTF-8, so that its line is reported as any other bad line is. */
function spoilReplacements(bytes: Buffer): Buffer {
  for (let at = bytes.indexOf(REPLACEMENT); at >= 0; at = bytes.indexOf(REPLACEMENT, at)) bytes[at] = 0xff;
  return bytes;
}

export class Decoder {
  /** The given encoding, or the one that was found. Absent while the text has been ASCII. */
  encoding: string | undefined;
  /** Set if the text could as well be in another. */
  warning: string | undefined;
  bytesRead = 0;

  constructor(private readonly given: string | undefined) {}

  async *decode(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    const source = bytes[Symbol.asyncIterator]();
    try {
      const chunks = new Chunks(source);
      await this.readMark(chunks);
      if (this.encoding === undefined) yield* this.whileAscii(chunks);
      if (UTF8.test(this.encoding ?? 'utf-8')) yield* this.rest(chunks);
      else yield* this.transcode(chunks, this.encoding ?? '');
    } finally {
      await source.return?.();
    }
  }

  /** A mark outranks the option, so that one setting can serve a folder of old and new files. */
  private async readMark(chunks: Chunks): Promise<void> {
    const sample = await chunks.sample();
    refuseOtherFormats(sample);
    const [mark = '', marked] = MARKS.find(([hex]) => sample.toString('hex', 0, 4).startsWith(hex)) ?? [];
    this.encoding = marked ?? this.given ?? unmarkedUtf16(sample);
    if (this.encoding === undefined) refuseBinary(sample);
    this.bytesRead = mark.length / 2;
    chunks.putBack((await chunks.next())?.subarray(this.bytesRead) ?? sample);
  }

  private async *whileAscii(chunks: Chunks): AsyncGenerator<Uint8Array> {
    // The letters before the first other byte say much about the encoding.
    let last = Buffer.alloc(0);
    for (let chunk; (chunk = await chunks.next());) {
      const length = isAscii(chunk) ? chunk.length : chunk.findIndex((byte) => byte >= 0x80);
      this.bytesRead += length;
      yield chunk.subarray(0, length);
      last = Buffer.concat([last, chunk.subarray(Math.max(0, length - WORD_BYTES), length)]).subarray(
        -WORD_BYTES,
      );
      if (length === chunk.length) continue;
      chunks.putBack(chunk.subarray(length));
      const found = await detectFrom(Buffer.concat([last, await chunks.sample()]));
      [this.encoding, this.warning] = [found.encoding, found.warning];
      return;
    }
  }

  private async *rest(chunks: Chunks): AsyncGenerator<Uint8Array> {
    for (let chunk; (chunk = await chunks.next());) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }

  private async *transcode(chunks: Chunks, encoding: string): AsyncGenerator<Uint8Array> {
    const { default: iconv } = await import('iconv-lite');
    const unknown = `encoding cannot be ${quote(encoding)}. Give a name such as utf-8, windows-1252, gbk or shift_jis.`;
    if (!iconv.encodingExists(encoding)) throw new InputError(unknown);
    // Files that are called GBK often use its superset.
    const decoder = iconv.getDecoder(/^gb/i.test(encoding) ? 'gb18030' : encoding);
    const isUnicode = /^utf/i.test(encoding);
    const encoded = (text = ''): Buffer =>
      isUnicode ? Buffer.from(text) : spoilReplacements(Buffer.from(text));
    let half = '';
    for await (const chunk of this.rest(chunks)) {
      const text = half + decoder.write(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
      // A chunk may end between the two halves of a surrogate pair.
      half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      yield encoded(text.slice(0, text.length - half.length));
    }
    yield encoded(half + (decoder.end() ?? ''));
  }
}
