import { copyBytes } from '../bytes.js';
import { ALIGNMENT, MAGIC, type ArrowArray, type RecordBatch } from './array.js';
import { batchHeader, footer, schemaHeader, type BatchPlace, type KeyValues, type Pair } from './metadata.js';

const NOTHING = new Uint8Array();
const PADDING = new Uint8Array(ALIGNMENT);
/** Comes before the length of each message. A length of 0 ends the messages. */
const CONTINUATION = -1;

const padded = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

function depthFirst(array: ArrowArray): ArrowArray[] {
  return [array, ...array.children.flatMap(depthFirst)];
}

/** Writes an Arrow IPC file. Every batch must have the types of the first, and there must be one. */
export class ArrowFileWriter {
  private readonly pieces: ArrayBufferView[] = [];
  private readonly batches: BatchPlace[] = [];
  private latest: readonly ArrowArray[] = [];
  private size = 0;

  /** The footer has the schema. The standard puts it first too, for those who read a file from its start. */
  constructor(
    private readonly options: { readonly startsWithSchema?: boolean; readonly metadata?: KeyValues } = {},
  ) {
    this.writePadded(MAGIC);
  }

  /** The batch's buffers must stay as they are until the next `take`. */
  add(batch: RecordBatch): this {
    if (this.options.startsWithSchema && this.batches.length === 0)
      this.writeMessage(schemaHeader(batch.arrays, this.options.metadata));
    this.latest = batch.arrays;
    const arrays = batch.arrays.flatMap(depthFirst);
    const buffers = arrays.flatMap(({ nullCount, nullBitmap = NOTHING, buffers: own }) => [
      nullCount > 0 ? nullBitmap : NOTHING,
      ...own,
    ]);
    let bodyBytes = 0;
    const regions = buffers.map(({ byteLength }): Pair => {
      const start = bodyBytes;
      bodyBytes += padded(byteLength);
      return [start, bodyBytes - start];
    });
    const nodes = arrays.map(({ length, nullCount }): Pair => [length, nullCount]);
    const header = batchHeader(batch.rows, nodes, regions, bodyBytes);

    const offset = this.size;
    this.writeMessage(header);
    this.batches.push({ offset, headerBytes: this.size - offset, bodyBytes });
    for (const buffer of buffers) this.writePadded(buffer);
    return this;
  }

  finish(): this {
    const index = footer(this.latest, this.batches, this.options.metadata);
    for (const piece of [Int32Array.of(CONTINUATION, 0), index, Int32Array.of(index.length), MAGIC])
      this.write(piece);
    return this;
  }

  /** The file's bytes since the last call, in a buffer of their own, and so aligned. */
  take(): Uint8Array {
    // Every byte is about to be set, so the buffer need not be zeroed.
    const { buffer } = Buffer.allocUnsafeSlow(this.pieces.reduce((sum, piece) => sum + piece.byteLength, 0));
    const bytes = new Uint8Array(buffer);
    let at = 0;
    for (const piece of this.pieces.splice(0)) {
      copyBytes(piece, bytes, at);
      at += piece.byteLength;
    }
    return bytes;
  }

  private writeMessage(header: Uint8Array): void {
    this.write(Int32Array.of(CONTINUATION, padded(header.length)));
    this.writePadded(header);
  }

  private write(piece: ArrayBufferView): void {
    if (piece.byteLength > 0) this.pieces.push(piece);
    this.size += piece.byteLength;
  }

  private writePadded(piece: ArrayBufferView): void {
    this.write(piece);
    this.write(PADDING.subarray(0, padded(this.size) - this.size));
  }
}
