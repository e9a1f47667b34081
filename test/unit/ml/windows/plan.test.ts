import { expect, test } from 'vitest';
import { valueReader } from '../../../../ml/columns/values.js';
import { planOf } from '../../../support/windows.js';

const schema = Object.entries({
  t: 'string',
  card: 'int',
  shop: 'string',
  amount: 'double',
  other: 'int',
}).map(([name, type]) => ({ name, type }));
const valuesIn = (column, field) =>
  Array.from({ length: column.length }, (_, row) => valueReader(column, field)(row));

const plan = planOf(schema, {
  n: { aggregate: 'count', by: 'card', overMs: 10 },
  mean: { aggregate: 'avg', of: 'amount', by: 'card', overMs: 50, delayMs: 5 },
  shops: { aggregate: 'last', of: 'shop', where: 'amount > 1 -- large', by: ['shop', 'card'], overMs: 20 },
  most: { aggregate: 'max', of: 'amount', by: 'CARD', overMs: 30 },
});

test('windows of one key share a group, and those of one expression a value', () => {
  expect(plan.fields.map(({ name, type }) => `${name} ${type}`)).toEqual([
    'n int',
    'mean double',
    'most double',
    'shops string',
  ]);
  expect(plan.groups.map(({ values, reachMs }) => [values.length, reachMs])).toEqual([
    [1, 55],
    [1, 20],
  ]);
  expect(plan.reader.inputs.map(({ name }) => name)).toEqual(['t', 'card', 'shop', 'amount']);
});

test('an event with a bad value has an error and still counts, and one with no time has an error', () => {
  const { times, groups, errors } = plan.ofRows([
    { t: '1970-01-01T00:00:01Z', card: '7', shop: 7, amount: 2, other: 'unread' },
    { t: '1970-01-01 00:00:02', card: 7, shop: 'b', amount: 'much' },
    { t: 'soon', card: 7, shop: 'c', amount: 1 },
  ]);
  expect([...times]).toEqual([1000, 2000, NaN]);
  expect(valuesIn(groups[0].key[0], plan.groups[0].key[0])).toEqual([7, 7, 7]);
  expect(valuesIn(groups[1].values[0], plan.groups[1].values[0])).toEqual(['7', null, null]);
  expect([...errors]).toEqual([
    [1, expect.stringContaining('"amount" holds "much"')],
    [2, expect.stringContaining('spells no time')],
  ]);
});

test.each([
  [{ aggregate: 'sum', of: 'amont' }, 't', /^sum: there is no column "amont".*\n {2}amont\n/],
  [{ aggregate: 'avg', of: 'timestamp(t)' }, 't', /has no avg/],
  [{ aggregate: 'count', where: 'amount' }, 't', /^where: a condition must be boolean/],
  [{ aggregate: 'count' }, 'other', /^time: .*timestamp_millis/],
])('%j by the time %s is refused', (window, time, message) => {
  expect(() => planOf(schema, { w: { by: 'card', overMs: 1, ...window } }, time)).toThrow(message);
});
