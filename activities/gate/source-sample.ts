/*
 * Some rows of a run's source, each twice: as an event that holds what the source has, and as the reader of training
 * data makes it. Only the start of a few files or partitions is read, so the cost does not grow with the data.
 */
import { Readable } from 'node:stream';
import { gunzipped } from '../../formats/binary/gzip.js';
import { peeking } from '../../formats/binary/peek.js';
import { wholeLines } from '../../formats/bytes.js';
import { detectFormat } from '../../formats/detect.js';
import { folderValuesOf } from '../../formats/files/folder-columns.js';
import { itemsOf } from '../../formats/jsonl/items.js';
import { readFrom, type ReadFromOptions, type ReadOptions } from '../../formats/read.js';
import { FAULT_COLUMN, type ReadContext } from '../../formats/reading.js';
import { linesOf, type TextRecord } from '../../formats/text/lines.js';
import { TextInput } from '../../formats/text/text-input.js';
import type { ByteSource } from '../../infra/object-store/open-store.js';
import { asText, type Partition } from '../../ml/columns/column.js';
import type { ScalarType, Schema } from '../../ml/columns/schema.js';
import { take } from '../../ml/columns/take.js';
import { textReader } from '../../ml/columns/text.js';
import { rowReader } from '../../ml/columns/values.js';
import type { Frame } from '../../ml/frame/frame.js';
import { nestedIn } from '../../ml/spelling/conform.js';
import type { StepContext } from '../../runtime/context.js';
import { openInput } from '../ingesting/inputs.js';
import type { SourceInput } from '../ingesting/source-input.js';

const MOST_ROWS = 200;
const MOST_CELLS = 200_000;
const HEAD_BYTES = 2 ** 20;
/** A Parquet, Arrow or xlsx file can only be read whole, and a row of text can be this long. */
const MOST_BYTES = 2 ** 22;
const FEW_LINES = 10;
const MOST_MESSAGES = 2000;

/* eslint-disable no-control-regex -- these match bytes, one to a character */
const GZIP = /^\x1f\x8b/;
const WORKBOOK = /^PK\x03\x04/;
/** Parquet, an Arrow file, and an Arrow stream of today or of before 0.15. */
const TYPED = /^(PAR1[\x00-\x08\x15\x16\x19\x26]|ARROW1\0|\xff{4}|[^]{3}\0[\x04\x08\x0c\x10\x14\x18]\0{3})/;
/* eslint-enable no-control-regex */

export interface EventSample {
  readonly schema: Schema;
  readonly rows: Partition;
  /** One for each row, as JSON. Null for a row that is malformed. */
  readonly events: readonly (string | null)[];
  /** What the names of the file's folders say of every row. */
  readonly folders?: Readonly<Record<string, string | null>>;
}

/** How the run read its source. */
export interface SourceReading {
  readonly schema: Schema;
  /** The recipe's. */
  readonly options: ReadOptions;
  readonly guesses: ReadOptions;
}

/** Up to `most` places, evenly over `count`, with the first and the last among them. */
export function evenPlaces(count: number, most: number): Int32Array {
  const length = Math.min(count, most);
  return Int32Array.from({ length }, (_, i) => Math.round((i * (count - 1)) / Math.max(1, length - 1)));
}

const rowsToTake = ({ length }: Schema): number =>
  Math.max(2, Math.min(MOST_ROWS, Math.floor(MOST_CELLS / length)));

async function someRows(frame: Frame, most: number, index = 0): Promise<Partition> {
  const { rows, columns } = await frame.source.load(index, [...frame.schema.keys()]);
  const places = evenPlaces(rows, most);
  return { index: 0, rows: places.length, columns: columns.map((column) => take(column, places)) };
}

/** A nested value, which a table holds as its JSON, is nested again. JSON has no infinity, so that is text. */
function typedEvents(schema: Schema, { rows, columns }: Partition): string[] {
  const read = rowReader(schema, columns);
  const asSent = (cell: unknown): unknown => {
    const value = typeof cell === 'string' ? nestedIn(cell) : undefined;
    return value && JSON.stringify(value) === cell ? value : cell;
  };
  return Array.from({ length: rows }, (_, row) => {
    const event = Object.fromEntries(Object.entries(read(row)).map(([name, cell]) => [name, asSent(cell)]));
    return JSON.stringify(event, (_key, part: unknown) =>
      part === Infinity || part === -Infinity ? String(part) : part,
    );
  });
}

/** Of a partition of the run's own dataset, for where the source's rows cannot be had. */
export async function storedSample(source: Frame, index: number): Promise<EventSample> {
  const rows = await someRows(source, rowsToTake(source.schema), index);
  return { schema: source.schema, rows, events: typedEvents(source.schema, rows) };
}

const inMemory = (name: string, bytes: Uint8Array): ByteSource => ({
  name,
  open: () => Readable.from([bytes]),
});

function scalarTypes(schema: Schema): Map<string, ScalarType> {
  return new Map(
    schema.flatMap(({ name, type }) => (type === 'vector' || type === 'strings' ? [] : [[name, type]])),
  );
}

async function typedSample(source: ByteSource, { schema, options }: SourceReading): Promise<EventSample> {
  const texts = scalarTypes(schema.filter(({ type }) => type === 'string'));
  const read = await readFrom(source, { ...options, types: texts });
  const declared = (options.missing ?? options.columnTypes) ? await readFrom(source) : read;
  const [rows, cells] = await Promise.all(
    [read, declared].map((frame) => someRows(frame, rowsToTake(schema))),
  );
  // Text takes more room than a number, so the two may be cut into partitions differently.
  const isAligned = read === declared || read.source.partitionCount + declared.source.partitionCount === 2;
  const events = isAligned ? typedEvents(declared.schema, cells) : typedEvents(read.schema, rows);
  return { schema: read.schema, rows, events };
}

/** Each cell goes into its event as text, with its spaces. Both readings keep malformed rows, and so line up. */
async function cellSample(
  source: ByteSource,
  { schema, options, guesses }: SourceReading,
): Promise<EventSample> {
  const { decimal, dateOrder, escape, unitsRow, skipFooter = 0 } = guesses;
  let layout: ReadFromOptions = {
    decimal,
    dateOrder,
    escape,
    unitsRow,
    skipFooter,
    skipRepeatedHeaders: false,
    ...options,
  };
  const typed = await readFrom(source, {
    ...layout,
    types: scalarTypes(schema.filter(({ type }) => type === 'string')),
    scoring: schema,
    onGuesses: (made) => (layout = { ...layout, ...made }),
  });
  const names = typed.columns.filter((name) => name !== FAULT_COLUMN);
  const types = new Map(names.map((name) => [name, 'string'] as const));
  const written = await readFrom(source, {
    ...layout,
    trim: false,
    missing: undefined,
    columnTypes: undefined,
    types,
    scoring: [],
  });

  const [first, second] = await Promise.all(
    [typed, written].map((frame) => frame.source.load(0, [...frame.schema.keys()])),
  );
  const places = evenPlaces(Math.min(first.rows, second.rows), rowsToTake(schema));
  const faultAt = textReader(asText(first.columns[names.length]));
  const cells = names.map((_, place) => textReader(asText(second.columns[place])));
  const events = Array.from(places, (row) =>
    faultAt(row) === null
      ? JSON.stringify(Object.fromEntries(names.map((name, place) => [name, cells[place](row)])))
      : null,
  );
  const columns = names.map((_, place) => take(first.columns[place], places));
  return {
    schema: typed.schema.slice(0, names.length),
    rows: { index: 0, rows: places.length, columns },
    events,
  };
}

/** Each record is its own event, byte for byte. */
async function jsonSample(
  name: string,
  batches: AsyncIterable<TextRecord[]>,
  { schema, options }: SourceReading,
): Promise<EventSample> {
  const records: string[] = [];
  let size = 0;
  for await (const batch of batches) {
    for (const { text, flaw } of batch) if (!flaw) size += records[records.push(text) - 1].length;
    if (size > HEAD_BYTES) break;
  }
  const lines = Array.from(evenPlaces(records.length, rowsToTake(schema)), (place) =>
    records[place].replace(/[\r\n]/g, ' '),
  );
  const malformed = new Set<number>();
  const frame = await readFrom(inMemory(name, Buffer.from(lines.join('\n'))), {
    format: 'jsonl',
    encoding: 'utf-8',
    missing: options.missing,
    decimal: options.decimal,
    types: scalarTypes(schema),
    onMalformed: ({ line }) => malformed.add(line - 1),
  });
  const { rows, columns } = await frame.source.load(0, [...frame.schema.keys()]);
  const events = lines.filter((_, line) => !malformed.has(line)).slice(0, rows);
  return { schema: frame.schema, rows: { index: 0, rows, columns }, events };
}

async function textSample(source: ByteSource, reading: SourceReading): Promise<EventSample | undefined> {
  const { options } = reading;
  const input = new TextInput(source, { options } as ReadContext);
  try {
    const format = options.format ?? detectFormat((await input.head()).bytes, options.skipRows);
    if (format === 'libsvm') return undefined;
    if (format !== 'csv')
      return await jsonSample(
        source.name,
        (format === 'json' ? itemsOf : linesOf)(input, options.skipRows),
        reading,
      );
    let head = await input.head(HEAD_BYTES);
    if (head.bytes.toString('latin1').split(/[\r\n]+/, FEW_LINES).length < FEW_LINES)
      head = await input.head(MOST_BYTES);
    const lines = head.isWholeFile ? head.bytes : head.bytes.subarray(0, wholeLines(head.bytes));
    return await cellSample(inMemory(source.name, lines), {
      ...reading,
      options: { ...options, format, encoding: 'utf-8' },
    });
  } finally {
    await input.close();
  }
}

async function unpackedSample(
  start: string,
  source: ByteSource,
  reading: SourceReading,
): Promise<EventSample | undefined> {
  if (!WORKBOOK.test(start) && !TYPED.test(start)) return textSample(source, reading);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source.open()) {
    if ((size += chunk.length) > MOST_BYTES) return undefined;
    chunks.push(Buffer.from(chunk));
  }
  return (WORKBOOK.test(start) ? cellSample : typedSample)(
    inMemory(source.name, Buffer.concat(chunks)),
    reading,
  );
}

/** Undefined where the input has no events, or none that can be had cheaply. */
export async function sourceSample(
  context: StepContext,
  input: SourceInput,
  reading: SourceReading,
): Promise<EventSample | undefined> {
  const span = input.span && {
    ...input.span,
    end: Math.min(input.span.end, input.span.first + MOST_MESSAGES),
  };
  const { source, options, close } = await openInput(context, { ...input, span });
  const own = { ...reading, options: { ...reading.options, ...options } };
  try {
    const sample =
      source &&
      (await peeking(source, (start, peeked) =>
        GZIP.test(start)
          ? peeking(gunzipped(peeked), (inner, unpacked) => unpackedSample(inner, unpacked, own))
          : unpackedSample(start, peeked, own),
      ));
    return sample && { ...sample, folders: Object.fromEntries(folderValuesOf(input.path)) };
  } finally {
    close?.();
  }
}
