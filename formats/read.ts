import { z } from 'zod';
import { checked } from '../core/checked.js';
import { findFiles } from '../infra/object-store/find-files.js';
import type { Frame } from '../ml/frame/frame.js';
import { warn } from '../ml/runner/execution.js';
import { readFiles } from './files/read-files.js';
import { inputAt } from './input.js';
import { readFrom, type ReadFromOptions } from './read-file.js';
import { readOptions, type ReadOptions } from './reading.js';

export { inputAt, standardInput } from './input.js';
export { readFrom, type ReadFromOptions } from './read-file.js';
export { readOptions, type ReadOptions } from './reading.js';

/**
 * Reads a file, a folder or a glob, by its path or its `s3://` URL. It may be CSV, JSON, LIBSVM, Parquet, Arrow or xlsx,
 * with or without gzip. Each column's type holds for all of the rows.
 *
 * @example
 * ```ts
 * import { read } from 'millrace';
 *
 * const penguins = await read('penguins.csv', { columnTypes: { year: 'string' } });
 * console.log(await penguins.count()); // 344
 * console.log(await penguins.select('species', 'year').collect(1)); // [ { species: 'Adelie', year: '2007' } ]
 * ```
 */
export async function read(location: string, options: ReadOptions = {}): Promise<Frame> {
  checked(z.object({ location: z.string().min(1) }), { location }, 'read');
  return readAt(location, checked(readOptions, options, 'read'));
}

export async function readAt(location: string, options: ReadFromOptions = {}): Promise<Frame> {
  const files = await findFiles(location);
  if (files) return readFiles(files, options);
  return readFrom(inputAt(location), { ...options, onWarning: (message) => warn(options, message) });
}
