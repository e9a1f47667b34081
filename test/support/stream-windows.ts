import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'vitest';
import { loadVersion } from '../../store/models/versions.js';
import { millrace } from './cli.js';
import { temporaryFolder } from './folder.js';
import { eventually, follow, jsonOf } from './kafka.js';
import { scoringSetup } from './scoring.js';
import { jsonl, runOn } from './serving.js';

export const START = Date.UTC(2024, 0, 1);
export const HOUR = 3_600_000;

export const TWO_KEYS = {
  n_1h: { count: '*', by: 'user', over: '1h' },
  spent_2h: { sum: 'amount', by: 'user', over: '2h' },
  users_10m: { countDistinct: 'user', by: 'shop', over: '10m', delay: '1m' },
};
export const ONE_KEY = { n_1h: TWO_KEYS.n_1h, spent_2h: TWO_KEYS.spent_2h };

export const at = (ms: number) => new Date(ms).toISOString();

/** Two to an instant, and `stepMs` between instants. */
export const payments = (count: number, first = 0, stepMs = 20_000, users = 23) =>
  Array.from({ length: count }, (_, i) => first + i).map((id) => ({
    id,
    created: at(START + Math.floor(id / 2) * stepMs),
    user: `u${(id * 3 + Math.floor(id / users)) % users}`,
    shop: id % 7,
    amount: ((id * 37) % 1000) / 8,
    size: id % 11,
    risk: id % 13,
  }));

export const recipeOf = (features) => ({
  time: 'created',
  features,
  stages: [
    {
      type: 'VectorAssembler',
      inputCols: ['size', ...Object.keys(features).filter((name) => 'count' in features[name])],
      outputCol: 'features',
    },
    { type: 'LinearRegression', labelCol: 'risk' },
  ],
});

export async function windowModel(features) {
  const { run, store } = await runOn({ 'data/a.jsonl': jsonl(payments(400)) }, recipeOf(features));
  expect(run.error).toBeUndefined();
  return loadVersion(store, 'm', 1);
}

/** What `millrace features` gives for the events, by id. */
export async function batchWindows(features, events) {
  const recipe = JSON.stringify({ name: 'm', source: { path: 'events.jsonl' }, time: 'created', features });
  const cwd = temporaryFolder({ 'events.jsonl': jsonl(events), 'recipe.json': recipe });
  const env = { MILLRACE_STORE: join(cwd, 'store') };
  const { code, stdout, stderr } = await millrace(['features', 'recipe.json', '--format', 'jsonl'], {
    cwd,
    env,
  });
  expect(code, stderr).toBe(0);
  const rows = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return new Map(rows.map((row) => [row.id, row]));
}

/** A live model with windows, and topics of its own. By default an event's partition has nothing to do with its keys. */
export async function windowsSetup(partitions: number, features = TWO_KEYS) {
  const setup = await scoringSetup(partitions);
  await setup.publishLive(await windowModel(features));
  const messages = follow(setup.to);
  const names = Object.keys(features);
  const group = `group-${randomUUID()}`;
  const parsed = [];
  const predictions = () => {
    for (const message of messages.slice(parsed.length)) parsed.push(jsonOf(message));
    return parsed;
  };
  const scored = async (count: number) => {
    await eventually(() => expect(messages.length).toBeGreaterThanOrEqual(count));
    return predictions();
  };
  return {
    ...setup,
    group,
    messages,
    predictions,
    scored,
    produce: (events, partitionOf = ({ id }) => id % partitions) =>
      setup.send(events.map((event) => ({ value: JSON.stringify(event), partition: partitionOf(event) }))),
    score: (flags = [], env = {}) =>
      setup.start({
        flags: ['--group', group, '--port', '0', '--keep', ['id', ...names].join(), ...flags],
        env,
      }),
    /** Each of `wanted` has one prediction, with no mark, and with the windows that a batch of `all` gives it. */
    async expectExact(wanted, all = wanted, windows = features) {
      const expected = await batchWindows(windows, all);
      const ids = new Set(wanted.map(({ id }) => id));
      const found = () => predictions().filter(({ id }) => ids.has(id));
      await eventually(() => expect(new Set(found().map(({ id }) => id)).size).toBe(ids.size));
      const shown = (row) =>
        JSON.stringify([
          row.id,
          row.late,
          row.shortWindows,
          ...Object.keys(windows).map((name) => row[name] ?? null),
        ]);
      const wrong = found().filter((row) => shown(row) !== shown(expected.get(row.id)));
      expect(wrong.slice(0, 3).map(shown), `${wrong.length} differ`).toEqual(
        wrong.slice(0, 3).map(({ id }) => shown(expected.get(id))),
      );
      expect(found()).toHaveLength(ids.size);
    },
  };
}
