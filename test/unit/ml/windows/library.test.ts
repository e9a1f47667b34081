import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { EventHistory, Frame, InputError, LinearRegression, withWindows } from '../../../../index.js';
import { markedWindow } from '../../../../ml/columns/computed.js';
import { InputReader } from '../../../../ml/scoring/input-reader.js';
import { loadServed } from '../../../../serving/models/served-model.js';
import { outcomesOf } from '../../../../serving/score-batch.js';
import { loadVersion } from '../../../../store/models/versions.js';
import { formInputs, scoreEvent } from '../../../../ui/scoring.js';
import {
  AWKWARD_SCHEMA,
  awkwardEvents,
  duckdbWindows,
  windowMismatches,
} from '../../../support/duckdb-windows.js';
import { jsonl, trainOnPayments } from '../../../support/features.js';
import { MemoryStore } from '../../../support/memory-store.js';

const WINDOWS = {
  n: { aggregate: 'count', by: 'card', overMs: 60_000 },
  mean: { aggregate: 'avg', of: 'amount', by: 'shop', overMs: 120_000 },
};
const ADVICE = /"(n|mean)" is a window over earlier events.*EventHistory/;
const events = awkwardEvents(11, 700).map((row) => ({ ...row, card: row.card || null }));
const at = (seconds, rest = {}) => ({ t: new Date(1000 * seconds), card: 'a', shop: 1, amount: 1, ...rest });

const store = new MemoryStore();
let model;
let expected;

beforeEach(async () => {
  if (model) return;
  const recipe = {
    time: 't',
    features: {
      n: { count: '*', by: 'card', over: '1m' },
      mean: { avg: 'amount', by: 'shop', over: '2m' },
      surprise: 'coalesce(amount - mean, 0)',
    },
    split: { weights: [0.7, 0.3] },
    stages: [
      { type: 'VectorAssembler', inputCols: ['n', 'surprise'], outputCol: 'features' },
      { type: 'LinearRegression' },
    ],
    evaluate: [{ type: 'RegressionEvaluator', metricName: 'rmse' }],
  };
  const labelled = events.map((row, place) => ({
    ...row,
    label: (row.card === 'hot' ? 9 : 0) + (place % 3),
  }));
  await trainOnPayments(store, recipe, { 'payments.jsonl': jsonl(labelled) });
  model = await loadVersion(store, 'm', 1);
  expected = await duckdbWindows(AWKWARD_SCHEMA, events, WINDOWS);
});

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

function listen() {
  const warnings = [];
  vi.spyOn(process, 'emitWarning').mockImplementation((message) => warnings.push(message));
  return warnings;
}

describe('with no history', () => {
  it('a row must bring each window, and null is a value', () => {
    expect(() => model.predict({ amount: 3, n: 2 })).toThrow(ADVICE);
    expect(() => model.predict({ amount: 3, n: 2, mean: undefined })).toThrow(ADVICE);
    expect(model.predict({ amount: 3, n: 2, mean: null })).toEqual(
      model.predict({ amount: 3, n: 2, mean: 3 }),
    );
    expect(model.predict({ amount: 3, n: 9, mean: 3 })).not.toEqual(
      model.predict({ amount: 3, n: 2, mean: 3 }),
    );
  });

  it('a frame must have their columns', () => {
    expect(() => model.transform(Frame.fromRows(events))).toThrow(ADVICE);
  });

  it('a served event that lacks one fails alone', async () => {
    const served = await loadServed(store, { name: 'm', version: 1 });
    const whole = at(1, { n: 1, mean: 2 });
    const [lacking, scored] = outcomesOf(served, [at(1), whole]);
    expect(lacking.error).toMatch(ADVICE);
    expect(scored.prediction).toEqual(model.predict(whole));
  });

  it('the form asks for them, and offers typical values', async () => {
    const version = { name: 'm', version: 1 };
    const windows = (await formInputs(store, version)).filter(({ isWindow }) => isWindow);
    expect(windows.map(({ name, examples }) => [name, examples.length]).sort()).toEqual([
      ['mean', 1],
      ['n', 1],
    ]);
    expect(await scoreEvent(store, version, { amount: '3', n: '2', mean: null })).toEqual({
      prediction: model.predict({ amount: 3, n: 2, mean: null }),
    });
    expect((await scoreEvent(store, version, { amount: '3' })).error).toMatch(ADVICE);
  });
});

describe('withWindows', () => {
  it("covers the frame and its history in any order, and replaces the frame's own columns", async () => {
    const frame = Frame.fromRows(
      events
        .slice(300)
        .reverse()
        .map((row) => ({ ...row, n: 'mine' })),
    );
    const history = [events.slice(100, 300), events.slice(0, 100)].map((rows) => Frame.fromRows(rows));
    const scored = await model.transform(await withWindows(model, frame, { history })).collect();
    expect(windowMismatches(scored.toReversed(), expected.slice(300), WINDOWS)).toEqual([]);
    const sequence = new EventHistory(model, { isComplete: true });
    const predictions = events.map((event) => sequence.predict({ ...event, n: 'mine' }).prediction);
    expect(scored.toReversed().map(({ prediction }) => prediction)).toEqual(predictions.slice(300));
  });

  it('refuses what is no model, no frame or no option', async () => {
    const frame = Frame.fromRows(events);
    await expect(withWindows(frame, model)).rejects.toThrow('needs a model first');
    await expect(withWindows(model, frame, { history: events })).rejects.toThrow(InputError);
    await expect(withWindows(model, frame, { histroy: frame })).rejects.toThrow('histroy');
  });
});

describe('EventHistory', () => {
  it("gives DuckDB's windows, after events that were added in any order, and beside one dated 2099", () => {
    const warnings = listen();
    const history = new EventHistory(model, { latenessMs: 0 });
    for (const event of events.slice(0, 300).reverse()) history.add(event);
    const rows = events.slice(300).map((event, place) => {
      if (place === 50) history.predict({ ...event, t: '2099-01-01T00:00:00Z' });
      return history.withWindows(event);
    });
    expect(windowMismatches(rows, expected.slice(300), WINDOWS)).toEqual([]);
    expect(rows[0]).toMatchObject(events[300]);
    expect(warnings).toEqual([]);
  });

  it('warns once of short windows at the start, and once of late events, which count', () => {
    const warnings = listen();
    const history = new EventHistory(model);
    expect([1, 3, 2, 2.5, 4].map((seconds) => history.withWindows(at(seconds)).n)).toEqual([0, 1, 1, 2, 4]);
    expect(warnings).toEqual([
      expect.stringContaining('isComplete'),
      expect.stringContaining('after a later one'),
    ]);
  });

  it('refuses an event whose windows it has forgotten', () => {
    listen();
    const history = new EventHistory(model, { latenessMs: 100_000 });
    for (let seconds = 0; seconds < 600; seconds++) history.withWindows(at(seconds));
    expect(history.withWindows(at(500)).n).toBe(60);
    expect(() => history.predict(at(200))).toThrow(/too late.*latenessMs/);
  });

  it('counts an event that cannot be scored, but not one with no time', () => {
    const history = new EventHistory(model, { isComplete: true });
    expect(() => history.predict(at(1, { amount: 'much' }))).toThrow('amount');
    expect(() => history.predict({ card: 'a' })).toThrow('"t" is missing');
    expect(() => history.add([at(1)])).toThrow('must be an object');
    expect(history.withWindows(at(2)).n).toBe(1);
  });

  it('stops with advice past the memory budget, and stays within it where events age', () => {
    vi.stubEnv('MILLRACE_MEMORY_MB', '1');
    const follow = (stepSeconds) => {
      const history = new EventHistory(model, { isComplete: true, latenessMs: 0 });
      for (let n = 0; n < 1500; n++)
        history.withWindows(at(n * stepSeconds, { card: String(n).padEnd(1000) }));
    };
    expect(() => follow(0.001)).toThrow('Raise MILLRACE_MEMORY_MB');
    expect(() => follow(1)).not.toThrow();
  });

  it('passes a model with no windows through, as withWindows does', async () => {
    const frame = Frame.fromRows([1, 2, 3].map((x) => ({ features: [x], label: x })));
    const plain = await new LinearRegression().fit(frame);
    expect(new EventHistory(plain).predict({ features: [5] })).toEqual(plain.predict({ features: [5] }));
    expect(await withWindows(plain, frame)).toBe(frame);
    expect(() => new EventHistory(Promise.resolve(plain))).toThrow('Await loadModel');
  });
});

it("a row's window is not read by the source's words for no value", () => {
  const fields = [markedWindow({ name: 'sum', type: 'double' }), { name: 'amount', type: 'double' }];
  const reader = new InputReader(fields, { missing: ['-1'] }, new Map());
  const columns = reader.fromRows([{ sum: -1, amount: -1 }], expect.unreachable);
  expect(columns.map(({ values }) => values[0])).toEqual([-1, NaN]);
});
