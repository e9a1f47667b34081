import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { JavaPattern, PatternBudgetError } from '../../../../ml/regex/java-pattern.js';

function matchesOf(pattern, text) {
  const matches: unknown[][] = [];
  pattern.forEachMatch(text, (match) => matches.push([match.index, ...match]));
  return matches;
}

describe('against answers recorded from java.util.regex', () => {
  const recorded = readFileSync(new URL('../../../fixtures/java-patterns.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

  test.each([
    { readsGroups: true, isNeverNative: false },
    { readsGroups: true, isNeverNative: true },
    { readsGroups: false, isNeverNative: false },
    { readsGroups: false, isNeverNative: true },
  ])('with %j', (options) => {
    let compared = 0;
    for (const [source, text, found] of recorded) {
      let pattern;
      try {
        pattern = new JavaPattern(source, { ...options, cutsPairs: true });
      } catch (error) {
        expect(String(error)).toMatch(/cannot be matched here exactly as Java does/);
        continue;
      }
      const width = options.readsGroups ? pattern.groups.length + 1 : 1;
      const expected = found.map((bounds) => [
        bounds[0],
        ...Array.from({ length: width }, (_, i) =>
          bounds[2 * i] < 0 ? undefined : text.slice(bounds[2 * i], bounds[2 * i + 1]),
        ),
      ]);
      const matches = matchesOf(pattern, text).map((match) => match.slice(0, width + 1));
      expect([source, text, matches, pattern.test(text)]).toEqual([source, text, expected, found.length > 0]);
      compared++;
    }
    expect(compared).toBeGreaterThan(0.75 * recorded.length);
  });
});

// Steps are counted, so a pattern whose work grew faster than the text would fail here, or never end.
const LONG = 30_000;
test.each([
  ['(a+)+$', 'a', '!', 0],
  ['(a|a)*b', 'a', '', 0],
  ['^(\\w+\\s?)*$', 'a', '!', 0],
  ['\\s+$', ' ', '!', 0],
  ['\\s++$', ' ', '!', 0],
  ['a.*b.*c.*d', 'abc', '', 0],
  ['.*.*x', 'a', '', 0],
  ['.*?x', 'a', '', 0],
  ['(?=.*\\d)x', 'a', '1', 0],
  ['(\\d+)-(\\d+)', '1', '', 0],
  ['a.*x|a', 'a', '', LONG],
])('%s is linear in a long run of %j', (source, unit, end, count) => {
  const pattern = new JavaPattern(source, { readsGroups: true });
  expect(matchesOf(pattern, unit.repeat(LONG) + end)).toHaveLength(count);
});

test.each([
  ['(a*)*\\1b', 'a'.repeat(40)],
  ['\\bx', `a${'\u0301'.repeat(5000)}`],
])('%s runs out of steps, and then takes the next text', (source, text) => {
  const pattern = new JavaPattern(source);
  expect(() => pattern.test(text)).toThrow(PatternBudgetError);
  expect(pattern.test('aab x')).toBe(true);
});

test('groups may not nest without end', () => {
  expect(() => new JavaPattern('('.repeat(10_000))).toThrow('uses groups more than 200 deep');
});
