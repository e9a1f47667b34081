import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { stageFromRecipe } from '../../ml/catalogue/from-recipe.js';
import { root } from './cli.js';

const readJson = (path) => JSON.parse(readFileSync(root + path, 'utf8'));

/** The rows of a file in test/fixtures/data, or the given rows. */
export const rowsOf = (data = 'mixed') =>
  typeof data === 'string' ? readJson(`test/fixtures/data/${data}.json`) : data;

/** Every case of test/spark/cases, with Spark's recorded answer. test/spark/record.py explains the keys. */
export const sparkCases = readdirSync(`${root}test/spark/cases`).flatMap((file) => {
  const answers = readJson(`test/fixtures/spark/${file}`);
  return Object.entries(readJson(`test/spark/cases/${file}`)).map(([title, given]) => ({
    name: `${file.replace('.json', '')}: ${title}`,
    evaluate: [],
    ...given,
    spark: answers[title],
  }));
});

export const pipelineOf = (stages) => stageFromRecipe({ type: 'Pipeline', stages });

function densified(value) {
  if (!value?.indices) return value;
  const dense = new Array(value.size).fill(0);
  value.indices.forEach((index, i) => (dense[index] = value.values[i]));
  return dense;
}

/** Compares at any depth. A number may be off by `tolerance` times its size, or times 1 if it is smaller. */
export function expectClose(actual, expected, tolerance = 1e-9, path = 'value') {
  if (Boolean(actual?.indices) !== Boolean(expected?.indices))
    [actual, expected] = [actual, expected].map(densified);
  if (typeof expected === 'number') {
    const isClose =
      typeof actual === 'number' &&
      Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected));
    if (!isClose) expect.fail(`${path} is ${actual}, not within ${tolerance} of ${expected}`);
  } else if (typeof expected === 'object' && expected !== null) {
    expect(Object.keys(actual ?? { missing: true }).sort(), path).toEqual(Object.keys(expected).sort());
    for (const key of Object.keys(expected))
      expectClose(actual[key], expected[key], tolerance, `${path}.${key}`);
  } else if (typeof actual === 'number' || actual === null) {
    // JSON spells the doubles that it lacks, and a missing number is NaN to us.
    expect(String(actual ?? NaN), path).toBe(expected ?? 'NaN');
  } else if (typeof actual === 'string' && actual !== expected && actual.includes('Predict: ')) {
    // A tree's text has its leaves' means in full, and their last digits depend on the order of the rows.
    const parts = (text) => text.split(/(?<=Predict: )(.*)/).map((part, i) => (i % 2 ? Number(part) : part));
    expectClose(parts(actual), parts(expected), tolerance, path);
  } else {
    expect(actual, path).toBe(expected);
  }
}

/** The first case that ends with a stage of that type: its entry, the entries before it, and its rows. */
export function exampleOf(type) {
  for (const { stages, evaluate, data } of sparkCases) {
    const spec = [stages.at(-1), ...evaluate].find((candidate) => candidate?.type === type);
    if (spec) return { spec, before: stages.filter((stage) => stage !== spec), rows: rowsOf(data) };
  }
  throw new Error(`no case in test/spark/cases ends with ${type}`);
}
