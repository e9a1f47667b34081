import { expect, it } from 'vitest';
import {
  Frame,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  StringIndexer,
  VectorAssembler,
} from '../../../index.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { driftProfileOf } from '../../../ml/profiling/drift-profile.js';
import { randomStream, uniformAt } from '../../../ml/random.js';
import { takeRetrainPermit } from '../../../serving/drift/cooldown.js';
import { measureDrift } from '../../../serving/drift/measure.js';
import { Window } from '../../../serving/drift/window.js';
import { outcomesOf } from '../../../serving/score-batch.js';
import { settingsFrom } from '../../../stream/options.js';
import { temporaryFolder } from '../../support/folder.js';

function draw(count, seed, change = (row, _i) => row) {
  const stream = randomStream(seed);
  return Array.from({ length: count }, (_, i) => {
    const [a, b, c, d] = [0, 1, 2, 3].map((part) => uniformAt(stream, 4 * i + part));
    const row = {
      size: a,
      flag: Number(b < 0.97),
      site: `s${Math.floor(c * c * 6)}`,
      label: Number(a + d > 1),
    };
    return change(row, i);
  });
}

async function trained(rows) {
  const frame = Frame.fromRows(rows);
  const model = await new Pipeline({
    stages: [
      new StringIndexer({ inputCol: 'site', outputCol: 'index' }),
      new VectorAssembler({ inputCols: ['size', 'flag', 'index'], outputCol: 'features' }),
      new LogisticRegression({ maxIter: 5 }),
    ],
  }).fit(frame);
  const profile = JSON.parse(JSON.stringify(await driftProfileOf(model, frame, rows.length)));
  const served = { name: 'model', version: 1, scorer: model.scorer, profile };
  const findings = (events) => {
    const window = new Window(served, profile);
    window.add({ rows: events, outcomes: outcomesOf(served, events) });
    return window.measure(0.25).flatMap(({ column, drifted }) => drifted.map((how) => `${column} ${how}`));
  };
  return { profile, findings };
}

const { findings } = await trained(draw(2000, 1));
const halves = { name: 'x', missing: 0, bounds: [0], counts: [5e6, 5e6] };

it('gives the closed form of the index', () => {
  const { psi } = measureDrift(halves, { missing: 0, counts: [8e6, 2e6] }, 0.25);
  expect(psi).toBeCloseTo(0.3 * Math.log(0.8 / 0.5) - 0.3 * Math.log(0.2 / 0.5), 5);
});

it('sees no drift in a tiny shift over a million events', () => {
  expect(measureDrift(halves, { missing: 10_000, counts: [520_000, 480_000] }, 0.25).drifted).toEqual([]);
});

it('judges nothing by a window of eight', () => {
  expect(measureDrift(halves, { missing: 0, counts: [8, 0] }, 0.25)).toMatchObject({
    psi: undefined,
    drifted: [],
  });
  expect(() => settingsFrom({ model: 'm', from: 'a', to: 'b', driftWindow: 8 })).toThrow('at least 100');
});

it.each([40, 300, 2000])(
  'raises no false alarm in 200 of the smallest windows, after training on %i rows',
  async (rows) => {
    const model = await trained(draw(rows, 2));
    expect(Array.from({ length: 200 }, (_, seed) => model.findings(draw(100, 10 + seed))).flat()).toEqual([]);
  },
);

it.each([
  [
    'numbers that move',
    (row) => ({ ...row, size: row.size + 0.5 }),
    ['prediction distribution', 'size distribution'],
  ],
  ['a rare value that grows common', (row, i) => ({ ...row, flag: i % 2 }), ['flag distribution']],
  [
    'categories that change places',
    (row) => ({ ...row, site: `s${5 - row.site[1]}` }),
    ['site distribution'],
  ],
  ['missing values alone', (row, i) => ({ ...row, size: i % 4 ? row.size : undefined }), ['size nulls']],
  ['unseen values alone', (row, i) => ({ ...row, site: i % 4 ? row.site : 'new' }), ['site unseen']],
  ['nothing in numbers that come as text', (row) => ({ ...row, size: String(row.size) }), []],
])('finds %s', (_, change, expected) => {
  expect(findings(draw(1000, 3, change)).sort()).toEqual(expected);
});

it('profiles a quantity, a boolean and a vector, and survives a partition that gives no sample', async () => {
  const rows = Array.from({ length: 400 }, (_, i) => ({ on: i % 4 === 0, v: [i, 1], label: 2 * i }));
  const model = await new Pipeline({
    stages: [new VectorAssembler({ inputCols: ['on', 'v'], outputCol: 'features' }), new LinearRegression()],
  }).fit(Frame.fromRows(rows));
  const source = Frame.fromRows([...rows, { on: null, v: null, label: 0 }]);
  const { inputs, prediction } = await driftProfileOf(model, source, 401);
  expect(inputs).toEqual([
    { name: 'on', missing: 1, values: ['false', 'true'], counts: [300, 100, 0] },
    { name: 'v', missing: 1, counts: [400] },
  ]);
  expect(prediction.bounds.map(Math.round)).toEqual([80, 160, 240, 320, 400, 480, 560, 640, 720]);
  expect((await driftProfileOf(model, source, 1e15)).prediction).toMatchObject({ bounds: [], counts: [0] });
});

it('samples every partition of sorted data evenly', async () => {
  const { profile } = await trained(draw(100_000, 4, (row, i) => ({ ...row, size: i / 100_000 })));
  const { bounds, counts } = profile.inputs.find(({ name }) => name === 'size');
  bounds.forEach((bound, i) => expect(Math.abs(bound - (i + 1) / 10)).toBeLessThan(0.02));
  expect(counts).toHaveLength(10);
});

it('gives one turn in a cooldown, and another once it is given back or over', async () => {
  const store = await openStore(temporaryFolder());
  const race = async () =>
    (await Promise.all(Array.from({ length: 8 }, () => takeRetrainPermit(store, 3_600_000)))).filter(Boolean);
  const first = await race();
  expect([first.length, (await race()).length]).toEqual([1, 0]);
  await first[0].giveBack();
  expect(await race()).toHaveLength(1);
  expect(await takeRetrainPermit(store, 0)).toBeDefined();
});
