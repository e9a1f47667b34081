import { createHash } from 'node:crypto';
import { expect, test, vi } from 'vitest';
import { Frame, InputError } from '../../../../index.js';
import { Program } from '../../../../ml/plan/program.js';
import { poolThread } from '../../../../ml/runner/thread-pool.js';
import { root, startNode } from '../../../support/cli.js';

const [PARTITIONS, ROWS] = [12, 9000];
const { source } = Frame.fromRows(
  Array.from({ length: ROWS }, (_, row) => ({
    x: row / 7,
    mail: row % 9 ? `u${row}@d${row % 5}.example` : null,
  })),
);

/** Each partition has the same rows, and its number in `part`. */
function frameOn(threads, { onLoad = (_index) => undefined, signal = undefined } = {}) {
  return Frame.of({
    schema: [...source.schema, { name: 'part', type: 'int' }],
    partitionCount: PARTITIONS,
    async load(index, places) {
      await onLoad(index);
      const { columns } = await source.load(0, [0, 1]);
      const all = [...columns, { kind: 'number', length: ROWS, values: new Float64Array(ROWS).fill(index) }];
      return { index, rows: ROWS, columns: places.map((place) => all[place]) };
    },
  })
    .withExecution({ threads, signal })
    .selectExpr('*', 'x AS again', 'ln(x + part) AS log', "regexp_extract(mail, '@(.+)') AS domain");
}

/** Makes each partition seem slow, so that dealing does not depend on the machine. Counts those that run on this thread. */
function watchRuns() {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
  return vi.spyOn(Program.prototype, 'run');
}

/** A thread is dealt nothing until it has started. */
async function withStartedThread() {
  const runs = watchRuns();
  do {
    runs.mockClear();
    await frameOn(2).count();
  } while (runs.mock.calls.length === PARTITIONS);
  runs.mockClear();
  return runs;
}

async function read(frame) {
  const seen = { indices: [], error: undefined };
  try {
    for await (const { index } of frame.partitions()) seen.indices.push(index);
  } catch (error) {
    seen.error = error;
  }
  return seen;
}

test('threads give the bits that one thread gives, in its order', async () => {
  const digestOn = async (threads) => {
    const hash = createHash('sha256');
    for await (const { index, rows, columns } of frameOn(threads).filter('x < 1250').partitions()) {
      hash.update(`${index} ${rows}`);
      for (const part of columns.flatMap(Object.values))
        hash.update(ArrayBuffer.isView(part) ? (part as Uint8Array) : String(part));
    }
    return hash.digest('hex');
  };
  const alone = await digestOn(1);
  const runs = await withStartedThread();
  expect(await digestOn(2)).toBe(alone);
  expect(runs.mock.calls.length).toBeLessThan(PARTITIONS);
});

test.for([1, 2, 3, 6])('the first fault is told in its turn, in partition %i', async (bad) => {
  await withStartedThread();
  const failing = (threads) =>
    frameOn(threads, {
      onLoad: (index) => (index > bad + 1 ? Promise.reject(new Error('later')) : undefined),
    }).withColumn('y', `element_at(array(1), if(part >= ${bad}, 0, 1))`);
  const seen = await read(failing(2));
  expect(seen.error).toBeInstanceOf(InputError);
  expect(seen.indices).toHaveLength(bad);
  expect(seen).toEqual(await read(failing(1)));

  const error = new Error('unreadable');
  const onLoad = (index) => (index >= bad ? Promise.reject(error) : undefined);
  expect(await read(frameOn(2, { onLoad }))).toEqual({ indices: seen.indices, error });
});

test('the first rows load one partition, a slow reader a few more, and a cancelled one stops', async () => {
  await withStartedThread();
  const [onLoad, cancelling] = [vi.fn(), new AbortController()];
  await frameOn(2, { onLoad }).collect(5);
  expect(onLoad).toHaveBeenCalledTimes(1);

  onLoad.mockClear();
  const partitions = frameOn(2, { onLoad, signal: cancelling.signal }).partitions();
  await partitions.next();
  await partitions.next();
  expect(onLoad.mock.calls.length).toBeLessThanOrEqual(6);
  cancelling.abort();
  await expect(partitions.next()).rejects.toThrow(/abort/);
});

test('a thread that ends loses no partition', async () => {
  await withStartedThread();
  const onLoad = (index) => (index === 2 ? poolThread(0).terminate() : undefined);
  expect(await read(frameOn(2, { onLoad }))).toEqual({ indices: [...Array(PARTITIONS).keys()] });
});

test('a script starts no thread for a small frame, and ends though it leaves an action unfinished', async () => {
  const script = `
    import { Frame } from '${root}dist/index.js';
    let [threads, now] = [0, 0];
    process.on('worker', () => threads++);
    performance.now = () => (now += 100);
    for (const length of [10, 200_000]) {
      const partitions = Frame.fromRows(Array.from({ length }, (_, x) => ({ x }))).filter('x > 1').partitions();
      await partitions.next();
      await partitions.next();
      console.log(threads);
    }`;
  const run = startNode(['--input-type=module', '-e', script], { env: { MILLRACE_THREADS: '2' } });
  expect(await run.finished).toEqual({ code: 0, stdout: '0\n1\n', stderr: '' });
});
