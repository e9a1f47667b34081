import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fmin, hp, InputError } from '../../../../index.js';

const history = ({ trials }) =>
  trials.map(({ duration, ...rest }) => (expect(duration).toBeGreaterThanOrEqual(0), rest));
const drawn = async (range, maxEvals = 2000) =>
  (
    await fmin({ fn: () => 0, space: [range, hp.uniform(0, 1)], algo: 'random', maxEvals, seed: 1 })
  ).trials.map(({ params }) => params[0]);
const share = (values, isCounted) => values.filter(isCounted).length / values.length;

const conditional = {
  scale: hp.uniform(-1, 1),
  model: hp.choice([{ kind: 'plain' }, { kind: 'deep', depth: hp.int(1, 20), rate: hp.loguniform(1e-4, 1) }]),
};
const conditionalLoss = ({ scale, model }) =>
  scale ** 2 +
  (model.kind === 'plain' ? 0.1 : ((model.depth - 14) / 5) ** 2 + (Math.log10(model.rate) + 3) ** 2);

describe('ranges', () => {
  // Four standard errors of a share of 2,000 draws are at most 0.045.
  test.each([
    ['uniform', hp.uniform(2, 6), 3, 0.25],
    ['loguniform', hp.loguniform(0.001, 10), 0.01, 0.25],
    ['normal', hp.normal(10, 2), 12, 0.8413],
    ['quniform', hp.quniform(0, 1, 0.25), 0.1, 0.2],
  ])('%s has its distribution', async (_name, range, limit, below) => {
    expect(Math.abs(share(await drawn(range), (value) => value < limit) - below)).toBeLessThan(0.045);
  });

  test.each([
    [hp.int(-1, 2), [-1, 0, 1, 2]],
    [hp.randint(3), [0, 1, 2]],
    [hp.randint(5, 7), [5, 6]],
    [hp.quniform(0.05, 0.3, 0.1), [0.1, 0.2, 0.3]],
    [hp.choice([null, 'a', [1, hp.int(2, 3)]]), [null, 'a', [1, 2], [1, 3]]],
  ])('a grid goes through %# in order', async (space, values) => {
    expect((await fmin({ fn: () => 0, space, algo: 'grid' })).trials.map(({ params }) => params)).toEqual(
      values,
    );
  });

  test.each([
    [() => hp.uniform(1, 1), 'empty range'],
    [() => hp.int(3, 2), 'empty range'],
    [() => hp.randint(0), 'empty range'],
    [() => hp.quniform(0.1, 0.4, 0.5), 'no multiple of 0.5'],
    [() => hp.choice([]), 'is empty'],
    [() => hp.loguniform(-5, 0), 'not its logarithm'],
    [() => hp.normal(0, 0), 'sigma must be above 0'],
    [() => hp.uniform('0', 1), 'low must be a number'],
    [() => hp.int(0.5, 2), 'a whole number'],
  ])('%s is refused', (make, message) => {
    expect(make).toThrow(InputError);
    expect(make).toThrow(message);
  });
});

test('TPE finds a minimum that random search does not, and never leaves the bounds', async () => {
  const options = {
    fn: ({ x, y }) => (x - 1) ** 2 + y,
    space: { x: hp.uniform(-5, 5), y: hp.loguniform(0.001, 10) },
    maxEvals: 100,
  };
  for (const seed of [1, 2, 3]) {
    const { best, loss, trials } = await fmin({ ...options, seed });
    expect(best.x).toBeCloseTo(1, 1);
    expect(loss).toBeLessThan((await fmin({ ...options, seed, algo: 'random' })).loss);
    expect(trials.every(({ params: { x, y } }) => Math.abs(x) <= 5 && y >= 0.001 && y <= 10)).toBe(true);
  }
});

test('an option that wins only once its own params are tuned is found', async () => {
  for (const seed of [1, 2, 3, 4, 5]) {
    const { best } = await fmin({ fn: conditionalLoss, space: conditional, maxEvals: 150, seed });
    expect(best.model.kind).toBe('deep');
  }
});

test('the best of a choice is its value, not its place', async () => {
  expect((await fmin({ fn: ({ n }) => n, space: { n: hp.choice([3, 4, 5]) }, maxEvals: 9 })).best).toEqual({
    n: 3,
  });
});

test.each(['tpe', 'random', 'grid'])('%s tries each possible setting once', async (algo) => {
  const fn = vi.fn(({ a, b }) => a + b);
  await fmin({ fn, space: { a: hp.choice([1, 2]), b: 0 }, algo, maxEvals: 20 });
  expect(fn).toHaveBeenCalledTimes(2);
  const { trials } = await fmin({
    fn,
    space: { a: hp.int(1, 10), b: hp.choice([0, 100, 200]) },
    algo,
    maxEvals: 99,
    parallelism: 4,
  });
  expect(new Set(trials.map(({ loss }) => loss)).size).toBe(30);
  expect(trials).toHaveLength(30);
});

test.each([
  [1, 5, 10],
  [1, 15, 30],
  [4, 14, 30],
])(
  'with parallelism %i, %i trials that are saved and resumed give the history of %i',
  async (parallelism, first, all) => {
    const options = { fn: conditionalLoss, space: conditional, seed: 7, parallelism };
    const saved = JSON.stringify((await fmin({ ...options, maxEvals: first })).trials);
    const fn = vi.fn(conditionalLoss);
    expect(history(await fmin({ ...options, fn, maxEvals: all, trials: JSON.parse(saved) }))).toEqual(
      history(await fmin({ ...options, maxEvals: all })),
    );
    expect(fn).toHaveBeenCalledTimes(all - first);
    await expect(
      fmin({
        ...options,
        space: { ...conditional, scale: hp.uniform(0, 1) },
        maxEvals: all,
        trials: JSON.parse(saved),
      }),
    ).rejects.toThrow('another space');
  },
);

test('the order in which parallel trials end changes nothing', async () => {
  let [calls, running, most] = [0, 0, 0];
  const slow = async (params) => {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, (calls++ * 7) % 5));
    running--;
    return conditionalLoss(params);
  };
  const options = { space: conditional, seed: 2, parallelism: 3, maxEvals: 25 };
  expect(history(await fmin({ ...options, fn: slow }))).toEqual(
    history(await fmin({ ...options, fn: conditionalLoss })),
  );
  expect(most).toBe(3);
});

test('a failed trial keeps its cause, and the search goes on', async () => {
  const outcomes = [
    () => Promise.reject(new Error('boom')),
    () => NaN,
    () => ({ status: 'fail' }),
    () => undefined,
    () => ({ loss: 2, status: 'ok', note: 'hi' }),
  ];
  const { best, trials } = await fmin({ fn: (i) => outcomes[i](), space: hp.randint(5), algo: 'grid' });
  expect(best).toBe(4);
  expect(trials).toMatchObject([
    { status: 'fail', loss: null, error: 'boom' },
    { status: 'fail', error: 'the loss is NaN, not a finite number' },
    { status: 'fail', error: 'the status is "fail"' },
    { status: 'fail', error: 'the loss is undefined, not a finite number' },
    { status: 'ok', loss: 2, details: { note: 'hi' } },
  ]);
  const hopeless = fmin({
    fn: ({ i }) => outcomes[i](),
    space: { i: hp.randint(2), x: hp.uniform(0, 1) },
    maxEvals: 15,
    seed: 1,
  });
  await expect(hopeless).rejects.toThrow(/all 15 trials failed:(?=.*\d × boom)(?=.*\d × the loss is NaN)/s);
});

test('it stops at the timeout, or when it has stopped improving', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const space = hp.uniform(0, 1);
  const timed = await fmin({ fn: (x) => (vi.advanceTimersByTime(400), x), space, timeout: 1 });
  expect(timed.trials.map(({ duration }) => duration)).toEqual([400, 400, 400]);
  const losses = [3, 2, 2, 1, 5, 5, 1, 0];
  expect((await fmin({ fn: () => losses.shift(), space, patience: 3 })).trials).toHaveLength(7);
});

test.each([
  [{ maxEval: 3 }, 'Did you mean "maxEvals"?'],
  [{}, 'would never end'],
  [{ algo: 'grid' }, 'a grid cannot cover x'],
  [{ space: { x: 1 }, maxEvals: 3 }, 'nothing to search'],
])('%j is refused before any trial', async (options, message) => {
  const fn = vi.fn();
  await expect(fmin({ fn, space: { x: hp.uniform(0, 1) }, ...options })).rejects.toThrow(message);
  expect(fn).not.toHaveBeenCalled();
});

test('a grid is walked once, however many trials it has', async () => {
  let walks = 0;
  const space = {
    a: hp.int(1, 20),
    get b() {
      walks++;
      return hp.int(1, 10);
    },
  };
  const { trials } = await fmin({ fn: () => 0, space, algo: 'grid' });
  expect(new Set(trials.map(({ params }) => JSON.stringify(params))).size).toBe(200);
  expect(walks).toBeLessThan(5 * 200);
});

test.each([
  [() => hp.uniform('x', 0, 1), 'takes no label. Leave out "x"'],
  [() => hp.choice('x', [1, 2]), 'takes no label'],
  [() => hp.randint('x', 10), 'takes no label'],
  [() => hp.int(0, 100, 10), 'use hp.quniform'],
  [() => hp.choice([1], [2]), 'in one list'],
])('a label or a spare argument is refused: %s', (range, message) => {
  expect(range).toThrow(message);
});

test.each([
  [() => Promise.reject({ code: 3 }), '{"code":3}'],
  [() => ({ status: 'fail', error: new Error('diverged') }), 'diverged'],
  [() => 1n, 'the loss is 1n'],
  [() => ({ loss: Promise.resolve(1) }), 'the loss is a promise'],
])('the cause of a failure is kept whatever its type: %s', async (fn, cause) => {
  await expect(fmin({ fn, space: hp.uniform(0, 1), maxEvals: 1 })).rejects.toThrow(cause);
});

const throughJson = (trials) => JSON.parse(JSON.stringify(trials));

test.each([
  [
    'reordered keys',
    { b: hp.int(1, 2), a: hp.int(1, 2) },
    (trials) => trials.map((trial) => ({ ...trial, params: { a: trial.params.a, b: trial.params.b } })),
  ],
  ['an undefined option', hp.choice([undefined, 1, 2]), throughJson],
  ['big integers', { a: hp.choice([1n, 2n, 3n]) }, (trials) => trials],
])('a search resumes from trials with %s', async (_, space, saved) => {
  const options = { fn: () => 0, space, algo: 'grid' };
  const { trials } = await fmin({ ...options, maxEvals: 2 });
  expect(history(await fmin({ ...options, trials: saved(trials) }))).toEqual(history(await fmin(options)));
});
