import type { ByteSource } from '../infra/object-store/open-store.js';
import type { Schema } from '../ml/columns/schema.js';
import { readCsv } from './csv/read.js';
import { detectFormat } from './detect.js';
import { itemsOf } from './jsonl/items.js';
import { readJson } from './jsonl/read.js';
import { readLibsvm } from './libsvm/read.js';
import type { ReadContext, ReadOptions, TextTable, TextFormat } from './reading.js';
import { linesOf } from './text/lines.js';
import { TextInput } from './text/text-input.js';

const READERS: Record<TextFormat, (input: TextInput, reading: ReadContext) => Promise<TextTable>> = {
  csv: readCsv,
  jsonl: (input, reading) => readJson(input, reading, () => linesOf(input, reading.options.skipRows)),
  json: (input, reading) => readJson(input, reading, () => itemsOf(input, reading.options.skipRows)),
  libsvm: readLibsvm,
};

/** Reads a file in any of the text formats. The caller puts the file's name before an InputError. */
export async function readText(source: ByteSource, reading: ReadContext): Promise<Schema> {
  const { options, onGuesses, findings } = reading;
  const input = new TextInput(source, reading);
  try {
    const format = options.format ?? detectFormat((await input.head()).bytes, options.skipRows);
    const { schema, guesses, doubts = [], lines = [] } = await READERS[format](input, reading);
    const warning = input.encodingWarning;
    if (warning) findings.doubts.push({ warning });
    for (const doubt of doubts) findings.doubts.push(doubt);
    findings.lines = lines;
    const found = Object.entries({ format, encoding: input.encoding, ...guesses });
    onGuesses?.(Object.fromEntries(found.filter(([key]) => options[key as keyof ReadOptions] === undefined)));
    return schema;
  } finally {
    await input.close();
  }
}
