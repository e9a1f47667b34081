/* The first two steps of a run, on a folder store: alone, and spread as a workflow would spread them. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { clean } from '../../../activities/clean.js';
import { ingest } from '../../../activities/ingest.js';
import { Frame, Pipeline, StringIndexer } from '../../../index.js';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { textColumn } from '../../../ml/columns/text.js';
import { parseRecipe } from '../../../recipe/recipe.js';
import { callStep } from '../../../runtime/call-step.js';
import { openDataset } from '../../../store/datasets/datasets.js';
import { modelFolder } from '../../../store/model-folder.js';
import { readAccount } from '../../../store/runs/accounts.js';
import { writeJob } from '../../../store/runs/jobs.js';
import { readStep } from '../../../store/runs/steps.js';
import { completeStep } from '../../../workflows/fan-out.js';
import { temporaryFolder } from '../../support/folder.js';
import { partitionHashes } from '../../support/reading.js';
import { jsonLines } from '../../support/recipes.js';

const stages = [{ type: 'VectorAssembler', inputCols: ['n'], outputCol: 'features' }];
let runs = 0;

async function run(
  location,
  rules = {},
  { store = new FolderStore(temporaryFolder()), fanOutBytes = undefined } = {},
) {
  const recipe = parseRecipe({ name: 'm', clean: rules, stages }, 'recipe');
  const run = { runId: `r${runs++}`, job: await writeJob(store, { recipe, location }), fanOutBytes };
  const [progress, assigned] = [[], new Set()];
  const host = {
    store,
    signal: new AbortController().signal,
    report: (text) => progress.push(text),
    attempt: 1,
  };
  const calling = (step) => (input) => {
    if (input.assignment) assigned.add(input.assignment.work.split('-')[0]);
    return callStep(host, step.name, step, input);
  };
  const executor = {
    activities: { ingest: calling(ingest), clean: calling(clean) },
    available: () => [{}, {}],
    betweenRounds() {},
  };
  const data = await completeStep(executor, 'ingest', { run });
  const frame = await openDataset(store, await completeStep(executor, 'clean', { run, data }));
  const { warnings } = await readStep(store, run.runId, 'clean');
  return {
    store,
    data,
    frame,
    progress,
    warnings,
    readingWarnings: (await readStep(store, run.runId, 'ingest')).warnings,
    assigned: [...assigned],
    ...(await readAccount(store, run.runId)),
  };
}

const fileOf = (text) => join(temporaryFolder({ 'a.csv': text }), 'a.csv');
const numbersIn = async ({ frame }) => (await frame.collect()).map(({ n }) => n);

describe('many files', () => {
  it('give the one file’s rows and counts, with every round spread', async () => {
    const rows = Array.from({ length: 90_000 }, (_, n) => ({
      n,
      code: n === 89_999 ? 'A7' : `${(n * 7) % 80_000}.50`,
      x: n % 10 === 0 ? '' : n % 7,
    }));
    const csv = (some) => `n,code,x\n${some.map((row) => `${Object.values(row).join()}\n`).join('')}`;
    const folder = temporaryFolder({
      'part-2.csv': csv(rows.slice(0, 10)),
      'part-10.csv': csv(rows.slice(10, 80_000)),
      'part-11.csv': csv(rows.slice(80_000)),
    });
    const rules = { dropna: true, filter: [{ column: 'x', below: 6 }], dropDuplicates: ['code'] };
    const whole = await run(fileOf(csv(rows)), rules);
    const parts = await run(folder, rules, { fanOutBytes: 0 });
    expect(parts.assigned).toEqual(['read', 'write', 'survey', 'repeats']);
    expect(await partitionHashes(parts.frame)).toEqual(await partitionHashes(whole.frame));

    const passing = rows.filter(({ x }) => x !== '' && x < 6);
    const seen = new Set();
    const firsts = passing.filter(({ code }) => !seen.has(code) && seen.add(code));
    expect(await parts.frame.collect()).toEqual(firsts);
    expect(parts.removed).toEqual({
      dropna: 9000,
      'filter[0]': 81_000 - passing.length,
      dropDuplicates: passing.length - firsts.length,
    });
  });

  it('are parsed again only if they changed', async () => {
    const folder = temporaryFolder({ 'a.csv': 'n;t\n1;x\n', 'b.csv': 'n;t\n2;y\n' });
    const { store, data, source } = await run(folder, { dropna: true });
    expect(source).toMatchObject({ files: 2, guesses: { delimiter: ';' } });
    expect(await run(folder, { dropna: true }, { store })).toMatchObject({
      data,
      source,
      progress: [],
      removed: { dropna: 0 },
    });
    writeFileSync(join(folder, 'b.csv'), 'n;t\n3;y\n');
    const changed = await run(folder, {}, { store });
    expect(await numbersIn(changed)).toEqual([1, 3]);
    expect(new Set(changed.progress.flatMap((text) => /^file \d/.exec(text) ?? []))).toEqual(
      new Set(['file 2']),
    );
  });

  it('give their warnings to each run that reads them', async () => {
    const folder = temporaryFolder({ 'a.csv': 'n,t\n1,x\nn,t\n2,y\n' });
    const first = await run(folder);
    for (const { readingWarnings } of [first, await run(folder, {}, { store: first.store })])
      expect(readingWarnings).toEqual([expect.stringMatching(/a.csv: a row that repeats the header/)]);
  });

  it('learn from each other whether the day comes first', async () => {
    const { frame } = await run(
      temporaryFolder({ 'a.csv': 'n,on\n1,01/02/2024\n', 'b.csv': 'n,on\n2,13/02/2024\n' }),
    );
    expect((await frame.collect()).map(({ on }) => on)).toEqual([
      new Date('2024-02-01'),
      new Date('2024-02-13'),
    ]);
  });
});

describe('clean', () => {
  const table = 'n,t,on,ok\n1,ab,2024-01-01,true\n2,b,2024-06-01,false\n3,,,\n4,ab,2025-01-01,true\n';

  it.each([
    [{ column: 'n', above: 1, atMost: 3 }, [2, 3]],
    [{ column: 't', notEquals: 'b' }, [1, 4]],
    [{ column: 't', oneOf: ['b', 'c'] }, [2]],
    [{ column: 't', contains: 'a' }, [1, 4]],
    [{ column: 'on', atLeast: '2024-06-01' }, [2, 4]],
    [
      {
        anyOf: [
          { column: 'ok', equals: false },
          { column: 't', missing: true },
        ],
      },
      [2, 3],
    ],
  ])('filters by %j', async (condition, kept) => {
    const result = await run(fileOf(table), { filter: [condition] });
    expect([await numbersIn(result), result.removed]).toEqual([kept, { 'filter[0]': 4 - kept.length }]);
  });

  it.each([
    [{ filter: [{ column: 'n', atleast: 1 }] }, 'Did you mean "atLeast"?'],
    [{ filter: [{ column: 'n' }] }, 'needs a column with a test'],
    [
      { filter: [{ column: 'n', equals: 'x' }] },
      'filter[0]: column "n" has type int, so it cannot be compared with "x"',
    ],
    [{ filter: [{ column: 't', above: 9 }] }, 'column "t" has type string'],
    [{ dropDuplicates: ['tt'] }, 'dropDuplicates: there is no column "tt"'],
    [{ dropna: true, filter: [{ column: 'n', above: 9 }] }, 'of 4, dropna removed 1, filter[0] removed 3'],
    [{ cast: { t: 'double' }, dropDuplicates: true }, 'holds "ab", which is not a number'],
  ])('refuses %j', async (rules, message) => {
    await expect(run(fileOf(table), rules)).rejects.toThrow(message);
  });

  it('takes missing values as equal, and tells cells apart that join alike', async () => {
    const result = await run(fileOf('n,a,b\n0.0,ab,c\n-0.0,ab,c\n0,a,bc\n,,x\n,,x\n,x,\n'), {
      dropDuplicates: true,
    });
    expect([await numbersIn(result), result.removed]).toEqual([[0, 0, null, null], { dropDuplicates: 2 }]);
  });

  it('warns that a cast of text knows no decimal comma', async () => {
    const rules = { rename: { m: 'n' }, cast: { n: 'double', w: 'double' }, maxMalformed: 0.5 };
    const [commas, points] = await Promise.all(
      ['1,5', '1.5'].map((w) => run(fileOf(`m;w\n1500;${w}\n900;2\nunknown;3\n`), rules)),
    );
    expect(commas.warnings).toEqual([expect.stringMatching(/decimal commas.*"n".*columnTypes/)]);
    expect(points.warnings).toBeUndefined();
  });

  it('refuses to cast a point that may separate thousands, though rows may fail', async () => {
    const file = fileOf('n;w\n1.500;1,5\n900;2\nunknown;3\n');
    await expect(run(file, { cast: { n: 'double' }, maxMalformed: 0.9 })).rejects.toThrow('columnTypes');
  });

  it('traces a failed cast to its file and line', async () => {
    const folder = temporaryFolder({
      'a.jsonl': '{"n":1}\n\n{"n":"x"}\n{bad\n{"n":"y"}\n',
      'b.csv': `n\n${'1\n'.repeat(66_000)}1,2\nz\n`,
    });
    const { rejects } = await run(folder, { cast: { n: 'int' }, maxMalformed: 0.5 });
    expect(jsonLines(readFileSync(rejects, 'utf8')).slice(2)).toMatchObject([
      { file: join(folder, 'a.jsonl'), line: 3, row: 2, values: { n: 'x' } },
      { file: join(folder, 'a.jsonl'), line: 5, row: 3, values: { n: 'y' } },
      { file: join(folder, 'b.csv'), line: 66_003, row: 66_001, values: { n: 'z' } },
    ]);
  });

  it('samples by its seed', async () => {
    const file = fileOf(`n\n${Array.from({ length: 2000 }, (_, n) => n).join('\n')}\n`);
    const [one, same, other] = await Promise.all(
      [1, 1, 2].map((seed) => run(file, { sample: { fraction: 0.25, seed } })),
    );
    const kept = await numbersIn(one);
    expect(Math.abs(kept.length - 500)).toBeLessThan(80);
    expect(one.removed).toEqual({ sample: 2000 - kept.length });
    expect(await numbersIn(same)).toEqual(kept);
    expect(await numbersIn(other)).not.toEqual(kept);
  });

  it('sets malformed rows aside, up to the share that is allowed', async () => {
    const good = '1,a\n'.repeat(4);
    const folder = temporaryFolder({ '甲.csv': `n,t\n${good}2,b,c,d\n`, 'b.csv': `n,t\n${good}oops,e\n` });
    const rules = { cast: { n: 'int' }, maxMalformed: 0.2 };
    const first = await run(folder, rules);
    for (const { removed, rejects } of [first, await run(folder, rules, { store: first.store })]) {
      expect(removed).toEqual({ malformed: 1, cast: 1 });
      expect(jsonLines(readFileSync(rejects, 'utf8'))).toEqual([
        { file: join(folder, '甲.csv'), line: 6, cause: expect.any(String), text: '2,b,c,d' },
        {
          file: join(folder, 'b.csv'),
          line: 6,
          row: 5,
          cause: expect.stringContaining('"oops"'),
          values: { n: 'oops', t: 'e' },
        },
      ]);
    }
    await expect(run(folder, { ...rules, maxMalformed: 0.1 })).rejects.toThrow(
      /2 of 10 rows are malformed.*甲.csv, line 6/,
    );
    await expect(run(folder)).rejects.toThrow('甲.csv: line 6');
  });
});

describe('names', () => {
  it('match a header in another case, padding or Unicode form, and may be any string', async () => {
    const rules = JSON.parse(
      '{"rename": {"caf\u00e9": "a.b `c`", "__proto__": "p"}, "fillna": {"constructor": 7}}',
    );
    const { frame } = await run(fileOf('" Ｎ ",CAFE\u0301,__proto__,constructor\n1,x,y,\n'), rules);
    expect(await frame.collect()).toEqual([{ n: 1, 'a.b `c`': 'x', p: 'y', constructor: 7 }]);
  });

  it('match nothing that the recipe makes itself, and nothing that is ambiguous', async () => {
    expect((await run(fileOf('n,Features\n1,2\n'))).frame.columns).toEqual(['n', 'Features']);
    await expect(run(fileOf('n,Mass,MASS\n1,2,3\n'), { dropna: ['mass'] })).rejects.toThrow(
      'could be any of "Mass", "MASS"',
    );
  });

  it('match the keys of a row to score', async () => {
    const indexer = new StringIndexer({ inputCol: 'Island', outputCol: 'i' });
    const model = await new Pipeline({ stages: [indexer] }).fit(
      Frame.fromRows([{ Island: 'a' }, { Island: 'b' }]),
    );
    expect(model.predict({ ' island': 'b' })).toEqual({ i: 1 });
    expect(model.predict({ Island: 'a', island: 'b' })).toEqual({ i: 0 });
    expect(() => model.predict({ ISLAND: 'a', island: 'b' })).toThrow('could be any of');
  });

  it.each(['..', '../x', 'a/b', 'a\\b', '/etc', '.', 'a\0', ''])('%j is no name for a model', (name) => {
    const folder = temporaryFolder();
    expect(() => parseRecipe({ name, stages }, 'recipe')).toThrow('name may hold only');
    expect(() => modelFolder(new FolderStore(folder), name)).toThrow('name may hold only');
    expect(readdirSync(folder)).toEqual([]);
  });
});

it('warns of categories that only look alike, and keeps them apart as Spark does', async () => {
  const warnings = [];
  const rows = ['Dream', 'Dream', 'dream ', 'Biscoe'].map((island) => ({ island }));
  const frame = Frame.fromRows(rows).withExecution({ onWarning: (text) => warnings.push(text) });
  const { labelsArray } = await new StringIndexer({ inputCol: 'island', outputCol: 'i' }).fit(frame);
  expect(labelsArray).toEqual([['Dream', 'Biscoe', 'dream ']]);
  expect(warnings).toEqual([expect.stringContaining('holds both "Dream" and "dream "')]);
});

it('refuses to index more than a million distinct values', async () => {
  const rows = 2 ** 16;
  const load = async (index) => ({
    index,
    rows,
    columns: [textColumn(Array.from({ length: rows }, (_, row) => String(index * rows + row)))],
  });
  const ids = Frame.of({ schema: [{ name: 'id', type: 'string' }], partitionCount: 16, load }).withExecution({
    threads: 1,
  });
  await expect(new StringIndexer({ inputCol: 'id', outputCol: 'i' }).fit(ids)).rejects.toThrow(
    'more than 1,000,000 distinct values',
  );
});
