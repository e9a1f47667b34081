import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { liveVersion } from '../../../store/models/live.js';
import { memoize } from '../../../store/runs/results.js';
import { millrace, root } from '../../support/cli.js';
import { runInProcess } from '../../support/embedded.js';
import { temporaryFolder } from '../../support/folder.js';
import { jsonl, runOn, trainedOn } from '../../support/serving.js';

const assembler = { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' };
const many = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('');
const compared = async ({ store, run }) =>
  (await memoize(store, run.runId, 'save-rehearsal', () => Promise.reject(new Error('none')))).compared;

describe('a version is refused', () => {
  it('if a custom stage depends on the rows before', async () => {
    const module = `
      import { defineTransformer } from '${pathToFileURL(root).href}dist/index.js';
      let last = 0;
      export const Change = defineTransformer({
        type: 'Change', input: 'double', output: 'double', transform: (x) => -last + (last = x) });`;
    const stages = [{ type: 'Change', inputCol: 'x', outputCol: 'change' }];
    const cwd = temporaryFolder({
      'stages.mjs': module,
      'data.csv': 'x\n5\n7\n4\n',
      'recipe.json': JSON.stringify({ name: 'm', source: { path: 'data.csv' }, stages }),
    });
    const { stdout } = await millrace(['train', 'recipe.json', '--json'], {
      cwd,
      env: { MILLRACE_STAGES: './stages.mjs' },
    });
    expect(JSON.parse(stdout)).toMatchObject({
      live: false,
      refusal: expect.stringMatching(
        /^1 of 3 .* row {"x":5}, column "change" is 5 in a batch and 1 alone. Make each custom stage/,
      ),
    });
  });

  it('if only its column could tell what a cell means', async () => {
    const { run, store } = await runOn({ data: 'x;other\n0,5;0.5\n1.250;1.5\n' }, { stages: [assembler] });
    expect(run.status).toBe('refused');
    expect(run.result.refusal).toMatch(
      /column "x" holds "1.250", which is 1250 in training and 1.25 in an event. .* decimal/,
    );
    expect(await liveVersion(store, 'm')).toBeUndefined();
  });

  it('if its files differ in the order of day and month', async () => {
    const files = {
      'data/a.csv': 'x,n\n31/01/2024,1\n01/02/2024,2\n',
      'data/b.csv': 'x,n\n01/31/2024,1\n01/02/2024,2\n',
    };
    const { run } = await runOn(files, { clean: { cast: { x: 'double' } }, stages: [assembler] });
    expect(run.result.refusal).toMatch(
      /^2 of 4 .* column "x" holds "01\/02\/2024", .* cannot be read in an event/,
    );
  });
});

describe('a good version goes live', () => {
  const skipping = [{ ...assembler, handleInvalid: 'skip' }];
  const lenient = { maxMalformed: 0.9 };
  it.each([
    ['rows that a stage skips', { data: 'x,n\n1,1\n,2\n3,3\n' }, { stages: skipping }, 2],
    [
      'rows that a filter drops',
      { data: 'x;n;z\n0,5;1;0.5\n1.250;2;1.5\n' },
      { clean: { filter: [{ column: 'n', equals: 1 }] } },
      1,
    ],
    [
      'rows that fail a cast',
      { data: 'x,n\n1,1\nmany,2\n3,3\n' },
      { clean: { cast: { x: 'double' }, ...lenient } },
      2,
    ],
    [
      'malformed rows',
      { data: 'x,n\n1,1\n2\nx,3\n4,4\n' },
      { source: { columnTypes: { x: 'int' } }, clean: lenient },
      2,
    ],
    ['malformed lines', { data: '{"x":1}\n{bad\n\n[2]\n{"X":"3"}\n' }, { clean: lenient }, 2],
    [
      'a title, units, a total and other names',
      { data: 'Sales\n\nitem, X \n,kg\na,1\nb,2\nc,3\nTotal,6\n' },
      {},
      3,
    ],
    [
      'words for no value',
      { data: 'n, x\n1, -\n2, -999\n3, 4\n' },
      { source: { missing: ['-', '-999'] }, clean: { fillna: { x: 0 } } },
      3,
    ],
    ['UTF-16 in gzip', { data: gzipSync(Buffer.from('\ufeffx\tn\n1\té\n2\tü\n', 'utf16le')) }, {}, 2],
    [
      "a column in its folders' names",
      { 'data/x=1/a.csv': 'n,m\n1,1\n', 'data/x=2/a.jsonl': jsonl([{ n: 1 }, { n: 2 }]) },
      {},
      3,
    ],
    [
      'LIBSVM',
      { data: '1 1:0.5 3000000:2\n0 2:1\n' },
      { stages: [{ type: 'Normalizer', inputCol: 'features', outputCol: 'unit' }] },
      2,
    ],
    [
      'a file larger than the sample',
      { data: `x,note\n${many(60_000, (i) => `${i},"two\nlong lines"\n`)}` },
      {},
      200,
    ],
  ])('with %s', async (_what, files, recipe, rows) => {
    expect(await compared(await trainedOn(files, { stages: [assembler], ...recipe }))).toBe(rows);
  });

  it('by its stored rows, if the source has been emptied since it was read', async () => {
    const { store, folder } = await trainedOn({ data: 'x\n1\n2\n' }, { stages: [assembler] });
    const create = store.create.bind(store);
    store.create = (key, content) => {
      if (key.endsWith('claim.json')) writeFileSync(join(folder, 'data'), '');
      return create(key, content);
    };
    const run = await runInProcess(store, {
      name: 'm',
      source: { path: join(folder, 'data') },
      stages: [assembler],
    });
    expect([run.status, await compared({ store, run })]).toEqual(['succeeded', 2]);
  });
});
