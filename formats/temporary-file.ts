import { randomUUID } from 'node:crypto';
import { close, openSync, read, unlinkSync, writevSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { errorText, ServiceError } from '../core/errors.js';

const CHUNK_BYTES = 2 ** 20;

const readAt = promisify(read);

function release(descriptor: number): void {
  close(descriptor, () => undefined);
}

const unreachable = new FinalizationRegistry(release);

function failure(cause: unknown): ServiceError {
  return new ServiceError(
    `cannot keep data in a temporary file in ${tmpdir()} (${errorText(cause)}). Free some space there, or set TMPDIR to another folder.`,
    { cause },
  );
}

/** What is left of the pieces after their first `count` bytes. */
function without(pieces: readonly Uint8Array[], count: number): Uint8Array[] {
  let [first, skipped] = [0, count];
  while (first < pieces.length && pieces[first].length <= skipped) skipped -= pieces[first++].length;
  return pieces.slice(first).map((piece, place) => (place === 0 ? piece.subarray(skipped) : piece));
}

/**
 * A file that loses its name as soon as it is made. The system takes its space back when it is closed, when nothing
 * refers to it any more, or when the process ends in any way.
 */
export class TemporaryFile {
  private readonly descriptor: number;
  size = 0;

  constructor() {
    const path = join(tmpdir(), `millrace-${randomUUID()}`);
    try {
      this.descriptor = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
    } catch (error) {
      throw failure(error);
    }
    unreachable.register(this, this.descriptor, this);
  }

  append(bytes: Uint8Array | readonly Uint8Array[]): void {
    const pieces = bytes instanceof Uint8Array ? [bytes] : bytes;
    let end = this.size;
    try {
      for (let rest = without(pieces, 0); rest.length > 0;) {
        const written = writevSync(this.descriptor, rest, end);
        end += written;
        rest = without(rest, written);
      }
    } catch (error) {
      throw failure(error);
    }
    this.size = end;
  }

  /** The bytes come in a buffer of their own. */
  async read(position: number, length: number): Promise<Uint8Array> {
    const bytes = Buffer.allocUnsafeSlow(length);
    try {
      for (let done = 0; done < length;) {
        const { bytesRead } = await readAt(this.descriptor, bytes, done, length - done, position + done);
        if (bytesRead === 0) throw new Error('it ended early');
        done += bytesRead;
      }
    } catch (error) {
      throw failure(error);
    }
    return bytes;
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < this.size; at += CHUNK_BYTES)
      yield await this.read(at, Math.min(CHUNK_BYTES, this.size - at));
  }

  close(): void {
    if (unreachable.unregister(this)) release(this.descriptor);
  }
}
