import { expect, test } from 'vitest';
import { answerOf } from '../../../support/expressions.js';
import { frameOf } from '../../../support/frames.js';

const long = frameOf('s', ['a'.repeat(40_000)]);

test.each([
  'repeat(s, 2147483647)',
  'space(2147483647)',
  "lpad(s, 2147483647, 'ab')",
  "replace(s, 'a', s)",
  "regexp_replace(s, 'a', s)",
  "concat_ws(s, split(s, ''))",
  'format_number(length(s) * 1.5, 2147483647)',
  "format_string('%.2147483647f', double(length(s)))",
])('%s fails before it builds too much', async (text) => {
  expect((await answerOf(long, text)).error).toMatch(/it would build more than/);
});

test.each([
  ["s LIKE '%a%a%a%a%a%b'", false],
  ["s RLIKE '(a+)+b'", false],
  ["contains(s, left(s, 10000) || 'b' || left(s, 10000))", false],
  ["regexp_count(s, 'a.*b|a')", 40_000],
  ["parse_url('http://' || s || '_', 'HOST')", null],
  ["json_array_length(translate(s, 'a', '['))", null],
])('%s is answered on a long text', async (text, value) => {
  expect((await answerOf(long, text)).values).toEqual([value]);
});

test.each([
  ["left(s, 50) RLIKE '(a*)*\\\\1b'", 'takes too many steps on a text of 50 characters'],
  ["s LIKE '%' || translate(left(s, 9000), 'a', '_') || 'b%'", 'takes too many steps'],
  ['levenshtein(s, s)', 'Shorten them with left'],
])('%s fails its row', async (text, message) => {
  expect((await answerOf(long, text)).error).toContain(message);
});
