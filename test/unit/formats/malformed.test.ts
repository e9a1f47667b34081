import { afterEach, describe, expect, it, vi } from 'vitest';
import { ScoredFile } from '../../../cli/score-file.js';
import { readFrom } from '../../../formats/read.js';
import { Frame, Pipeline, VectorAssembler } from '../../../index.js';
import { rowReader } from '../../../ml/columns/values.js';
import { root, startNode } from '../../support/cli.js';
import { columnsOf, readText } from '../../support/reading.js';

afterEach(() => vi.unstubAllEnvs());

const latin1 = (text) => Buffer.from(text, 'latin1');

describe('a bad file', () => {
  it.each([
    ['a short row', 'a,b\n"1\n",2\r\n\n3\n', /line 5: the row has too few cells: 1, where line 1 has 2/],
    ['a long row', 'a,b\n1,2,3\n', /line 2: the row has too many cells/],
    ['a row that may be shifted', 'a,b,c\n1,x,\n2,x,y,\n3,x,\n', /line 3: the row has too many cells/],
    ['an open quote', 'a,b\n1,2\n3,"x\n5,6\n', /line 3: a quote opens a cell and is not closed/],
    [
      'a quote closed far on',
      'a,b\n1,"x\n2,"y"\n',
      /line 2: a quote opens a cell, and the next one does not/,
    ],
    ['nothing', '', /it is empty/],
    ['blank lines', '\ufeff\n\r\n ,,', /it is empty/],
    [
      'a stray byte',
      latin1('a,b\n1,"\xc3\xa9\ny"\n2,caf\xe9\n'),
      /line 4: it holds bytes that are not in the encoding/,
    ],
    ['a zero byte', 'a,b\n1,2\n\0\0', /line 3: it holds a zero byte/],
    ['zstd', latin1('\x28\xb5\x2f\xfd'), /zstd.*Unpack/],
    ['broken JSON', '{"a":1}\n\n{bad\n', /line 3: it is not JSON/],
    ['broken JSON at the start', '{bad\n{"a":1}\n', /line 1: it is not JSON/],
    ['a comment above JSON', '// export\r\n# of today\r\n{"a":1}\r\n', /line 1: it is not JSON/],
    ['a JSON scalar', '[{"a":1},\n5]', /line 2: 5 is not an object/],
    ['a JSON array that is cut short', '[{"a":1},\n{"a":2}', /line 2: the JSON array is never closed/],
    ['rows inside an object', '{"data":[{"a":1}]}', /one object, with a list under "data"/],
    ['JSON by column', '{"a":{"0":1},"b":{"0":2}}', /orient="records"/],
    ['JSON with a list for each column', '{"a":[1,2],"b":["x","y"]}', /a list for each column/],
    ['LIBSVM from 0', '1 1:2\n0 0:1\n', /line 2: an index is 0.*Set zeroBased/],
    ['unsorted LIBSVM', '1 1:2\n0 3:1 2:1\n', /line 2: the index 2 does not rise/],
    ['a huge LIBSVM index', '1 99999999999:2\n', /line 1: the index 99999999999 is past the last/],
  ])('is refused for %s', async (_what, content, message) => {
    const error = await readText(content).catch((thrown) => thrown);
    expect(error.name).toBe('InputError');
    expect(error.message).toMatch(/^data: /);
    expect(error.message).toMatch(message);
  });

  it.each([
    ['a\n1\n', { encoding: 'klingon' }, 'encoding cannot be "klingon"'],
    ['zip\n1\n', { columnTypes: { zipp: 'string' } }, 'Did you mean "zip"?'],
    [
      latin1('a\n\xb1\xb1\n\xb1\n'),
      { encoding: 'gbk' },
      'line 3: it holds bytes that are not in the encoding',
    ],
    ['{"b":1}\n\n{"b":true}', { columnTypes: { b: 'double' } }, 'line 3: column "b" holds true'],
    ['{"b":1.5}', { columnTypes: { b: 'int' } }, 'not a whole number'],
  ])('%j is refused under %j', (content, options, message) =>
    expect(readText(content, options)).rejects.toThrow(message),
  );
});

describe('malformed rows are handed over', () => {
  async function lenient(content, options = {}) {
    const rejected = [];
    const onMalformed = ({ file, line, text }) => rejected.push(`${file}:${line} ${text}`);
    return { columns: await columnsOf(readText(content, { ...options, onMalformed })), rejected };
  }

  it('from CSV, where an open quote costs only its own line', async () => {
    const text = 'a,b\n1,x\n2\n3,"open\n4,"y"\nfive,"z\nz"\n6,"p\nq",7\n8,"last\n9,w\n';
    expect(await lenient(text, { columnTypes: { a: 'int' } })).toEqual({
      columns: { a: ['int', 1, 4, 9], b: ['string', 'x', 'y', 'w'] },
      rejected: ['data:3 2', 'data:4 3,"open', 'data:6 five,"z\nz"', 'data:8 6,"p\nq",7', 'data:10 8,"last'],
    });
  });

  it.each([
    ['{"label":1}\n{bad\n{"label":2}', ['data:2 {bad']],
    ['[{"label":1},null,{bad},{"label":2}]', ['data:1 null', 'data:1 {bad}']],
    ['1 1:1\n3 1:x\n2 1:1', ['data:2 3 1:x']],
  ])('from %j', async (text, rejected) => {
    expect(await lenient(text)).toMatchObject({ columns: { label: [expect.any(String), 1, 2] }, rejected });
  });

  it('once, though the file is read twice', async () => {
    const { columns, rejected } = await lenient(`a,b\nshort\n${'1000000,2000000\n'.repeat(5000)}x,1\n`);
    expect([columns.a[0], columns.a.length - 1, rejected]).toEqual(['string', 5001, ['data:2 short']]);
  });
});

describe('a file to be scored', () => {
  async function scored(text) {
    const training = Frame.fromRows([{ mass: 1, ok: true }]).cast({ mass: 'int' });
    const stages = [new VectorAssembler({ inputCols: ['mass', 'ok'], outputCol: 'features' })];
    const { scorer } = await new Pipeline({ stages }).fit(training);
    const file = new ScoredFile(scorer, await readText(text, { scoring: scorer.inputs }), 'data');
    const rows = [];
    for await (const { rows: count, columns } of file.partitions(() => undefined))
      rows.push(...Array.from({ length: count }, (_, row) => rowReader(file.schema, columns)(row)));
    return rows;
  }
  const failing = (message) => ({ features: null, error: expect.stringContaining(message) });

  it('has a row for each CSV row, read by the types of the model', async () => {
    expect(await scored('OK;id; Mass\n1;a;2,5\ntrue;b;heavy\nshort\nfalse;d;007\ntrue;e;\n')).toMatchObject([
      { id: 'a', features: [2.5, 1], error: null },
      { id: 'b', ...failing('line 3: column "Mass" holds "heavy"') },
      { id: null, ...failing('It reads "short"') },
      { id: 'd', features: [7, 0] },
      { id: 'e', ...failing('is missing') },
    ]);
  });

  it('has a row for each JSON line, and no bad value changes another row or becomes 0', async () => {
    const lines = ['5000', '"2.5"', '""', 'true', '[]', 'NaN', '{'].map(
      (mass) => `{"x":0,"ok":true,"mass":${mass}}\n`,
    );
    expect(await scored(lines.join(''))).toMatchObject([
      { mass: 5000, features: [5000, 1] },
      { features: [2.5, 1] },
      failing('is missing'),
      failing('line 4: column "mass" holds true'),
      failing('line 5: column "mass" holds []'),
      failing('is missing'),
      failing('line 7: it is not JSON'),
    ]);
  });
});

describe('threads', () => {
  it('change nothing, though blocks end inside quotes', async () => {
    const block = Array.from(
      { length: 5000 },
      (_, i) => `${i}.5,"${i % 2 ? '1,2\n3,4\n' : ''}${'x'.repeat(200)}"\n`,
    );
    const text = Buffer.from(`a,b\n${`${block.join('')}short\n`.repeat(16)}`);
    const outcome = async (threads) => {
      vi.stubEnv('MILLRACE_THREADS', threads);
      const lines = [];
      const frame = await readText(text, { onMalformed: ({ line }) => lines.push(line) });
      return { lines, summary: await frame.withExecution({ threads: 1 }).describe() };
    };
    const alone = await outcome('1');
    expect([alone.summary.rows, alone.lines.at(-1)]).toEqual([80_000, 160_017]);
    expect(await outcome('3')).toEqual(alone);
  });
});

describe('past a limit', () => {
  it('the source is let go', async () => {
    let isClosed = false;
    async function* open() {
      try {
        yield Buffer.from('a,b\n1,2\n');
        for (;;) yield Buffer.from('1\n'.repeat(2 ** 14));
      } finally {
        isClosed = true;
      }
    }
    await expect(readFrom({ name: 'data', open })).rejects.toThrow('line 3');
    expect(isClosed).toBe(true);
  });

  it('endless input is refused within a small heap', async () => {
    const cases = [
      ['a,b\n1,"x\n', '1,2\n', 'line 2: a quote opens a cell and is not closed'],
      [`a,b\n${'1,2\n'.repeat(30)}1,`, 'x', 'line 32: the row is longer than 16 MB'],
      ['', 'x', 'line 1: the row is longer than 16 MB'],
      [`${'a,'.repeat(100_001)}\n`, '1\n', 'line 1: there are more than 100000 columns'],
      ['{"a":"', 'x', 'line 1: the row is longer than 16 MB'],
      ['[{"a":"', 'x\n', 'line 1: the row is longer than 16 MB'],
      [`{"a":${'['.repeat(999)}\n`, '{}\n', 'line 1: it nests more than 100 levels'],
      ['', '{"key#":1}\n', 'different keys, and each row few of them'],
    ];
    const script = `
      import { readFrom } from './formats/read.ts';
      for (const [start, unit] of JSON.parse(await new Response(process.stdin).text())) {
        let count = 0;
        async function* open() {
          yield Buffer.from(start);
          for (;;) yield Buffer.from(unit.repeat(2 ** 16).replaceAll('#', () => count++));
        }
        await readFrom({ name: 'data', open }).catch((error) => console.log(error.message));
      }`;
    const flags = ['--max-old-space-size=96', '--import=tsx', '--input-type=module', '--eval', script];
    const { stdout, stderr } = await startNode(flags, { cwd: root, input: JSON.stringify(cases) }).finished;
    expect(stdout.trimEnd().split('\n'), stderr).toEqual(
      cases.map(([, , message]) => expect.stringContaining(message)),
    );
  });
});
