import { expect, it } from 'vitest';
import { InputReader } from '../../../../ml/scoring/input-reader.js';
import { usualTime } from '../../../../ml/scoring/usual-time.js';
import { draws } from '../../../support/draws.js';

const reader = new InputReader([{ name: 't', type: 'timestamp' }], {}, new Map());
const read = (...texts) =>
  reader.fromRows(
    texts.map((t) => ({ t })),
    () => undefined,
  )[0].values;

it('reads the usual spelling of a time as the general reader does', () => {
  const [first, last] = ['0000-01-01T00:00:00.000Z', '9999-12-31T23:59:59.999Z'];
  const span = Date.parse(last) - Date.parse(first);
  const drawn = Array.from(draws(500), (draw) =>
    new Date(Date.parse(first) + Math.abs(draw) * span).toISOString(),
  );
  const texts = [first, last, '2024-02-29T00:00:00Z', '1969-12-31T23:59:59Z', ...drawn];
  expect(texts.map(usualTime)).toEqual(texts.map(Date.parse));
  // One unusual spelling sends the whole column to the general reader.
  expect(read('2024-01-01', ...texts).subarray(1)).toEqual(read(...texts));
});

it.each([
  ['2023-02-29T00:00:00Z', NaN],
  ['2023-13-01T00:00:00Z', NaN],
  ['2023-01-01T00:60:00Z', NaN],
  ['1970-01-01T01:00:00+01:00', 0],
  ['1970-01-01T00:00:00.5Z', 500],
])('leaves %s to the general reader', (text, time) => {
  expect([usualTime(text), read(text)[0]]).toEqual([NaN, time]);
});
