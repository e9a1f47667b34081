import { copyBytes } from '../bytes.js';

type View = Float64Array | Int32Array | Uint8Array;
type ViewType<Of> = new (buffer: ArrayBufferLike, offset: number, length: number) => Of;

const ALIGNMENT = 8;
/** Blocks differ a little in what they hold. */
const HEADROOM = 1.125;

/**
 * Holds a block's columns where every thread sees them, in a buffer that serves one block after another. A new buffer
 * for each would cost more in garbage collection and page faults than the parsing does.
 */
export class BlockMemory {
  private used = 0;

  constructor(public buffer = new SharedArrayBuffer(0)) {}

  /** A copy of the view. If the buffer is too small, a larger one takes its place, and earlier copies stay in the old. */
  keep<Of extends View>(view: Of): Of {
    const size = Math.ceil(view.byteLength / ALIGNMENT) * ALIGNMENT;
    if (this.used + size > this.buffer.byteLength) {
      this.buffer = new SharedArrayBuffer(Math.ceil(HEADROOM * (this.buffer.byteLength + this.used + size)));
      this.used = 0;
    }
    const copy = new (view.constructor as ViewType<Of>)(this.buffer, this.used, view.length);
    copyBytes(view, copy);
    this.used += size;
    return copy;
  }
}
