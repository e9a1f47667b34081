/* LIBSVM, into Spark's columns: `label`, and sparse `features`. A first pass finds their size, unless it is known. */
import { quote } from '../../core/errors.js';
import { numberColumn, type Column } from '../../ml/columns/column.js';
import type { Schema } from '../../ml/columns/schema.js';
import { textColumn } from '../../ml/columns/text.js';
import { parseText } from '../../ml/spelling/spelling.js';
import { PartitionFiller } from '../cutting.js';
import { noteLine, type LineRun } from '../findings.js';
import { lineError } from '../limits.js';
import { MOST_FEATURES, type ReadContext, type TextTable } from '../reading.js';
import { linesOf, type TextRecord } from '../text/lines.js';
import { FAULT_FIELD, faultText, Rejects } from '../text/malformed.js';
import type { TextInput } from '../text/text-input.js';

interface Example {
  readonly label: number;
  readonly indices: number[];
  readonly values: number[];
}

const ENTRY = /^(\d+):(.+)$/;
const BLANK_EXAMPLE: Example = { label: NaN, indices: [], values: [] };

/** The line's example, or why it has none. */
function parseExample({ text, flaw, line }: TextRecord, firstIndex: number, size: number): Example | string {
  if (flaw) return flaw;
  const [head, ...entries] = text.split('#', 1)[0].trim().split(/\s+/);
  const label = parseText(head, 'double');
  if (label === undefined) return `the label ${quote(head)} is not a number. Start each line with one.`;
  const example: Example = { label, indices: [], values: [] };
  let last = -1;
  for (const entry of entries.slice(entries.at(0)?.startsWith('qid:') ? 1 : 0)) {
    const match = ENTRY.exec(entry);
    const value = match ? parseText(match[2], 'double') : undefined;
    if (!match || value === undefined)
      return `${quote(entry)} is not an index and a number, as in 3:0.5. Correct it.`;
    const index = Number(match[1]) - firstIndex;
    // This is no fault of one row: the others would be read with every feature in the wrong place.
    if (index < 0)
      throw lineError(
        line,
        'an index is 0, but LIBSVM counts from 1. Set zeroBased to true if this file counts from 0.',
      );
    if (index <= last)
      return `the index ${match[1]} does not rise above the one before it. Sort each line's indices.`;
    if (index >= size) return `the index ${match[1]} is past the last of ${size} features. Correct it.`;
    last = index;
    example.indices.push(index);
    example.values.push(value);
  }
  return example;
}

function columnsOf(examples: readonly Example[], size: number): Column[] {
  const offsets = new Int32Array(examples.length + 1);
  examples.forEach(({ indices }, row) => (offsets[row + 1] = offsets[row] + indices.length));
  const indices = Int32Array.from(examples.flatMap((example) => example.indices));
  const values = Float64Array.from(examples.flatMap((example) => example.values));
  const nulls = Uint8Array.from(examples, (example) => Number(example === BLANK_EXAMPLE));
  return [
    numberColumn(Float64Array.from(examples, ({ label }) => label)),
    {
      kind: 'sparse',
      length: examples.length,
      size,
      offsets,
      indices,
      values,
      nulls: nulls.includes(1) ? nulls : undefined,
    },
  ];
}

export async function readLibsvm(input: TextInput, reading: ReadContext): Promise<TextTable> {
  const { options, scoring, store, onMalformed } = reading;
  async function pass(
    size: number,
    take: (parsed: (readonly [TextRecord, Example | string])[]) => void,
  ): Promise<void> {
    let rows = 0;
    for await (const found of linesOf(input, options.skipRows)) {
      const records = found.filter(({ text }) => !text.trimStart().startsWith('#'));
      take(records.map((record) => [record, parseExample(record, options.zeroBased ? 0 : 1, size)]));
      await input.pause((rows += records.length));
    }
  }

  const known = options.numFeatures ?? scoring?.find(({ name }) => name === 'features')?.size;
  let size = known ?? 0;
  if (known === undefined) {
    await pass(MOST_FEATURES, (parsed) => {
      for (const [{ line }, example] of parsed) {
        if (typeof example !== 'string') size = Math.max(size, (example.indices.at(-1) ?? -1) + 1);
        else if (!onMalformed && !scoring) throw lineError(line, example);
      }
    });
  }

  const schema: Schema = [
    { name: 'label', type: 'double' },
    { name: 'features', type: 'vector', size },
    ...(scoring ? [FAULT_FIELD] : []),
  ];
  const filler = new PartitionFiller(
    schema.map((field) => ({ ...field, isSparse: field.type === 'vector' })),
    store,
  );
  const rejects = new Rejects(input.name, reading);
  const lines: LineRun[] = [];
  let kept = 0;
  await pass(size, (parsed) => {
    const examples: Example[] = [];
    const faults: (string | null)[] = [];
    for (const [record, example] of parsed) {
      const fault = typeof example === 'string' ? { ...record, cause: example } : undefined;
      if (fault && !scoring) rejects.add(record.line, fault);
      else {
        noteLine(lines, kept++, record.line);
        examples.push(typeof example === 'string' ? BLANK_EXAMPLE : example);
        faults.push(fault ? faultText(fault) : null);
      }
    }
    filler.add(examples.length, [...columnsOf(examples, size), ...(scoring ? [textColumn(faults)] : [])]);
  });
  filler.finish();
  return { schema, lines };
}
