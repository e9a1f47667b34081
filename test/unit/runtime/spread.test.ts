/* The protocol between steps and the workflow, on a folder. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Evaluator, Pipeline } from '../../../index.js';
import { STAGES } from '../../../ml/catalogue/catalogue.js';
import { fingerprint } from '../../../ml/catalogue/encoding.js';
import { stageFromRecipe } from '../../../ml/catalogue/from-recipe.js';
import { callStep } from '../../../runtime/call-step.js';
import { frameOf, storeFrame } from '../../../runtime/frames.js';
import { journalOf } from '../../../runtime/journal.js';
import { releaseShards } from '../../../runtime/range-cache.js';
import { spread } from '../../../runtime/spread.js';
import { assignRanges } from '../../../workflows/fan-out.js';
import { partitioned } from '../../support/frames.js';
import { exampleOf, pipelineOf } from '../../support/spark.js';
import { complete, completeByName, named, newHost, workers } from '../../support/steps.js';

test('assigned ranges cover the items once, in proportion to threads', () => {
  const pools = fc.array(fc.record({ threads: fc.integer({ min: 1, max: 64 }) }), { minLength: 1 });
  const property = fc.property(fc.integer({ min: 1, max: 500 }), pools, (count, pool) => {
    const ranges = assignRanges(count, pool);
    expect([0, ...ranges.map(({ end }) => end)]).toEqual([...ranges.map(({ first }) => first), count]);
  });
  fc.assert(property, { seed: 1 });
  expect(assignRanges(12, [{ threads: 1 }, { threads: 3 }]).map(({ end }) => end)).toEqual([3, 12]);
});

test.each(STAGES.map((stage) => stage.definition.type))(
  '%s gives the same bits spread over workers that come and go, and in an all-reduce',
  async (type) => {
    const { spec, before, rows } = exampleOf(type);
    // A few passes show what a hundred would.
    const stage = stageFromRecipe('maxIter' in stageFromRecipe(spec).params ? { ...spec, maxIter: 3 } : spec);
    const outcome = async (frame) => {
      const prepared = (await pipelineOf(before).fit(frame)).transform(frame);
      if (stage instanceof Evaluator) return stage.evaluate(prepared);
      return fingerprint(await new Pipeline({ stages: [stage] }).fit(prepared));
    };
    const frame = partitioned(rows).withExecution({ threads: 1 });
    const step = async (context) => {
      const dataset = await storeFrame(context, {}, () => frame, 0);
      return outcome((await frameOf(context, dataset)).withExecution({ threads: 1 }));
    };
    const expected = await outcome(frame);
    expect(await complete(newHost(), step, (round) => workers([2, 2, 2, 3][round % 4]))).toBe(expected);
    expect(await completeByName(newHost(), step, () => named(2))).toBe(expected);
  },
);

test('a part that is damaged, or that overlaps the others, changes nothing', async () => {
  const host = newHost();
  const run = { runId: 'r', fanOutBytes: 0 };
  const items = ({ first, end }) => Array.from({ length: end - first }, (_, i) => first + i);
  const step = async (context) =>
    (await spread(context, { name: 'w', count: 6, bytes: 0, run: items })).flat();
  const assign = (first, end) => callStep(host, 'fit', step, { run, assignment: { work: 'w', first, end } });
  for (const range of [
    [0, 4],
    [1, 3],
    [4, 6],
  ])
    await assign(...range);
  const folder = host.store.locate('runs/r/checkpoints');
  writeFileSync(
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('4-6')),
    ),
    'damaged',
  );
  expect(await complete(host, step, () => workers(2))).toEqual([0, 1, 2, 3, 4, 5]);
});

describe('an all-reduce', () => {
  const rows = Array.from({ length: 200 }, (_, i) => ({ features: [i % 7, i], label: Math.sin(i) }));
  const pipeline = pipelineOf([{ type: 'GBTRegressor', maxIter: 8, maxDepth: 2 }]);
  const frame = partitioned(rows, 6).withExecution({ threads: 1 });
  const step = async (context) => {
    const stored = await frameOf(context, await storeFrame(context, {}, () => frame, 0));
    return fingerprint(await pipeline.fit(stored.withExecution({ threads: 1 })));
  };
  const passOf = ({ work }) => Number(/^fit-\w+-(\d+)$/.exec(work)?.[1]);

  test("costs each worker one write and one read of the other's part a pass", async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const host = newHost();
    const spies = ['get', 'put', 'list', 'delete'].map((method) => vi.spyOn(host.store, method));
    const callsAt = [];
    await completeByName(
      host,
      step,
      () => named(2),
      (assignment) => {
        if (assignment.first === 0) callsAt[passOf(assignment)] = spies.map(({ mock }) => mock.calls.length);
      },
    );
    expect(callsAt[15].map((calls, i) => calls - callsAt[5][i])).toEqual([20, 20, 0, 0]);
  });

  test('goes on to the same bits when workers fail, forget, join and leave, and parts are damaged', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const host = newHost();
    const folder = host.store.locate('runs/r/checkpoints');
    let [size, mostEntries] = [2, 0];
    const mishaps = new Map([
      [3, () => false],
      [5, () => releaseShards('r')],
      [7, () => (size = 3)],
      [10, () => (size = 1)],
      [12, () => (size = 2)],
      [
        15,
        () =>
          readdirSync(folder).forEach((name) => /-15\./.test(name) && writeFileSync(join(folder, name), '?')),
      ],
    ]);
    const hears = (assignment) => {
      if (!assignment.edges || assignment.first > 0) return true;
      vi.advanceTimersByTime(2000);
      mostEntries = Math.max(mostEntries, readdirSync(folder).length);
      const mishap = mishaps.get(passOf(assignment));
      return !mishaps.delete(passOf(assignment)) || mishap();
    };
    expect(await completeByName(host, step, () => named(size), hears)).toBe(
      fingerprint(await pipeline.fit(frame)),
    );
    expect([...mishaps.keys()]).toEqual([]);
    expect(mostEntries).toBeLessThan(12);
  });
});

test('work that never arrives ends the run', async () => {
  // Each worker leaves its part in another store.
  const step = (context, { assignment }) =>
    spread(assignment ? { ...context, journal: journalOf(newHost().store, 'r') } : context, {
      name: 'w',
      count: 2,
      bytes: 0,
      run() {},
    });
  await expect(complete(newHost(), step, () => workers(1))).rejects.toThrow(
    'the same store and the same release',
  );
});

test('a fit on one worker goes on from its last checkpoint, to the same bits', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const { spec, before, rows } = exampleOf('LogisticRegression');
  const pipeline = pipelineOf([...before, { ...spec, maxIter: 20, tol: 0 }]);
  const frame = partitioned(rows).withExecution({ threads: 1 });
  const passes = [];
  const host = newHost({
    report(progress) {
      const pass = /^LogisticRegression, pass (\d+)/.exec(progress)?.[1];
      if (!pass) return;
      vi.advanceTimersByTime(400);
      if (passes.push(Number(pass)) === 8) throw new Error('killed');
    },
  });
  const step = async (context) => {
    const stored = await frameOf(context, await storeFrame(context, {}, () => frame));
    return fingerprint(await pipeline.fit(stored.withExecution({ threads: 1 })));
  };
  const attempt = () => complete(host, step, () => [], { runId: 'r' });
  await expect(attempt()).rejects.toThrow('killed');
  expect(await attempt()).toBe(fingerprint(await pipeline.fit(frame)));
  // A second has gone by after passes 3 and 6.
  expect(passes.slice(0, 11)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 7, 8, 9]);
});
