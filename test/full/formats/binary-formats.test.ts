/* Files that pyarrow and XlsxWriter wrote. formats.test.ts checks the other direction. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { read } from '../../../formats/read.js';
import { randomStream, uniformAt } from '../../../ml/random.js';
import { root } from '../../support/cli.js';
import { describeWithPython, runPythonScript } from '../../support/python.js';
import { columnsOf, partitionHashes, readText } from '../../support/reading.js';

const late = new Date('2024-02-29T12:30:45.678Z');
const early = new Date('1969-12-31T23:59:59.999Z');

/** Each column's type, first value and last value. The row between them is missing. */
const TYPES = [
  ['bool', 'boolean', true, false],
  ['int8', 'int', -128, 127],
  ['uint32', 'int', 4294967295, 0],
  ['int64', 'int', -9007199254740991, 7],
  ['id', 'string', '7', '18446744073709551615'],
  ['half', 'double', 1.5, -0.25],
  ['float', 'double', 0.5, null],
  ['double', 'double', 0.1, -Infinity],
  ['price', 'double', 19.99, -0.3],
  ['whole', 'int', -5, 12],
  ['key', 'string', '-5', '1000000000000000000000000000001'],
  ['date', 'timestamp', new Date('2024-02-29'), new Date('1969-12-31')],
  ['seconds', 'timestamp', new Date('2024-02-29T12:30:45Z'), new Date('1969-12-31T23:59:59Z')],
  ['nanos', 'timestamp', late, early],
  ['time', 'string', '12:30:45.6789', '10:00:00'],
  ['名 a.b', 'string', '\ufeff企鹅', ''],
  ['__proto__', 'string', '007', 'NA'],
  ['view', 'string', 'longer than twelve bytes', 'x'],
  ['bytes', 'string', 'text', '/wA='],
  ['category', 'string', 'b', 'a'],
  ['nothing', 'double', null, null],
  ['vector', 'vector', [1, 2], [3, NaN]],
  ['counts', 'vector', [1], [2]],
  ['ragged', 'string', '[1,2]', '[3]'],
  ['words', 'strings', ['a', ''], []],
  ['struct', 'string', '{"n":1,"s":"x"}', '{"n":null,"s":"y"}'],
  ['map', 'string', '{"k":1}', '{}'],
];

describeWithPython("others' files", () => {
  let folder;
  let clean;
  const open = (name, options?) => read(join(folder, name), options);
  const bytesOf = (name) => readFileSync(join(folder, name));
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
    await runPythonScript(`${root}test/support/make_files.py`, { args: [folder] });
    clean = await partitionHashes(open('long.csv'));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it.each(['parquet', 'feather'])('reads every type from %s', async (format) => {
    expect(Object.entries(await columnsOf(open(`types.${format}`)))).toEqual(
      TYPES.map(([name, type, first, last]) => [name, [type, first, null, last]]),
    );
  });

  it("spells Parquet's UUIDs, and leaves its JSON as written", async () => {
    expect(await (await open('uuid.parquet')).collect()).toEqual([
      { key: '00000000-0000-0000-0000-000000000001', doc: '{"a": 1}' },
    ]);
  });

  it.each([
    ...['none', 'snappy', 'gzip', 'brotli', 'zstd', 'lz4', 'v2'].map((kind) => `long-${kind}.parquet`),
    ...['uncompressed', 'lz4', 'zstd'].map((codec) => `long-${codec}.feather`),
    'long.arrows',
  ])("%s gives the CSV file's partitions", async (name) => {
    expect(clean).toHaveLength(2);
    expect(await partitionHashes(open(name))).toEqual(clean);
  });

  it('reads gzip around a binary format', async () => {
    expect(await partitionHashes(readText(gzipSync(bytesOf('long-snappy.parquet'))))).toEqual(clean);
  });

  it('cuts long texts where the CSV reader does', async () => {
    const lines = Array.from({ length: 1200 }, (_, i) => String(i).padStart(3, '0').repeat(10_000));
    const expected = await partitionHashes(readText(`text\n${lines.join('\n')}`));
    expect(expected).toHaveLength(2);
    expect(await partitionHashes(open('wordy.parquet'))).toEqual(expected);
  });

  it.each(['parquet', 'feather'])('%s: no rows, a repeated name, a swollen dictionary', async (format) => {
    expect(await columnsOf(open(`none.${format}`))).toEqual({
      id: ['int'],
      x: ['double'],
      word: ['string'],
      flag: ['boolean'],
    });
    await expect(open(`twice.${format}`)).rejects.toThrow('two columns are named "a"');
    await expect(open(`swollen.${format}`)).rejects.toThrow(/column "text" unpacks to 2,000 MB/);
  });

  it.each(['long-snappy.parquet', 'long-lz4.feather', 'long.arrows', 'book.xlsx'])(
    'refuses %s cut short',
    async (name) => {
      const whole = bytesOf(name);
      for (const length of [8, whole.length >> 1, whole.length - 8])
        await expect(readText(whole.subarray(0, length))).rejects.toThrow(/^data: .*damaged or cut short/);
    },
  );

  it.each(['types.parquet', 'types.feather', 'book.xlsx'])(
    'reads or refuses %s with a byte changed',
    async (name) => {
      const stream = randomStream(1);
      let refused = 0;
      for (let trial = 0; trial < 40; trial++) {
        const bytes = bytesOf(name);
        bytes[Math.floor(uniformAt(stream, trial) * bytes.length)] ^= 1 << (trial % 8);
        await readText(bytes).catch((error) => {
          expect(error.name).toBe('InputError');
          refused++;
        });
      }
      expect(refused).toBeGreaterThan(0);
    },
  );

  it('reads the first sheet that holds anything as it would the CSV file', async () => {
    const csv =
      'code,mass,seen,ok,note\n007,3750,2024-01-31 10:00:01,true,"say ""hi"",\nagain"\n12,0.125,2024-02-01 07:07:07,false,\n';
    expect(await columnsOf(open('book.xlsx'))).toEqual(await columnsOf(readText(csv)));
  });

  it('finds a sheet by name or number', async () => {
    for (const sheet of ['2024', 2024, 3, '3'])
      expect(await columnsOf(open('book.xlsx', { sheet }))).toEqual({ n: ['int', 1, 2] });
    await expect(open('book.xlsx', { sheet: 'Emty' })).rejects.toThrow(
      'there is no sheet "Emty". Did you mean "Empty"?',
    );
  });
});
