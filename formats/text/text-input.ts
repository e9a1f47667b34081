import { setImmediate } from 'node:timers/promises';
import type { ByteSource } from '../../infra/object-store/open-store.js';
import type { ReadContext } from '../reading.js';
import { Decoder } from './decoder.js';

export const HEAD_BYTES = 2 ** 16;

export interface Head {
  readonly bytes: Buffer;
  readonly isWholeFile: boolean;
}

type Rewriting = (chunks: AsyncIterable<Uint8Array>) => AsyncGenerator<Uint8Array, void>;

/** A file as UTF-8. The first pass carries on from what `head` has seen, so looking costs no extra read. */
export class TextInput {
  private readonly decoder: Decoder;
  private seen: Uint8Array[] = [];
  private unseen: AsyncGenerator<Uint8Array, void> | undefined;
  private isAllSeen = false;
  private rewriting: Rewriting | undefined;

  constructor(
    private readonly source: ByteSource,
    private readonly reading: ReadContext,
  ) {
    this.decoder = new Decoder(reading.options.encoding);
  }

  get name(): string {
    return this.source.name;
  }

  get encoding(): string {
    return this.decoder.encoding ?? 'utf-8';
  }

  get encodingWarning(): string | undefined {
    return this.decoder.warning;
  }

  /** The first bytes. How many does not depend on the size of the source's chunks. */
  async head(most = HEAD_BYTES): Promise<Head> {
    this.reading.signal?.throwIfAborted();
    if (!this.unseen && !this.isAllSeen) [this.seen, this.unseen] = [[], this.open()];
    let size = this.seen.reduce((sum, { length }) => sum + length, 0);
    while (size <= most && this.unseen && !this.isAllSeen) {
      const next = await this.unseen.next();
      if (next.done) this.isAllSeen = true;
      else size += this.seen[this.seen.push(next.value) - 1].length;
    }
    return { bytes: Buffer.concat(this.seen, Math.min(size, most)), isWholeFile: size <= most };
  }

  /** One pass over the text. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    if (this.isAllSeen) return yield* this.seen;
    const [seen, rest] = this.unseen ? [this.seen, this.unseen] : [[], this.open()];
    [this.seen, this.unseen] = [[], undefined];
    try {
      yield* seen;
      yield* rest;
    } finally {
      await rest.return();
    }
  }

  /** Reports progress, and lets heartbeats and cancellations have the event loop. */
  async pause(rows: number): Promise<void> {
    this.reading.onProgress?.({ bytes: this.decoder.bytesRead, rows });
    await setImmediate();
    this.reading.signal?.throwIfAborted();
  }

  /** Starts again, with the text as `rewriting` leaves it. */
  async rewrite(rewriting: Rewriting): Promise<void> {
    await this.close();
    [this.rewriting, this.seen, this.unseen, this.isAllSeen] = [rewriting, [], undefined, false];
  }

  /** Lets go of the source, if no pass has taken it over. */
  async close(): Promise<void> {
    await this.unseen?.return();
  }

  private open(): AsyncGenerator<Uint8Array, void> {
    const chunks = this.decoder.decode(this.source.open());
    return this.rewriting?.(chunks) ?? chunks;
  }
}
