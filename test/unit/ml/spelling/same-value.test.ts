import { expect, test } from 'vitest';
import { valueFinder, valueKey } from '../../../../ml/spelling/same-value.js';

test.each([
  ['1', '1.0'],
  ['02134', '2134.00'],
  ['1.0E7', '10000000'],
  ['-0.0', '+0'],
  ['.5', '5e-1'],
  ['Churn ', 'churn'],
  ['New  York', 'new york'],
  ['True', 'true'],
])('%j is %j', (left, right) => expect(valueKey(left)).toBe(valueKey(right)));

test.each([
  ['1', '10'],
  ['1', '-1'],
  ['1.10', '1.01'],
  ['9007199254740993', '9007199254740992'],
  ['', '0'],
  ['.', '0'],
  ['a b', 'ab'],
])('%j is not %j', (left, right) => expect(valueKey(left)).not.toBe(valueKey(right)));

test('a value as written wins over its other spellings', () => {
  const find = valueFinder(['01', '1', '2']);
  expect(['1', '1.0', '2.0', '3'].map(find)).toEqual([[1], [0, 1], [2], []]);
});
