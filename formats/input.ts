/* Readers may go through their input twice, and a pipe can be read only once. */
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { fileError } from '../infra/object-store/file-errors.js';
import { byteSourceAt, isUrl, type ByteSource } from '../infra/object-store/open-store.js';
import { TemporaryFile } from './temporary-file.js';

const MOST_HELD_BYTES = 16 * 2 ** 20;

/** Keeps what `once` gives as readers ask for it: the start in memory, and the rest in a temporary file. */
export function spooled(name: string, once: AsyncIterable<Uint8Array>): ByteSource {
  const upstream = once[Symbol.asyncIterator]();
  const chunks: (() => Promise<Uint8Array>)[] = [];
  let size = 0;
  let spill: TemporaryFile | undefined;
  let pulling: Promise<boolean> | undefined;

  function keep(chunk: Uint8Array): () => Promise<Uint8Array> {
    size += chunk.length;
    if (size <= MOST_HELD_BYTES) return () => Promise.resolve(chunk);
    return spilled((spill ??= new TemporaryFile()), chunk);
  }

  /** The end, or a failure, stays in `pulling` for every later reader. */
  async function pull(): Promise<boolean> {
    const next = await upstream.next();
    if (next.done) return false;
    chunks.push(keep(next.value));
    pulling = undefined;
    return true;
  }

  return {
    name,
    async *open() {
      for (let at = 0; at < chunks.length || (await (pulling ??= pull())); at++) yield await chunks[at]();
    },
  };
}

function spilled(file: TemporaryFile, chunk: Uint8Array): () => Promise<Uint8Array> {
  const [position, length] = [file.size, chunk.length];
  file.append(chunk);
  return () => file.read(position, length);
}

/** An open pipe keeps the process alive only while a reader waits on it, so a refusal ends the command at once. */
async function* standardInputChunks(): AsyncGenerator<Uint8Array> {
  const { stdin } = process;
  const pipe = stdin instanceof Socket ? stdin : undefined;
  try {
    for await (const chunk of stdin as AsyncIterable<Uint8Array>) {
      pipe?.unref();
      yield chunk;
      pipe?.ref();
    }
  } catch (error) {
    throw fileError(error, 'standard input');
  }
}

let spooledInput: ByteSource | undefined;

export function standardInput(): ByteSource {
  return (spooledInput ??= spooled('standard input', standardInputChunks()));
}

export async function isPipe(location: string): Promise<boolean> {
  // Opening the path reports whatever is wrong with it.
  const stats = isUrl(location) ? undefined : await stat(location).catch(() => undefined);
  return stats !== undefined && (stats.isFIFO() || stats.isCharacterDevice());
}

/** The file, named pipe or S3 object at a location. */
export function inputAt(location: string): ByteSource {
  const direct = byteSourceAt(location);
  let chosen: Promise<ByteSource> | undefined;
  return {
    name: location,
    async *open() {
      chosen ??= isPipe(location).then((pipe) => (pipe ? spooled(location, direct.open()) : direct));
      yield* (await chosen).open();
    },
  };
}
