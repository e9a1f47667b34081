import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { init } from '../../../../cli/init/action.js';
import { destinationOf } from '../../../../cli/init/destination.js';
import { write } from '../../../../formats/write-frame.js';
import { Frame } from '../../../../ml/frame/frame.js';
import { draftRecipe } from '../../../../recipe/advice/draft.js';
import { summariseLabel } from '../../../../recipe/advice/label.js';
import { locationsOf } from '../../../../recipe/locations.js';
import { readRecipeFile } from '../../../../recipe/recipe-file.js';
import { loadVersion } from '../../../../store/models/versions.js';
import { millrace, root } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';
import { csvOf, newFolderStore, trainIn } from '../../../support/models.js';
import { generate, jsonLines } from './support.js';

/** Collects what the command says. */
function listen() {
  const said = [];
  for (const method of ['log', 'error'])
    vi.spyOn(console, method).mockImplementation((text) => said.push(text));
  onTestFinished(() => void vi.restoreAllMocks());
  return said;
}

/** Writes a recipe for the content, in a folder beside the data's, and runs it unedited. */
async function trainedOn(content, flags) {
  const folder = temporaryFolder({ 'data/rows': content });
  const [out, said] = [join(folder, 'recipes/m.yaml'), listen()];
  await init(join(folder, 'data/rows'), { name: 'm', out, ...flags });
  const recipe = await readRecipeFile(out);
  const store = await newFolderStore();
  const location = locationsOf(recipe, out).source;
  const result = await trainIn(store, { split: undefined, ...recipe }, { location });
  return { ...result, recipe, said: said.join('\n'), model: await loadVersion(store, 'm', 1) };
}

const draftOf = (rows, wishes = {}) =>
  draftRecipe(Frame.fromRows(rows), { label: 'y', ...wishes }, () => undefined);

/** Two numbers, whose sum settles which of the labels a row has. */
const bySum = (count, labels, more = () => ({})) =>
  generate(count, (draw, row) => {
    const [a, b] = [draw(), draw()];
    return { a, b, y: labels[Number(a + b > 1)], ...more(draw, row) };
  });

describe('the label', () => {
  const cycle = (values, rows = 120) => Array.from({ length: rows }, (_, row) => values[row % values.length]);
  const upTo = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
  const study = (values, task) => {
    const frame = Frame.fromRows(values.map((y) => ({ y })));
    return summariseLabel(frame, frame.schema[0], task);
  };

  it.each([
    ['sparse integers', cycle([200, 404, 5000]), 3],
    ['two fractions', cycle([0.5, 1.5]), 2],
    ['26 numbered classes', cycle(upTo(26)), 26],
    ['regions', cycle(['EU', 'NA', 'SA']), 3],
    ['words, and words for no value', cycle(['yes', 'no', 'NA', '?', '']), 2],
    ['ages', cycle(upTo(50, 18)), undefined],
    ['half stars', cycle([1, 1.5, 2, 2.5]), undefined],
    ['a few integers that never recur', [10, 20, 30, 40, 50], undefined],
  ])('of %s', async (_, values, classes) => {
    expect((await study(values)).classes?.size).toBe(classes);
  });

  it('is what --task says', async () => {
    expect((await study(cycle([1, 2, 3]), 'regression')).classes).toBeUndefined();
    expect((await study(cycle(upTo(50, 18)), 'classification')).classes.size).toBe(50);
  });

  it.each([
    [['a', 'a', null], /only one value, "a"/],
    [[true, true], /only one value, true/],
    [[NaN, Infinity], /missing in every row/],
    [upTo(30).map((i) => `u${i}`), /30 different values in 30 rows/],
    [[[1, 2]], /holds lists/],
  ])('is refused if it cannot be learned (%#)', async (values, message) => {
    await expect(study(values)).rejects.toThrow(message);
  });

  it('is found in any case, and suggested if misspelt', async () => {
    const rows = [1, 2, 4].map((price) => ({ size: price % 3, price }));
    expect((await draftOf(rows, { label: 'PRICE' })).label.field.name).toBe('price');
    await expect(draftOf(rows, { label: 'pirce' })).rejects.toThrow('Did you mean "price"?');
  });
});

describe('the columns', () => {
  const rows = bySum(36, ['no', 'yes'], (draw, row) => ({
    customerId: Math.floor(draw() * 1e6),
    n: row + 1,
    token: `x${Math.floor(draw() * 1e9).toString(16)}`,
    paid: Math.floor(draw() * 1e6),
    shop_id: row % 3,
    same: 7,
    lone: row === 0 ? 1 : null,
    none: null,
  })).map((row) => ({ ...row, outcome: row.y === 'yes' }));

  it('are used or left out, each for a reason', async () => {
    const { features, leftOut, warnings } = await draftOf(rows);
    expect(features.map(({ field, role }) => `${field.name} ${role}`)).toEqual([
      'a number',
      'b number',
      'paid number',
      'shop_id category',
    ]);
    expect(Object.fromEntries(leftOut)).toEqual({
      customerId: 'looks like an id',
      n: 'looks like an id',
      token: 'looks like an id',
      same: 'constant',
      lone: 'nearly empty',
      none: 'empty',
      outcome: 'gives the label away',
    });
    expect(warnings).toEqual([expect.stringContaining('"outcome" gives the label away')]);
  });

  it('follow --include and --exclude', async () => {
    const { clean } = await draftOf(rows, { include: ['outcome'], exclude: ['a', 'paid'] });
    expect(clean.select).toEqual(['b', 'shop_id', 'outcome', 'y']);
    await expect(draftOf(rows, { include: ['same'] })).rejects.toThrow('is of no use: constant');
    await expect(draftOf(rows, { exclude: ['y'] })).rejects.toThrow('--exclude names "y"');
  });

  it('must leave something to learn from', async () => {
    await expect(draftOf(rows.map(({ token, y }) => ({ token, y })))).rejects.toThrow(
      'no column is left to learn from. Left out (looks like an id): "token".',
    );
  });
});

describe('the recipe, unedited', () => {
  it.each([[[true, false]], [[1, 2]], [[-1, 1]], [[7, 5000]]])('learns the labels %j', async (labels) => {
    const { model } = await trainedOn(csvOf(bySum(36, labels)), { label: 'y' });
    expect([0.1, 0.9].map((a) => model.predict({ a, b: a }).predictedLabel)).toEqual(labels.map(String));
  });

  it('takes any names, and serves rows by them', async () => {
    const names = [
      'features',
      'label',
      'probability',
      'a.b c',
      '价格',
      '<<',
      '__proto__',
      '',
      '1',
      'null',
      "#: '\n",
    ];
    const rows = generate(36, (draw, row) =>
      Object.fromEntries([
        ...names.map((name, i) => [
          name,
          i % 3 === 0 ? `${row % 2 ? 'good' : 'bad'} item ${draw()}` : draw(),
        ]),
        ['label_filled', draw()],
        ['prediction', row % 2 ? 'up' : 'down'],
      ]),
    );
    const { model, recipe } = await trainedOn(jsonLines(rows), { label: 'prediction' });
    expect(recipe.clean.select.toSorted()).toEqual(Object.keys(rows[0]).toSorted());
    expect(rows.map((row) => model.predict(row).predictedLabel)).toEqual(rows.map((row) => row.prediction));
  });

  it('copes with gaps, infinities, times and many categories, and scores an empty event', async () => {
    const rows = generate(1200, (draw, row) => {
      const [x, town, day] = [draw(), row % 300, Math.floor(draw() * 28) + 1];
      const y = 10 * x + 5 * (town % 2) + day / 4 + draw();
      return {
        x: ['inf', '-inf', ''][row % 200] ?? x,
        town: `t${town}`,
        at: `2024-03-${String(day).padStart(2, '0')}`,
        flag: row % 7 === 0 ? '' : draw() < 0.5,
        y: ['', 'inf'][row % 301] ?? y,
      };
    });
    const { metrics, model, removed } = await trainedOn(csvOf(rows), { label: 'y' });
    expect(metrics.r2).toBeGreaterThan(0.9);
    expect(removed).toEqual({ dropna: 4, 'filter[0]': 4 });
    for (const event of [{}, { town: 'new', x: -Infinity }])
      expect(Math.abs(model.predict(event).prediction - 11.5)).toBeLessThan(3);
  });

  it('has trees where no line will do, with a bin for each category, and keeps a lone class', async () => {
    const rows = generate(600, (draw, row) => {
      const [a, b] = [draw(), draw()];
      return {
        a,
        b,
        town: `t${row % 140}`,
        y: row === 0 ? 'lone' : Math.abs(a - 0.5) + b / 5 > 0.35 ? 'out' : 'in',
      };
    });
    const { metrics, model, recipe, said } = await trainedOn(csvOf(rows), { label: 'y' });
    expect(recipe.stages.at(-1)).toMatchObject({ type: 'RandomForestClassifier', maxBins: 141 });
    expect(metrics.accuracy).toBeGreaterThan(0.8);
    expect(said).toContain('too few to learn well: "lone"');
    expect(model.predict({ a: 0.5, b: 0.1, town: 'new' }).predictedLabel).toBe('in');
  });

  it('reads text without spaces', async () => {
    const filler = (draw) =>
      Array.from({ length: 6 }, () => String.fromCodePoint(0x4e00 + Math.floor(draw() * 20))).join('');
    const rows = generate(100, (draw, row) => ({
      评论: `${filler(draw)}很${'好差'[row % 2]}`,
      满意: row % 2,
    }));
    expect((await trainedOn(csvOf(rows), { label: '满意' })).metrics.accuracy).toBe(1);
  });

  // JSON's reader finds the numbers by itself.
  it.each([
    ['jsonl', { at: 'timestamp' }],
    ['parquet', { at: 'timestamp', amount: 'double', y: 'double' }],
  ])('reads times and amounts that are text in %s', async (format, columnTypes) => {
    const rows = generate(36, (draw, row) => {
      const [amount, day] = [draw(), Math.floor(draw() * 28) + 1];
      const at = new Date(Date.UTC(2024, 2, day, row % 24)).toISOString();
      return { at, amount: amount.toFixed(3), zip: `1000${row % 3}`, y: (amount + day / 28).toFixed(3) };
    });
    const file = join(temporaryFolder(), `rows.${format}`);
    await write(Frame.fromRows(rows), file);
    const { recipe, metrics, model } = await trainedOn(readFileSync(file), { label: 'y' });
    expect(recipe.source.columnTypes).toEqual(columnTypes);
    expect(metrics.r2).toBeGreaterThan(0.95);
    expect(model.predict(rows[0]).prediction).toBeCloseTo(Number(rows[0].y), 0);
  });

  it('reads vectors and lists', async () => {
    const lines = bySum(200, [-1, 1]).map(({ a, b, y }) => `${y} 3:${a} 9000:${b}`);
    const sparse = await trainedOn(gzipSync(lines.join('\n')), { label: 'label' });
    expect(sparse.metrics.accuracy).toBeGreaterThan(0.9);

    const rows = bySum(36, [0, 10]).map(({ a, b, y }, row) => ({
      pair: row === 0 ? null : [a, b],
      tags: [`t${row % 2}`],
      y: y + 100 * (row % 2) + a,
    }));
    expect((await trainedOn(jsonLines(rows), { label: 'y' })).metrics.r2).toBeGreaterThan(0.95);
  });

  it('finds the few columns that matter among more columns than rows', async () => {
    const rows = generate(100, (draw) => {
      const cells = Array.from({ length: 150 }, () => draw());
      return {
        ...Object.fromEntries(cells.map((cell, i) => [`c${i}`, cell])),
        y: 1e6 * (cells[3] - cells[90]),
      };
    });
    expect((await trainedOn(csvOf(rows), { label: 'y' })).metrics.r2).toBeGreaterThan(0.9);
  });

  it.each([2, 9, 10])('trains on %i rows', async (count) => {
    const rows = generate(count, (_, x) => ({ x, y: 2.5 * x }));
    const { rows: used, said } = await trainedOn(csvOf(rows), { label: 'y' });
    expect([used.test > 0, said.includes('too few to hold any out')]).toEqual([count >= 10, count < 10]);
  });

  it('carries the options of the source, and allows a malformed row', async () => {
    const lines = bySum(120, ['n', 'j']).map(({ a, b, y }) => `${a};${b};${y}`.replaceAll('.', ','));
    const content = Buffer.from(['größe;b;y', '-;0,5;n', ...lines, '1;2'].join('\n'), 'latin1');
    const options = { decimal: ',', missing: ['-'], encoding: 'windows-1252' };
    const { recipe, removed, said } = await trainedOn(content, { label: 'y', ...options });
    expect(recipe.source).toEqual({ path: '../data/rows', ...options });
    expect(removed.malformed).toBe(1);
    expect(said).toContain('1 malformed row, from line 123');
  });
});

describe('the command', () => {
  it.each([
    ['in/Sales 2024 (final).csv.gz', 'Sales-2024-final'],
    ['s3://bucket/销售/*.parquet', '销售'],
    ['%.csv', 'model'],
  ])('names the model after %s', async (file, name) => {
    expect((await destinationOf(file, { out: '-' })).name).toBe(name);
  });

  it('replaces a file only if asked, and never the data', async () => {
    const folder = temporaryFolder({ 'old.yaml': 'mine', 'data.csv': csvOf(bySum(12, [0, 1])) });
    const [data, out] = [join(folder, 'data.csv'), join(folder, 'old.yaml')];
    await expect(init(data, { label: 'y', out })).rejects.toThrow('exists already. Add --force');
    await expect(init(data, { label: 'y', out: data, force: true })).rejects.toThrow('is the data itself');
    expect(readFileSync(out, 'utf8')).toBe('mine');
    listen();
    await init(data, { label: 'y', out, force: true });
    expect((await readRecipeFile(out)).source.path).toBe('data.csv');
  });

  it('leads from a file to its predictions', async () => {
    const [cwd, data] = [temporaryFolder(), `${root}examples/penguins/penguins.csv`];
    const { stdout, stderr } = await millrace(['init', data, '--label', 'species'], { cwd });
    expect(stdout).toMatch(/Next:\n {2}millrace train penguins.yaml\n$/);
    expect(stderr).not.toContain('Warning');
    const trained = await millrace(['train', 'penguins.yaml', '--json'], { cwd });
    expect(JSON.parse(trained.stdout).metrics.accuracy).toBeGreaterThan(0.95);
    expect((await millrace(['predict', 'penguins', data, '--strict'], { cwd })).code).toBe(0);
  });

  it('reads standard input, and keeps standard output for the recipe', async () => {
    const [cwd, input] = [temporaryFolder(), csvOf(bySum(12, [0, 1]))];
    const { stdout, stderr } = await millrace(['init', '-', '--label', 'y', '--out', '-'], { cwd, input });
    const recipe = await readRecipeFile(join(temporaryFolder({ 'r.yaml': stdout }), 'r.yaml'));
    expect([recipe.name, recipe.source]).toEqual(['model', undefined]);
    expect(stderr).toContain('millrace train model.yaml --data FILE');
    expect(existsSync(join(cwd, 'model.yaml'))).toBe(false);
  });
});
