import { z } from 'zod';
import { checked } from '../core/checked.js';
import { InputError, quote } from '../core/errors.js';
import { writeTo } from '../infra/object-store/open-store.js';
import type { Frame } from '../ml/frame/frame.js';
import { requireFrame } from '../ml/pipeline/frame-argument.js';
import { formatOfPath, OUTPUT_FORMATS, writeRows, type OutputFormat } from './write.js';
import type { WriteOptions } from './writing.js';

const writing = z.object({
  location: z.string().min(1),
  options: z.strictObject({ format: z.enum(OUTPUT_FORMATS).optional(), raw: z.boolean().optional() }),
});

/**
 * Writes a frame to a file or an `s3://` URL, whole or not at all, in the format that its ending names.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Frame, write } from 'millrace';
 *
 * await write(Frame.fromRows([{ name: 'Ada', age: 36 }]), 'people.jsonl');
 * console.log(readFileSync('people.jsonl', 'utf8').trim()); // {"name":"Ada","age":36}
 * ```
 */
export async function write(
  frame: Frame,
  location: string,
  options: WriteOptions & { readonly format?: OutputFormat } = {},
): Promise<void> {
  requireFrame(frame, 'write');
  checked(writing, { location, options }, 'write');
  const format = options.format ?? formatOfPath(location);
  if (!format)
    throw new InputError(`write: the ending of ${quote(location)} names no format. Pass { format }.`);
  await writeTo(location, writeRows(format, frame.schema, frame.partitions(), options));
}
