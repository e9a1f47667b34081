/* A frame's rows are evaluated in blocks, with dictionaries of texts, and an event alone. Both must give the same. */
import { expect, test } from 'vitest';
import { take } from '../../../../ml/columns/take.js';
import { valueReader } from '../../../../ml/columns/values.js';
import { expressionStep } from '../../../../ml/plan/expression-steps.js';
import { LogicalPlan } from '../../../../ml/plan/plan.js';
import { Scorer } from '../../../../ml/scoring/scorer.js';
import { EVENTS, rowsFrame } from '../../../support/expressions.js';
import { randomExpressions } from '../../../support/random-expressions.js';
import { readFileSync } from 'node:fs';

/** More than one block. */
const BATCH_ROWS = 1100;

const events = readFileSync(EVENTS, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const { schema, source } = await rowsFrame();
const { columns } = await source.load(0, [...schema.keys()]);
const places = Int32Array.from({ length: BATCH_ROWS }, (_, row) => row % events.length);
const batch = columns.map((column) => take(column, places));

function inBatch(text) {
  const program = LogicalPlan.of(schema)
    .with([expressionStep(schema, 'value', text)])
    .compile(['value']);
  const errors = new Map();
  const partition = { index: 0, rows: BATCH_ROWS, columns: program.places.map((place) => batch[place]) };
  const read = valueReader(
    program.run(partition, (row, error) => errors.set(row, error)).columns[0],
    program.schema[0],
  );
  let kept = 0;
  return Array.from(places, (_, row) =>
    errors.has(row) ? { error: errors.get(row) } : { prediction: { value: read(kept++) } },
  );
}

test.for([1, 2, 3])(
  'random expressions give a batch the values and the errors that they give each raw event: seed %i',
  (seed) => {
    const seen = { expressions: 0, values: 0, errors: 0 };
    for (const { text, isRefused } of randomExpressions(schema, seed)) {
      if (isRefused) continue;
      const scorer = new Scorer(schema, [expressionStep(schema, 'value', text)]);
      const alone = events.map((event) => scorer.scoreRows([event])[0]);
      // One row in a thousand may build millions of characters.
      if (JSON.stringify(alone).length > 100_000) continue;
      const together = inBatch(text);
      const last = BATCH_ROWS - (BATCH_ROWS % events.length);
      expect(together.slice(0, events.length), text).toEqual(alone);
      expect(together.slice(last - events.length, last), text).toEqual(alone);
      seen.values += alone.filter(({ prediction }) => (prediction?.value ?? null) !== null).length;
      seen.errors += alone.filter(({ error }) => error).length;
      if (++seen.expressions === 200) break;
    }
    expect(seen.values).toBeGreaterThan(1000);
    expect(seen.errors).toBeGreaterThan(0);
  },
);
