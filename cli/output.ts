/* How a command gives rows: in which format, and where. */
import { once } from 'node:events';
import { Option, type Command } from 'commander';
import { InputError } from '../core/errors.js';
import { formatOfPath, OUTPUT_FORMATS, type OutputFormat } from '../formats/write.js';
import { writeTo } from '../infra/object-store/open-store.js';
import type { Progress } from './progress.js';

export interface OutputFlags {
  format?: OutputFormat;
  out?: string;
  raw?: boolean;
}

export function addOutputFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--format <format>', "by default, what --out's ending says, or table").choices(
        OUTPUT_FORMATS,
      ),
    )
    .option('--out <path>', 'write to this file or s3:// URL')
    .option('--raw', 'write CSV text as it is, even where a spreadsheet would run it as a formula');
}

export function chosenFormat({ format, out }: OutputFlags): OutputFormat {
  const chosen = format ?? (out === undefined ? 'table' : formatOfPath(out));
  if (!chosen) throw new InputError(`the ending of ${out ?? ''} names no format. Add --format.`);
  if (out === undefined && process.stdout.isTTY && (chosen === 'arrow' || chosen === 'parquet')) {
    throw new InputError(`${chosen} is not for a terminal. Add --out, or redirect the output.`);
  }
  return chosen;
}

export async function writeOutput(
  chunks: AsyncIterable<Uint8Array>,
  { out }: OutputFlags,
  progress: Progress,
): Promise<void> {
  if (out !== undefined) return writeTo(out, chunks);
  for await (const chunk of chunks) {
    progress.stop();
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
  }
}
