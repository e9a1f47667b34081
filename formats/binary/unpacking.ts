/* Limits on what a small file may turn into, and the error for one that its library cannot decode. */
import { getHeapStatistics } from 'node:v8';
import { errorText, escapeControls, InputError, ServiceError, SetupError } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';

/** Any file may unpack to this much. Past it, the ratio counts. */
const FREE_BYTES = 256 * 2 ** 20;
/** Tables compress from 3 to 50 times. */
const MOST_RATIO = 250;
/** For what must be decoded in one piece: a page or a column chunk, a record batch, a workbook. */
const MOST_PIECE_BYTES = 2 ** 30;

/** A library that decodes to JavaScript values holds a few copies of them at once. */
const HEAP_SHARE = 1 / 4;

const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20).toLocaleString('en')} MB`;

export function checkPiece(what: string, bytes: number, remedy: string, most = MOST_PIECE_BYTES): void {
  if (bytes <= most) return;
  throw new InputError(
    `${what} unpacks to ${megabytes(bytes)}, and the limit is ${megabytes(most)}. ${remedy}`,
  );
}

/** For a piece that is decoded on the heap, which ends the process with no message once it is full. */
export function checkHeapPiece(what: string, bytes: number, remedy: string, most?: number): void {
  checkPiece(what, bytes, remedy, most);
  const room = HEAP_SHARE * getHeapStatistics().heap_size_limit;
  checkPiece(what, bytes, `${remedy} Or raise --max-old-space-size in NODE_OPTIONS.`, room);
}

/** Counts what is unpacked, and refuses it once it is both large and out of all proportion to the file. */
export class Unpacking {
  private bytes = 0;

  constructor(
    private readonly packedBytes: () => number,
    private readonly remedy: string,
  ) {}

  add(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes <= Math.max(FREE_BYTES, MOST_RATIO * this.packedBytes())) return;
    throw new InputError(
      `it unpacks to over ${megabytes(FREE_BYTES)} and over ${MOST_RATIO} times its size. ${this.remedy}`,
    );
  }
}

/** Errors of our own already say what to do, and pass through. */
export function damaged(format: string, error: unknown): Error {
  rethrowOutOfMemory(error);
  if (error instanceof InputError || error instanceof ServiceError || error instanceof SetupError)
    return error;
  return new InputError(
    `it starts as ${format}, but is damaged or cut short (${escapeControls(errorText(error))}). Copy or write it again.`,
  );
}
