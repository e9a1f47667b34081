import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errorCode } from '../../core/errors.js';
import type { ByteSource } from '../../infra/object-store/open-store.js';
import { damaged, Unpacking } from './unpacking.js';

const CHUNK_BYTES = 2 ** 20;

/** What a gzip file holds. One made of several members, as `cat` joins them, is read whole. */
export function gunzipped(source: ByteSource): ByteSource {
  return {
    name: source.name,
    async *open() {
      const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
      const unpacking = new Unpacking(() => gunzip.bytesWritten, 'If it is meant to, unpack it first.');
      try {
        // A failure on either side reaches this loop.
        for await (const chunk of pipeline(source.open(), gunzip, () => undefined) as AsyncIterable<Buffer>) {
          unpacking.add(chunk.length);
          yield chunk;
        }
      } catch (error) {
        throw errorCode(error)?.startsWith('Z_') ? damaged('gzip', error) : error;
      }
    },
  };
}
