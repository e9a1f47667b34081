/* Files that polars, pandas, DuckDB and pyarrow wrote, against pyarrow's reading of each. */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { inflate } from '../../../infra/kafka/protocol/codecs.js';
import { OutputTooLarge, unlz4Frames } from '../../../infra/lz4/reader.js';
import { millrace, root } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { describeWithPython, runPythonScript } from '../../support/python.js';
import { readWarned } from '../../support/read-warned.js';
import { columnsOf, readText } from '../../support/reading.js';

describeWithPython('files of other tools', () => {
  let folder;
  const bytesOf = (name) => readFileSync(join(folder, name));
  const namesLike = (pattern) => readdirSync(folder).filter((name) => pattern.test(name));
  const open = (name) => columnsOf(readText(bytesOf(name)));
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'millrace-test-'));
    await runPythonScript(`${root}test/support/peers/write_files.py`, { args: [folder] });
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it.each([
    ['polars', 18],
    ['pandas', 11],
    ['duckdb', 11],
    ['pyarrow', 8],
    ['index', 6],
    ['old', 5],
  ])("%s: %i files give pyarrow's columns", async (prefix, count) => {
    const names = namesLike(new RegExp(`^${prefix}.*\\.expected$`));
    expect(names).toHaveLength(count);
    for (const name of names) {
      const columns = Object.entries(await open(name.replace('.expected', ''))).map(([column, values]) => [
        column,
        ...values.map((value) => (value instanceof Date ? value.getTime() : value)),
      ]);
      // JSON makes a vector's NaN the null that Python has there.
      expect(JSON.parse(JSON.stringify(columns)), name).toEqual(JSON.parse(bytesOf(name).toString()));
    }
  });

  const wide = { small: ['int', -5, null, 7], big: ['string', String(-(2n ** 100n)), null, '1'] };
  it.each([
    ['wide.parquet', wide],
    ['wide.arrow', wide],
    ['interval.parquet', { span: ['string', 'P14M3DT1.5S'] }],
    ['interval.arrows', { span: ['string', 'P14M3DT1.5S'] }],
    ['variant.parquet', { any: ['string', '{"a":[1,2]}', null, 'x'] }],
  ])('reads %s, for whose type pyarrow has no values', async (name, columns) => {
    expect(await open(name)).toEqual(columns);
  });

  it('trains on two columns and predicts, whatever the others hold', async () => {
    const cwd = temporaryFolder();
    const stages = [
      { type: 'VectorAssembler', inputCols: ['full'], outputCol: 'features' },
      { type: 'LinearRegression', labelCol: 'int16' },
    ];
    const source = { path: join(folder, 'pyarrow.parquet') };
    writeFileSync(
      join(cwd, 'odd.json'),
      JSON.stringify({ name: 'odd', source, clean: { dropna: ['int16'] }, stages }),
    );
    const succeed = async (...args) => {
      const { code, stderr } = await millrace(args, { cwd });
      expect(code, stderr).toBe(0);
    };
    await succeed('train', 'odd.json');
    for (const [input, output] of [
      ['polars-lz4.arrow', 'out.parquet'],
      ['duckdb-zstd.parquet', 'out.arrow'],
      ['pyarrow.arrow', 'out.csv'],
    ]) {
      await succeed('predict', 'odd', join(folder, input), '--out', output);
      const { prediction, no_lists } = await columnsOf(readText(readFileSync(join(cwd, output))));
      expect(prediction.filter(Number.isFinite)).toHaveLength(90);
      expect(no_lists.slice(1)).toEqual(Array(90).fill(null));
    }
  });

  it.each(['parquet', 'arrow'])(
    'makes no more passes over the columns of %s for more columns',
    async (format) => {
      const [narrow, wide] = await Promise.all(
        [50, 100].map(async (count) => {
          const file = join(temporaryFolder(), 'passes.json');
          const counter = new URL('../../support/count-passes.js', import.meta.url);
          const env = { NODE_OPTIONS: `--import=${counter}`, PASSES_FILE: file, PASSES_LONG: '50' };
          const { code, stderr } = await millrace(['describe', join(folder, `columns-${count}.${format}`)], {
            env,
          });
          expect(code, stderr).toBe(0);
          return JSON.parse(readFileSync(file, 'utf8'));
        }),
      );
      expect(Object.keys(wide).length).toBeGreaterThan(10);
      expect(Object.keys(wide).filter((line) => wide[line] - (narrow[line] ?? 0) >= 25)).toEqual([]);
    },
  );

  it.each(['pyarrow.parquet', 'pyarrow.arrow'])(
    'gives the bool8 of %s as numbers to a model that takes those',
    async (name) => {
      const scoring = ['bool8', 'bool'].map((column) => ({ name: column, type: 'int' }));
      const { bool8, bool } = await columnsOf(readText(bytesOf(name), { scoring }));
      expect([new Set(bool8), bool[0]]).toEqual([new Set(['int', 0, 1, null]), 'boolean']);
    },
  );

  it('warns of an infinite time', async () => {
    expect(await readWarned(bytesOf('endless.parquet'))).toEqual({
      columns: { until: ['timestamp', null] },
      warnings: [expect.stringContaining('"until" holds times that are infinite')],
    });
  });

  it('warns of a pandas index that does not fit the rows', async () => {
    const { columns, warnings } = await readWarned(bytesOf('sliced.parquet'));
    expect([Object.keys(columns), warnings]).toEqual([['x'], [expect.stringContaining('index "year"')]]);
  });

  it.each([
    ['encrypted.parquet', 'encrypted Parquet'],
    ['encrypted-columns.parquet', 'encrypted Parquet'],
    ['version-1.feather', 'a Feather file of version 1'],
    ['polars.csv.zst', 'compressed with zstd'],
    ['duckdb.jsonl.zst', 'compressed with zstd'],
    ['pandas.csv.bz2', 'compressed with bzip2'],
    ['pandas.csv.xz', 'compressed with xz'],
    ['frame-0000.lz4', 'compressed with LZ4'],
    ['pandas.csv.zip', 'a zip archive'],
    ['pandas.csv.tar', 'a tar archive'],
    ['pandas.pickle', 'a binary file, a Python pickle'],
    ['pandas.dta', 'a binary file of Stata'],
    ['data.duckdb', 'a binary file, a DuckDB database'],
    ['noise.bin', 'a binary file of an unknown format'],
  ])('says that %s is %s, with or without gzip', async (name, cause) => {
    const bytes = name === 'noise.bin' ? bytesOf('content.bin').subarray(80_000) : bytesOf(name);
    for (const content of [bytes, gzipSync(bytes)])
      await expect(readText(content)).rejects.toThrow(`it is ${cause}`);
  });

  it('refuses Arrow streams that were joined, where it would lose the second', async () => {
    const stream = bytesOf('polars-lz4.arrows');
    await expect(readText(Buffer.concat([stream, stream]))).rejects.toThrow('more follows the end');
  });

  describe("the reference library's LZ4 frames", () => {
    const unpacked = (bytes) => Buffer.from(unlz4Frames(bytes, 2 ** 20));

    it('are read with any checksums, linked blocks and size, for Kafka too', () => {
      const [names, content] = [namesLike(/^frame-/), bytesOf('content.bin')];
      expect(names).toHaveLength(16);
      for (const name of names) expect(inflate(3, bytesOf(name), 'topic').equals(content), name).toBe(true);
    });

    it('are read end to end, past skippable ones', () => {
      const skippable = Buffer.from('5a2a4d18020000000102', 'hex');
      const frames = Buffer.concat([
        skippable,
        bytesOf('frame-1111.lz4'),
        skippable,
        bytesOf('frame-0110.lz4'),
      ]);
      expect(unpacked(frames).equals(Buffer.concat([bytesOf('content.bin'), bytesOf('content.bin')]))).toBe(
        true,
      );
    });

    it.each([
      ['frame-1000.lz4', 100_000],
      ['frame-0100.lz4', 100_000],
      ['frame-0001.lz4', 7],
    ])('%s is refused with byte %i changed', (name, at) => {
      const bytes = bytesOf(name);
      bytes[at] ^= 1;
      expect(() => unpacked(bytes)).toThrow('does not match its checksum');
    });

    it('are refused if cut short, or longer than allowed', () => {
      const [frame, { length }] = [bytesOf('frame-0000.lz4'), bytesOf('content.bin')];
      expect(() => unpacked(frame.subarray(0, -4))).toThrow('cut short');
      expect(unlz4Frames(frame, length)).toHaveLength(length);
      expect(() => unlz4Frames(frame, length - 1)).toThrow(OutputTooLarge);
    });
  });
});
