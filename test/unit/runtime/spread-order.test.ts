/* Every run of a step must reach the same calls of `spread`. */
import { expect, test } from 'vitest';
import { ENGINE_DIGEST } from '../../../infra/version.js';
import { callStep } from '../../../runtime/call-step.js';
import { journalOf } from '../../../runtime/journal.js';
import { isFinal } from '../../../runtime/retries.js';
import { removeParts, spread } from '../../../runtime/spread.js';
import { memoize } from '../../../store/runs/results.js';
import { complete, completeByName, named, newHost, workers } from '../../support/steps.js';

const run = { runId: 'r', fanOutBytes: 0 };
const items = ({ first, end }) => Array.from({ length: end - first }, (_, i) => first + i);
const work = async (context, name, count = 4) =>
  (await spread(context, { name, count, bytes: 0, run: items })).flat();
const assigned = (name, first, end, engine = ENGINE_DIGEST) => ({
  run,
  assignment: { work: name, first, end, count: 4, engine },
});

let calls = 0;

test.each([
  [
    'a worker reaches another call',
    (context, { assignment }) => work(context, assignment ? 'b' : 'a'),
    'reach spread "a" of 4 items, but reached spread "b" of 4 items.',
  ],
  [
    'every run names its work anew',
    (context) => work(context, `w${calls++}`),
    /reach spread "w\d+" of 4 items, but reached spread "w\d+" of 4 items/,
  ],
  [
    'a worker takes the calls in another order',
    async (context, { assignment }) => {
      for (const name of assignment ? ['b', 'a'] : ['a', 'b']) await work(context, name);
    },
    'reach spread "a" of 4 items, but reached spread "b" of 4 items.',
  ],
  [
    'a worker ends the step without the call',
    async (context, { assignment }) => (assignment ? 'wrong' : work(context, 'a')),
    'reach spread "a" of 4 items, but reached its end.',
  ],
  [
    'a worker counts more items',
    (context, { assignment }) => work(context, 'a', assignment ? 5 : 4),
    'reach spread "a" of 4 items, but reached spread "a" of 5 items.',
  ],
  [
    'a worker counts too few items to spread',
    (context, { assignment }) => work(context, 'a', assignment ? 1 : 4),
    'reach spread "a" of 4 items, but reached spread "a" of 1 item.',
  ],
  [
    'the step counts fewer items once the parts are there',
    async (context, { assignment }) =>
      work(context, 'a', !assignment && (await context.journal.names('a.')).length > 0 ? 2 : 4),
    'reach spread "a" of at least 4 items, but reached spread "a" of 2 items.',
  ],
  [
    'two calls run at once',
    (context) => Promise.all([work(context, 'a'), work(context, 'b')]),
    'reach the end of spread "a" of 4 items, but reached spread "b" of 4 items first.',
  ],
  [
    'a range spreads work of its own, and the step catches every error',
    (context) =>
      spread(context, { name: 'a', count: 4, bytes: 0, run: () => work(context, 'b') }).catch(() => 'hidden'),
    'reach the end of spread "a" of 4 items, but reached spread "b" of 4 items first.',
  ],
])('the run fails for good if %s', async (_, step, message) => {
  for (const finish of [
    (host) => complete(host, step, () => workers(2)),
    (host) => completeByName(host, step, () => named(2)),
  ]) {
    const error = await finish(newHost()).catch((thrown) => thrown);
    expect(error.message).toMatch(/^the fit step was expected to reach /);
    expect(error.message).toMatch(message);
    expect(isFinal(error)).toBe(true);
  }
});

test('a run that has broken the order stores no result, even if it catches the error', async () => {
  const host = newHost();
  const step = (context) => work(context, 'a', 5).catch(() => 'wrong');
  await expect(callStep(host, 'fit', step, assigned('a', 0, 2))).rejects.toThrow('of 5 items');
  expect(
    await complete(
      host,
      (context) => work(context, 'a'),
      () => workers(2),
    ),
  ).toEqual([0, 1, 2, 3]);
});

async function twoCalls(context) {
  const first = await memoize(context.store, 'r', 'first', () => work(context, 'a'));
  await removeParts(context, 'a');
  return [...first, ...(await work(context, 'b'))];
}

test('a late attempt, which finds its work done and gone, fails nothing', async () => {
  const host = newHost();
  await callStep(host, 'fit', twoCalls, assigned('a', 0, 4));
  await callStep(host, 'fit', twoCalls, { run });
  expect(await callStep(host, 'fit', twoCalls, assigned('a', 0, 4))).toMatchObject({
    work: 'b',
    missed: expect.stringContaining('spread "a"'),
  });
  expect(await complete(host, twoCalls, () => workers(2))).toEqual([0, 1, 2, 3, 0, 1, 2, 3]);
});

test('earlier parts that are lost time and again are made anew', async () => {
  const host = newHost();
  const lost = [];
  const step = async (context, { assignment }) => {
    if (assignment?.work === 'b' && lost.length < 4) {
      lost.push(assignment.work);
      await journalOf(host.store, 'r').clear();
    }
    return [...(await work(context, 'a')), ...(await work(context, 'b'))];
  };
  expect(await complete(host, step, () => workers(1))).toEqual([0, 1, 2, 3, 0, 1, 2, 3]);
  expect(lost).toHaveLength(4);
});

test.each([
  ['another release', assigned('a', 0, 2, 'other')],
  ['a workflow that tells no count or engine', { run, assignment: { work: 'a', first: 0, end: 2 } }],
])('an assignment from %s is not checked', async (_, input) => {
  const reply = await callStep(newHost(), 'fit', (context) => work(context, 'b'), input);
  expect([reply.work, reply.missed]).toEqual(['b', undefined]);
});
