import { expect, test } from 'vitest';
import { conformer } from '../../../../ml/spelling/conform.js';
import { respellingsAmong } from '../../../../ml/spelling/respelling.js';

test.each([
  ['0.1', '0.10000000149011612'],
  ['00112233-4455-6677-8899-aabbccddeeff', 'ABEiM0RVZneImaq7zN3u/w=='],
  ['{"on":"2024-01-01","rate":0.1}', '{"rate":0.10000000149011612,"on":"2024-01-01T00:00:00.000Z"}'],
])('%s and %s are one category, as two formats give it', (one, other) => {
  expect([respellingsAmong([one, '0.2'])(other), respellingsAmong([other, '0.2'])(one)]).toEqual([
    [one],
    [other],
  ]);
});

test('a double that only lies near a category is not that category', () => {
  expect(respellingsAmong(['0.1'])('0.1000000015')).toEqual([]);
});

test('a Map or a Set in a row is read as the object or the list that a file would hold', () => {
  const read = conformer({ name: 'tags', type: 'string' }, {});
  expect(read(new Map([['a', new Set([1, 2])]]))).toBe('{"a":[1,2]}');
});
