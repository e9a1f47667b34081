import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../infra/object-store/file-errors.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A folder that goes when the process ends, also by a signal or a closed pipe. Later temporary files are made in it. */
export function scratchFolder(): string {
  let folder: string | undefined;
  const remove = (): void => {
    if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  process.once('exit', remove);
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      remove();
      // `process.exit` would wait for a query that is running.
      process.kill(process.pid, signal);
    });
  }
  try {
    folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  } catch (error) {
    throw fileError(error, tmpdir());
  }
  process.env.TMPDIR = folder;
  return folder;
}
