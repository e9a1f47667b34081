/* A failed allocation is retried, and is never blamed on the data. */
import { Worker } from 'node:worker_threads';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { bindSteps } from '../../../activities/steps.js';
import { isOutOfMemory } from '../../../core/out-of-memory.js';
import { damaged } from '../../../formats/binary/unpacking.js';
import { defineEstimator, defineTransformer, Frame, InputError, Pipeline } from '../../../index.js';
import { isFinal } from '../../../runtime/retries.js';
import { outcomesOf } from '../../../serving/score-batch.js';
import { readTrials } from '../../../store/runs/trials.js';
import { MemoryStore } from '../../support/memory-store.js';
import { sizedStages, trainIn } from '../../support/models.js';

function thrownBy(work) {
  try {
    return work();
  } catch (error) {
    return error;
  }
}

/** More than any address space, so the allocator itself refuses. */
const allocate = () => new ArrayBuffer(2 ** 52);
let shortages = 0;
const mayRunShort = () => shortages-- > 0 && allocate();

const Hungry = defineTransformer({
  type: 'Hungry',
  input: 'double',
  output: 'double',
  transform: (value) => mayRunShort() || value,
});
defineEstimator({
  type: 'HungryFit',
  input: 'double',
  output: 'double',
  summarize: () => mayRunShort() || 0,
  merge: () => 0,
  finish: () => 0,
  transform: (value) => value,
});

test('a failed allocation is not final, also once it has crossed from a thread, and a bug is', async () => {
  const greedy = new Worker('for (const all = []; ; ) all.push(new Array(1e5).fill(0));', {
    eval: true,
    resourceLimits: { maxOldGenerationSizeMb: 16 },
  });
  const [ofThread] = await once(greedy, 'error');
  const failures = [
    thrownBy(allocate),
    new RangeError('WebAssembly.Memory.grow(): Unable to grow instance memory'),
    new RangeError('WebAssembly.Instance(): Out of memory: Cannot allocate Wasm memory for new instance'),
    Object.assign(new Error('ENOMEM: not enough memory, read'), { code: 'ENOMEM' }),
  ];
  for (const error of [ofThread, ...failures, ...failures.map((each) => structuredClone(each))])
    expect([isOutOfMemory(error), isFinal(error)], error.message).toEqual([true, false]);

  const recurse = () => recurse() + 1;
  const bugs = [() => new Float64Array(-1), () => new Array(2 ** 32), recurse, () => (1).toFixed(200)];
  for (const error of [...bugs.map(thrownBy), new InputError('there is no column "out of memory".')])
    expect(isFinal(error), error.message).toBe(true);
});

test('a file is not called damaged for it', () => {
  expect(isFinal(thrownBy(() => damaged('Parquet', thrownBy(allocate))))).toBe(false);
});

test('a step says what to do about it', async () => {
  const { begin } = bindSteps((_, activity) => activity({ store: { get: async () => allocate() } }));
  await expect(begin({ job: 'a'.repeat(32) })).rejects.toThrow(
    /^the begin step ran out of memory \(Array buffer allocation failed\)\. Give it more/,
  );
});

test.each(['Hungry', 'HungryFit'])('a search goes on after one in %s, and loses no trial', async (type) => {
  const store = new MemoryStore();
  const stages = [{ type, inputCol: 'size', outputCol: 'fed' }, ...sizedStages(['fed'])];
  shortages = 1;
  const tune = { algo: 'grid', space: { 'DecisionTreeClassifier.maxDepth': { choice: [1, 2] } } };
  const { runId } = await trainIn(store, { stages, tune });
  expect(shortages).toBeLessThan(0);
  expect((await readTrials(store, runId)).trials.map(({ status }) => status)).toEqual(['ok', 'ok']);
});

test('the scorer tries fewer events, and makes no dead letter of one that does not fit', async () => {
  const rows = [{ x: 1.5 }, { x: 2.5 }];
  const stages = [new Hungry({ inputCol: 'x', outputCol: 'y' })];
  const { scorer } = await new Pipeline({ stages }).fit(Frame.fromRows(rows));
  shortages = 1;
  expect(outcomesOf({ scorer }, rows)).toEqual(rows.map(({ x }) => ({ prediction: { y: x } })));
  shortages = 2;
  expect(() => outcomesOf({ scorer }, rows)).toThrow('Array buffer allocation failed');
});
