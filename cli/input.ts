/* How a command reads the file that it is given. Each of a recipe's `source` options is a flag. */
import { InvalidArgumentError, type Command } from 'commander';
import { counted } from '../core/phrases.js';
import type { ReadFromOptions, ReadOptions } from '../formats/read.js';
import type { Frame } from '../ml/frame/frame.js';
import type { Progress } from './progress.js';

/** `predict` has a `--format` of its own, for its output. */
export type InputFlags = Partial<Record<Exclude<keyof ReadOptions, 'format'> | 'inputFormat', unknown>> & {
  missing?: string[];
};

function asCount(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

function addType(text: string, before: Record<string, string> = {}): Record<string, string> {
  const match = /^(.*)=(\w+)$/s.exec(text);
  if (match) return { ...before, [match[1]]: match[2] };
  throw new InvalidArgumentError('Give a column and a type, as in zip=string.');
}

export function addInputFlags(command: Command): Command {
  return command
    .optionsGroup('Reading the file (detected if unset):')
    .option('--input-format <format>', 'csv, jsonl, json or libsvm')
    .option('--encoding <name>', 'such as utf-8, windows-1252, gbk or shift_jis')
    .option('--delimiter <character>', 'what separates cells, such as , ; | or tab', (text) =>
      /^(tab|\\t)$/.test(text) ? '\t' : text,
    )
    .option('--quote <character>', `what encloses a cell: " or ' or none`, (text) =>
      text === 'none' ? '' : text,
    )
    .option('--escape <character>', 'what comes before a quote inside quotes: " or \\')
    .option('--skip-rows <lines>', 'how many lines come before the table', asCount)
    .option('--header', 'the first row holds the names')
    .option('--no-header', 'the first row is data')
    .option('--units-row', 'the row below the header is no data')
    .option('--no-units-row', 'the row below the header is data')
    .option('--skip-repeated-headers', 'a row that repeats the header is no data')
    .option('--no-skip-repeated-headers', 'a row that repeats the header is data')
    .option('--skip-footer <rows>', 'how many rows at the end are no data', asCount)
    .option('--trim', 'take the spaces from around unquoted text')
    .option('--no-trim', 'keep the spaces around text')
    .option('--decimal <mark>', 'the decimal mark: . or ,')
    .option('--date-order <order>', 'how to read 01/02/2024: dmy or mdy')
    .option(
      '--missing <word>',
      'a word that stands for no value; may be repeated',
      (word, before?: string[]) => [...(before ?? []), word],
    )
    .option('--column-types <name=type>', "a column's type, as in zip=string; may be repeated", addType)
    .option('--num-features <size>', 'the size of LIBSVM vectors', asCount)
    .option('--zero-based', 'LIBSVM indices count from 0')
    .option('--sheet <name>', "a workbook's sheet, by name or by number from 1")
    .optionsGroup('Options:');
}

export async function readInput(
  file: string,
  flags: InputFlags,
  progress: Progress,
  more: ReadFromOptions,
): Promise<Frame> {
  const { checked } = await import('../core/checked.js');
  const { readAt, readFrom, readOptions, standardInput } = await import('../formats/read.js');
  const given = Object.entries({ ...flags, format: flags.inputFormat }).filter(
    ([key]) => key in readOptions.shape,
  );
  const options: ReadFromOptions = {
    ...checked(readOptions, Object.fromEntries(given), 'the flags'),
    onWarning(message) {
      progress.stop();
      console.error(`Warning: ${message}`);
    },
    onProgress: ({ bytes, rows }) =>
      progress.update(`read ${counted(rows, 'row')} (${Math.round(bytes / 1e6)} MB)`),
    ...more,
  };
  return file === '-' ? readFrom(standardInput(), options) : readAt(file, options);
}
