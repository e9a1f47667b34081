import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Frame, InputError, LogisticRegression, MinMaxScaler, VectorAssembler } from '../../../../index.js';
import { fingerprint } from '../../../../ml/catalogue/encoding.js';
import { MergeTree } from '../../../../ml/runner/merge-tree.js';
import { root, startNode } from '../../../support/cli.js';
import { partitioned } from '../../../support/frames.js';
import { rowsOf } from '../../../support/spark.js';

const assembler = new VectorAssembler({ inputCols: ['x1', 'x2'], outputCol: 'features' });
const learner = new LogisticRegression({ labelCol: 'binary' });

/** The test table, with `load` in place of its source's own. */
function frameWith(load, execution) {
  const { source } = partitioned(rowsOf(), 6);
  const frame = Frame.of({
    ...source,
    load: (index, places) => load(index, () => source.load(index, places)),
  });
  return assembler.transform(frame).withExecution(execution);
}

test('partials merge in one shape, however they are shared out and whenever they arrive', () => {
  const pair = (left, right) => `(${left} ${right})`;
  const shape = (first, count) => {
    const half = 2 ** Math.ceil(Math.log2(count) - 1);
    return count === 1 ? String(first) : pair(shape(first, half), shape(first + half, count - half));
  };
  const partition = fc.record({ worker: fc.nat(3), arrival: fc.nat() });
  const property = fc.property(
    fc.array(partition, { minLength: 1, maxLength: 40, size: 'max' }),
    (partitions) => {
      const [total, ...workers] = Array.from({ length: 5 }, () => new MergeTree(partitions.length, pair));
      for (const [first, { worker }] of [...partitions.entries()].sort(
        (a, b) => a[1].arrival - b[1].arrival,
      )) {
        workers[worker].add({ first, level: 0, partial: String(first) });
      }
      for (const subtree of workers.flatMap((worker) => worker.subtrees())) total.add(subtree);
      expect(total.subtrees().map(({ partial }) => partial)).toEqual([shape(0, partitions.length)]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe.each([1, 2])('on %i thread(s)', (threads) => {
  test('a partition is read once while it fits in memory, and on every pass when it does not', async () => {
    for (const memory of [2 ** 30, 0]) {
      const [load, onPass] = [vi.fn((_index, read) => read()), vi.fn()];
      await learner.fit(frameWith(load, { threads, memory, onPass }));
      expect(onPass.mock.calls.length).toBeGreaterThan(3);
      expect(load).toHaveBeenCalledTimes(6 * (memory ? 1 : onPass.mock.calls.length));
    }
  });

  test("a source's failure reaches the caller as it is", async () => {
    const failure = new RangeError('the disk is gone');
    const frame = frameWith((index, read) => (index === 4 ? Promise.reject(failure) : read()), { threads });
    await expect(learner.fit(frame)).rejects.toBe(failure);
  });

  test('bad data gives an InputError about the first bad partition', async () => {
    const rows = rowsOf().map((row, i) => ({
      ...row,
      x1: i === 399 ? null : row.x1,
      x2: i === 150 ? null : row.x2,
    }));
    const error = await learner
      .fit(assembler.transform(partitioned(rows).withExecution({ threads })))
      .catch((e) => e);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/^VectorAssembler: column "x2" is missing/);
  });

  test('a partition that cannot be fetched ahead does not hide bad data before it', async () => {
    const load = async (index, read) => {
      if (index === 1) throw new RangeError('the disk is gone');
      const { columns, ...rest } = await read();
      return { ...rest, columns: columns.map((each) => ({ ...each, values: each.values.map(() => NaN) })) };
    };
    await expect(learner.fit(frameWith(load, { threads }))).rejects.toThrow('column "x1" is missing');
  });

  test('cancelling stops a fit, and the next one is unharmed', async () => {
    const cancelling = new AbortController();
    const onPass = vi.fn(({ count }) => count === 2 && cancelling.abort());
    const frame = frameWith((_index, read) => read(), { threads });
    await expect(learner.fit(frame.withExecution({ signal: cancelling.signal, onPass }))).rejects.toThrow(
      /abort/,
    );
    expect(onPass).toHaveBeenCalledTimes(2);
    expect((await learner.fit(frame)).numClasses).toBe(2);
  });

  test('the event loop turns during a pass', async () => {
    let turns = 0;
    const seen = new Set();
    const timer = setInterval(() => turns++, 0);
    const slowly = (_index, read) => {
      seen.add(turns);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
      return read();
    };
    await new MinMaxScaler({ inputCol: 'features', outputCol: 'scaled' }).fit(frameWith(slowly, { threads }));
    clearInterval(timer);
    expect(seen.size).toBeGreaterThan(1);
  });
});

test("a user's function in the plan, and fits side by side, change no bits on threads", async () => {
  const fit = async (threads) => {
    const frame = partitioned(rowsOf()).withExecution({ threads });
    const derived = frame.filter((row) => row.count > 0).withColumn('x2', (row) => row.x2 / 7);
    return fingerprint(await learner.fit(assembler.transform(derived.sample(0.9, 1))));
  };
  expect(new Set(await Promise.all([1, 2, 2, 4].map(fit))).size).toBe(1);
});

test('a script starts threads only for data of several partitions, and ends by itself', async () => {
  const script = `
    import { Frame, MinMaxScaler } from '${root}dist/index.js';
    let threads = 0;
    process.on('worker', () => threads++);
    for (const length of [10, 70_000]) {
      const frame = Frame.fromRows(Array.from({ length }, (_, i) => ({ v: [i] })));
      const model = await new MinMaxScaler({ inputCol: 'v', outputCol: 'w' }).fit(frame);
      console.log(model.originalMax[0], threads);
    }`;
  const run = startNode(['--input-type=module', '-e', script], { env: { MILLRACE_THREADS: '2' } });
  expect(await run.finished).toEqual({ code: 0, stdout: '9 0\n69999 2\n', stderr: '' });
});
