import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { textColumn } from '../../../../ml/columns/text.js';
import { rowReader } from '../../../../ml/columns/values.js';
import { randomStream, shuffled, uniformAt } from '../../../../ml/random.js';
import { PackedKey } from '../../../../ml/windows/state/key.js';
import { WindowState } from '../../../../ml/windows/state/window-state.js';
import {
  AWKWARD_SCHEMA,
  awkwardEvents,
  awkwardWindows,
  duckdbWindows,
  windowMismatches,
} from '../../../support/duckdb-windows.js';
import { planOf } from '../../../support/windows.js';

const draws = (length, ...path) => Array.from({ length }, (_, at) => uniformAt(randomStream(...path), at));
const add = (state, rows, skip?) => state.add(state.plan.ofRows(rows), skip);
function ask(state, rows) {
  const read = rowReader(state.plan.fields, state.windowsOf(state.plan.ofRows(rows)));
  return rows.map((_, row) => read(row));
}
function stateOf(windows, rows = []) {
  const state = new WindowState(planOf(AWKWARD_SCHEMA, windows));
  add(state, rows);
  return state;
}
function batchesOf(items, seed, most) {
  const sizes = draws(items.length, seed);
  const batches = [];
  for (let at = 0; at < items.length; at += batches.at(-1).length)
    batches.push(items.slice(at, at + 1 + Math.floor(sizes[at] * most)));
  return batches;
}
const at = (seconds, rest = {}) => ({ t: new Date(seconds * 1000), card: 'a', ...rest });

describe.each([
  { seed: 1, steps: 30, cards: 300 },
  { seed: 2, steps: 400, cards: 20 },
  { seed: 3, steps: 700, cards: 4 },
])('against DuckDB, with windows of $steps steps and $cards cards', ({ seed, steps, cards }) => {
  const windows = awkwardWindows(steps);
  const rows = awkwardEvents(seed, 1500, { cards });
  const expected = duckdbWindows(AWKWARD_SCHEMA, rows, windows);

  it('agrees in a stream that drops, and is restored now and then', async () => {
    let state = stateOf(windows);
    const actual = batchesOf(rows, seed, 60).flatMap((batch, number) => {
      add(state, batch);
      if (number % 20 === 19) state = WindowState.restore(state.plan, state.snapshot());
      const answers = ask(state, batch);
      state.dropBefore(batch.at(-1).t.getTime());
      return answers;
    });
    expect(windowMismatches(actual, await expected, windows)).toEqual([]);
    expect(state.events).toBeLessThan(rows.length / 2);
  });

  it('has the same bits for any order of adding and asking', async () => {
    const order = [...shuffled(rows.length, randomStream(seed))];
    const mixed = order.map((place) => rows[place]);
    const state = stateOf(windows);
    for (const batch of batchesOf(mixed, seed, 100)) {
      add(state, batch);
      ask(state, batch.slice(0, 3));
    }
    const actual = [];
    batchesOf(mixed, seed + 1, 200)
      .flatMap((batch) => ask(state, batch))
      .forEach((row, place) => (actual[order[place]] = row));
    expect(windowMismatches(actual, await expected, windows)).toEqual([]);
    expect(JSON.stringify(actual)).toBe(JSON.stringify(ask(stateOf(windows, rows), rows)));
  });

  it('agrees when events come a little late, between questions and drops', async () => {
    const lag = 40;
    const delays = draws(rows.length, seed, 1);
    const arrivals = rows.map((row, place) => ({ row, due: place + delays[place] * lag }));
    const state = stateOf(windows);
    const actual = [];
    for (let end = 0; actual.length < rows.length; end += 25) {
      add(
        state,
        arrivals.filter(({ due }) => due < end && due >= end - 25).map(({ row }) => row),
      );
      // These are asked for too soon, so the late ones land inside ranges that aggregators hold.
      ask(state, rows.slice(Math.max(0, end - 2), end));
      const ready = rows.slice(actual.length, Math.max(0, end - lag));
      actual.push(...ask(state, ready));
      if (ready.length > 0) state.dropBefore(ready.at(-1).t.getTime());
    }
    expect(windowMismatches(actual, await expected, windows)).toEqual([]);
  });
});

describe('a window', () => {
  const count = { n: { aggregate: 'count', by: 'card', overMs: 10_000, delayMs: 1000 } };

  it('holds its old edge, and not its new one', () => {
    const state = stateOf(count, [at(100), at(100)]);
    const asked = [100, 101, 101.001, 111, 111.001].map((seconds) => at(seconds));
    expect(ask(state, asked).map(({ n }) => n)).toEqual([0, 0, 2, 2, 0]);
    state.dropBefore(111_000);
    expect(ask(state, [at(111)])).toEqual([{ n: 2 }]);
  });

  it('leaves out skipped events, and those with no key or no time', () => {
    const state = stateOf(count);
    add(state, [at(1), at(2), at(3, { card: null }), { card: 'a' }], Uint8Array.of(0, 1, 0, 0));
    expect([state.events, state.keys]).toEqual([1, 1]);
    expect(ask(state, [at(9), at(9, { card: null }), { card: 'a' }]).map(({ n }) => n)).toEqual([1, 0, 0]);
  });

  it.each([
    ['card', [7, '7']],
    ['shop', [7, '7']],
    ['shop', [0, -0]],
  ])('by %s takes %o for one key', (by, keys) => {
    const rows = keys.map((key) => at(1, { [by]: key }));
    const state = stateOf({ n: { aggregate: 'count', by, overMs: 10_000 } }, rows);
    expect(ask(state, [at(2, { [by]: keys[1] })])).toEqual([{ n: 2 }]);
  });

  it('tells apart keys whose parts join to the same text, and long ones that differ at the end', () => {
    const long = 'x'.repeat(20_000);
    const keys = [
      ['ab', 'c'],
      ['a', 'bc'],
      ['abc', ''],
      ['abc', '\0'],
      [long, 'a'],
      [long, 'b'],
    ];
    const rows = (seconds) => keys.map(([card, kind]) => at(seconds, { card, kind }));
    const state = stateOf(
      { own: { aggregate: 'last', of: 'card', by: ['card', 'kind'], overMs: 5000 } },
      rows(1),
    );
    expect(state.keys).toBe(keys.length);
    expect(ask(state, rows(2)).map(({ own }) => own)).toEqual(keys.map(([card]) => card));
  });

  it('tells apart keys and texts of one hash', () => {
    const twins = ['ubnh4xacc', 'ujo67y1p0'];
    const key = new PackedKey();
    const [one, other] = twins.map((text) => key.read([textColumn([text])], 0) && key.hash);
    expect(one).toBe(other);
    const state = stateOf(
      {
        n: { aggregate: 'count', by: 'card', overMs: 5000 },
        cards: { aggregate: 'countDistinct', of: 'card', by: 'shop', overMs: 5000 },
        latest: { aggregate: 'last', of: 'card', by: 'shop', overMs: 5000 },
      },
      twins.map((card, place) => at(place, { card, shop: 1 })),
    );
    expect(ask(state, [at(2, { card: twins[0], shop: 1 })])).toEqual([{ n: 1, cards: 2, latest: twins[1] }]);
  });

  it.each([5, 200])('of %d events has the right sum again once 1e17 has left it', (length) => {
    const rows = Array.from({ length: 3 * length }, (_, t) => at(t, { amount: t === length ? 1e17 : 0.25 }));
    const state = stateOf(
      { sum: { aggregate: 'sum', of: 'amount', by: 'card', overMs: length * 1000 } },
      rows,
    );
    const sums = ask(state, rows).map(({ sum }) => sum);
    expect(sums[2 * length]).toBeGreaterThanOrEqual(1e17);
    expect(new Set(sums.slice(2 * length + 1))).toEqual(new Set([length / 4]));
  });
});

describe('dropping', () => {
  const windows = {
    sum: { aggregate: 'sum', of: 'amount', by: 'card', overMs: 1000_000 },
    kinds: { aggregate: 'countDistinct', of: 'kind', by: 'card', overMs: 1000_000 },
  };

  it('frees keys, texts and bytes, a part at a time', () => {
    const rows = Array.from({ length: 60_000 }, (_, n) =>
      at(n / 100, { card: n % 4 ? `card-${n}` : 'hot', kind: `kind-${n}`, amount: n }),
    );
    const empty = stateOf(windows).bytes;
    const state = stateOf(windows, rows);
    expect([state.keys, state.events, state.completeFromMs]).toEqual([45_001, 60_000, -Infinity]);
    ask(state, rows.slice(-4));
    state.dropBefore(0);
    const left = Array.from({ length: 6 }, () => (state.dropBefore(9000_000), state.events));
    expect(left[0]).toBeGreaterThan(0);
    expect(left[0]).toBeLessThan(60_000);
    expect([state.keys, state.events, state.bytes, state.completeFromMs]).toEqual([0, 0, empty, 9000_000]);
  });

  it('moves a key that has gone quiet back into its record, with its latest events', () => {
    const rows = Array.from({ length: 500 }, (_, n) => at(n, { kind: `kind-${n % 7}`, amount: n }));
    const state = stateOf(windows, rows);
    const before = state.bytes;
    state.dropBefore(1497_000);
    expect(state.events).toBe(3);
    expect(state.bytes).toBeLessThan(before - 10_000);
    add(state, [at(498.5, { amount: 0.5 })]);
    expect(ask(state, [at(1497)])).toEqual([{ sum: 497 + 498 + 499 + 0.5, kinds: 3 }]);
  });

  it('gives up nothing for a clock that was ahead while nothing was old', () => {
    const state = stateOf(windows, [at(9e6)]);
    state.dropBefore(9e9);
    add(state, [at(1, { amount: 3 })]);
    expect([ask(state, [at(2)])[0].sum, state.completeFromMs]).toEqual([3, -Infinity]);
  });
});

describe('a snapshot', () => {
  const state = stateOf(awkwardWindows(), awkwardEvents(4, 300));
  state.dropBefore(Date.UTC(2024, 0, 1, 0, 4));
  const whole = Buffer.concat(state.snapshot());
  const restored = (...chunks) => WindowState.restore(state.plan, chunks);

  it('may be cut anywhere, and keeps the counts', () => {
    const copy = restored(whole.subarray(0, 3), new Uint8Array(), whole.subarray(3, -5), whole.subarray(-5));
    expect(state.completeFromMs).toBeGreaterThan(0);
    for (const name of ['keys', 'events', 'completeFromMs']) expect(copy[name]).toBe(state[name]);
  });

  it('is refused with any bit changed, cut short or lengthened', () => {
    for (const share of [0, 0.99999, ...draws(30, 5)]) {
      const place = Math.floor(share * whole.length);
      const changed = Buffer.from(whole);
      changed[place] ^= 1 << (place % 8);
      expect(() => restored(changed)).toThrow('is damaged');
      expect(() => restored(whole.subarray(0, place))).toThrow(/is damaged|is cut short/);
    }
    expect(() => restored(whole, Uint8Array.of(0))).toThrow('is damaged');
  });

  it('is refused for other windows, or in another format', () => {
    expect(() => WindowState.restore(planOf(AWKWARD_SCHEMA, awkwardWindows(201)), [whole])).toThrow(
      'is of other windows',
    );
    const newer = Buffer.from(whole.subarray(0, -32));
    newer.writeDoubleLE(99);
    expect(() => restored(newer, createHash('sha256').update(newer).digest())).toThrow('has format 99');
  });
});
