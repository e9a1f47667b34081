/* The model only assembles its inputs, so what each route must give follows from the generated values alone. */
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it, vi } from 'vitest';
import { jsonl, scoredEvents, scoredFile, trainedOn, workbookOf } from '../../support/serving.js';

/** Each in the order of its text. */
const TOWNS = ['007', 'Bern', 'São Paulo', 'none'];
const IDS = [9007199254740992n, 9007199254740993n];
const USERS = [
  { age: 3, plan: 'a b' },
  { age: 41, plan: null },
];
const BASKETS = [[1, 2], [1], []];
const DAY = 86_400_000;

const orGap = (arbitrary) => fc.option(arbitrary, { freq: 5 });
const generatedRow = fc.record({
  count: orGap(fc.integer({ min: -2e6, max: 2e6 })),
  ratio: orGap(fc.integer({ min: -9e6, max: 9e6 }).map((thousandths) => thousandths / 1000)),
  flag: orGap(fc.boolean()),
  day: fc.integer({ min: 0, max: 20_000 }).map((days) => new Date(days * DAY)),
  town: orGap(fc.constantFrom(...TOWNS.slice(0, 3))),
  id: fc.constantFrom(...IDS),
  user: fc.constantFrom(...USERS),
  basket: fc.constantFrom(...BASKETS),
  point: fc.tuple(fc.integer(), fc.integer({ min: 1, max: 9 })),
  words: fc.array(fc.constantFrom('to', 'be'), { maxLength: 3 }),
});

/** These hold every category, and prove a file's notation. */
const FIRST_ROWS = [...TOWNS.slice(0, 3), null].map((town, i) => ({
  count: 1_234_567,
  ratio: 0.5,
  flag: true,
  day: new Date('2024-01-31'),
  town,
  id: IDS[i % 2],
  user: USERS[i % 2],
  basket: BASKETS[i % 3],
  point: [i, 1],
  words: ['to', 'to', 'be'],
}));
const NAMES = Object.keys(FIRST_ROWS[0]);

function featuresOf(row, hasLists) {
  const scalars = [row.count ?? -1, row.ratio ?? -1, Number(row.flag ?? false), row.day / 1000];
  const indices = [
    TOWNS.indexOf(row.town ?? 'none'),
    IDS.indexOf(row.id),
    USERS.indexOf(row.user),
    BASKETS.indexOf(row.basket),
  ];
  return [...scalars, ...indices, ...(hasLists ? [...row.point, row.words.length] : [])];
}

function recipeFor(hasLists) {
  const texts = ['town', 'id', 'user', 'basket'];
  const indices = texts.map((name) => `${name}Index`);
  const inputCols = [
    'count',
    'ratio',
    'flag',
    'seconds',
    ...indices,
    ...(hasLists ? ['point', 'wordCount'] : []),
  ];
  return {
    source: { columnTypes: { day: 'timestamp' } },
    clean: {
      rename: { day: 'seconds' },
      cast: { seconds: 'double' },
      fillna: { count: -1, ratio: -1, flag: false, town: 'none' },
    },
    stages: [
      { type: 'StringIndexer', inputCols: texts, outputCols: indices, stringOrderType: 'alphabetAsc' },
      ...(hasLists ? [{ type: 'HashingTF', inputCol: 'words', outputCol: 'wordCount', numFeatures: 1 }] : []),
      { type: 'VectorAssembler', inputCols, outputCol: 'features' },
    ],
  };
}

const json = (value) =>
  JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `<${part}>` : part)).replace(
    /"<(\d+)>"/g,
    '$1',
  );

function cellsIn(locale) {
  const cell = (value) => {
    if (value instanceof Date) return value.toLocaleDateString(locale, { timeZone: 'UTC' });
    if (typeof value === 'number') return value.toLocaleString(locale);
    if (typeof value === 'boolean') return String(value).toUpperCase();
    return typeof value === 'object' && value ? json(value) : String(value ?? '');
  };
  return (row) => NAMES.map((name) => cell(row[name]));
}

function csv(locale, delimiter, pad = '') {
  const written = (cell) =>
    cell.includes(delimiter) || cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : pad + cell;
  const cellsOf = cellsIn(locale);
  return {
    write: (rows) =>
      [NAMES, ...rows.map(cellsOf)].map((cells) => `${cells.map(written).join(delimiter)}\n`).join(''),
    textOf: (row) => cellsOf(row).map((cell) => pad + cell),
  };
}

const listOf = (type) => new arrow.List(new arrow.Field('item', type, true));
const ARROW_TYPES = {
  count: new arrow.Int32(),
  ratio: new arrow.Float64(),
  flag: new arrow.Bool(),
  day: new arrow.DateDay(),
  town: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()),
  id: new arrow.Int64(),
  user: new arrow.Struct([
    new arrow.Field('age', new arrow.Int32()),
    new arrow.Field('plan', new arrow.Utf8(), true),
  ]),
  basket: listOf(new arrow.Int32()),
  point: listOf(new arrow.Float64()),
  words: listOf(new arrow.Utf8()),
};

const leaf = (name, type, converted_type?) => ({ name, type, converted_type, repetition_type: 'OPTIONAL' });
const list = (name, ...item) => [
  { name, converted_type: 'LIST', repetition_type: 'OPTIONAL', num_children: 1 },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  leaf('element', ...item),
];
const PARQUET_SCHEMA = [
  { name: 'root', num_children: NAMES.length },
  ...[
    leaf('count', 'INT32'),
    leaf('ratio', 'DOUBLE'),
    leaf('flag', 'BOOLEAN'),
    leaf('day', 'INT64', 'TIMESTAMP_MILLIS'),
  ],
  ...[leaf('town', 'BYTE_ARRAY', 'UTF8'), leaf('id', 'INT64')],
  ...[
    { name: 'user', repetition_type: 'OPTIONAL', num_children: 2 },
    leaf('age', 'INT32'),
    leaf('plan', 'BYTE_ARRAY', 'UTF8'),
  ],
  ...[...list('basket', 'INT32'), ...list('point', 'DOUBLE'), ...list('words', 'BYTE_ARRAY', 'UTF8')],
];

const columnOf = (rows, name) => rows.map((row) => row[name]);
const sheetRow = (row) =>
  cellsIn('en-CA')(row).map((cell, i) => (typeof row[NAMES[i]] === 'number' ? row[NAMES[i]] : cell || null));

/** Those with `textOf` hold a row as cells of text, and have no lists. */
const FORMATS = {
  csv: csv('en-US', ','),
  'German csv': csv('de-DE', ';'),
  'padded csv': csv('en-GB', '|', ' '),
  xlsx: { write: (rows) => workbookOf([NAMES, ...rows.map(sheetRow)]), textOf: sheetRow },
  jsonl: { write: (rows) => rows.map((row) => `${json(row)}\n`).join('') },
  json: { write: (rows) => `[\n${rows.map(json).join(',\n')}\n]` },
  arrow: {
    write: (rows) =>
      arrow.tableToIPC(
        new arrow.Table(
          Object.fromEntries(
            NAMES.map((name) => [name, arrow.vectorFromArray(columnOf(rows, name), ARROW_TYPES[name])]),
          ),
        ),
        'file',
      ),
  },
  parquet: {
    write: (rows) =>
      new Uint8Array(
        parquetWriteBuffer({
          schema: PARQUET_SCHEMA,
          columnData: NAMES.map((name) => ({ name, data: columnOf(rows, name) })),
        }),
      ),
  },
};

function dense({ features, error }) {
  if (!features?.indices) return features ?? error;
  return Array.from(
    { length: features.size },
    (_, slot) => features.values[features.indices.indexOf(slot)] ?? 0,
  );
}

it.each(Object.keys(FORMATS))('a model trained on %s gives every row its values, by every route', (name) =>
  fc.assert(
    fc.asyncProperty(fc.array(generatedRow, { minLength: 8, maxLength: 16 }), async (generated) => {
      vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      const rows = [...FIRST_ROWS, ...generated];
      const { write, textOf } = FORMATS[name];
      const { model } = await trainedOn({ data: write(rows) }, recipeFor(!textOf));
      const expected = rows.map((row) => featuresOf(row, !textOf));

      for (const [other, format] of Object.entries(FORMATS))
        expect((await scoredFile(model, format.write(rows))).map(dense), other).toEqual(expected);

      const asText = rows.map((row) =>
        Object.fromEntries(textOf?.(row).map((cell, i) => [NAMES[i], cell]) ?? []),
      );
      for (const events of textOf ? [rows, asText] : [rows]) {
        expect(events.map((event) => dense(model.predict(event)))).toEqual(expected);
        const { predictions } = await scoredEvents(model, events.map(json));
        expect(predictions.map(({ value }) => dense(JSON.parse(value)))).toEqual(expected);
      }
      if (textOf) expect((await scoredFile(model, jsonl(asText))).map(dense)).toEqual(expected);
    }),
    { seed: 14, numRuns: 2, endOnFailure: true },
  ),
);
