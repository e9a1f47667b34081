import type { ByteSource } from '../../infra/object-store/open-store.js';

const SIGNATURE_BYTES = 16;

/** Gives `use` a source's first bytes, one to a character. The first reading goes on from them, so it costs no more. */
export async function peeking<T>(
  source: ByteSource,
  use: (start: string, source: ByteSource) => Promise<T>,
): Promise<T> {
  const chunks = source.open()[Symbol.asyncIterator]();
  const seen: Uint8Array[] = [];
  let size = 0;
  while (size < SIGNATURE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    seen.push(next.value);
    size += next.value.length;
  }

  async function* resumed(): AsyncGenerator<Uint8Array> {
    yield* seen;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }

  let openings = 0;
  const open = (): AsyncIterable<Uint8Array> => (openings++ === 0 ? resumed() : source.open());
  try {
    const start = Buffer.concat(seen, Math.min(size, SIGNATURE_BYTES)).toString('latin1');
    return await use(start, { name: source.name, open });
  } finally {
    await chunks.return?.();
  }
}
