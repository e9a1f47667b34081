/* A block's texts may be held as codes or as slices of bytes. A lone row's are strings, and must give the same. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { take } from '../../../../ml/columns/take.js';
import { decodeTexts, distinctTexts, textColumn, wordsOf } from '../../../../ml/columns/text.js';
import { valueReader } from '../../../../ml/columns/values.js';
import { expressionStep } from '../../../../ml/plan/expression-steps.js';
import { JavaPattern } from '../../../../ml/regex/java-pattern.js';

const textsOf = (letters, maxLength) =>
  fc.string({ unit: fc.constantFrom(...letters), maxLength, size: 'max' });
const sampled = (text, numRuns) => fc.sample(fc.option(text), { seed: 1, numRuns });

const unique = sampled(textsOf('aab1@. \n', 30), 2100).map((text, row) => text && `${text}${row}`);
const COLUMNS = {
  unique,
  'unique, with a long one and an accent': unique.with(5, `a@${'b'.repeat(99)}`).with(1500, 'é@ü'),
  repeated: sampled(textsOf('a@é', 4), 2100),
};

test.for(Object.keys(COLUMNS))('a column gives what each of its rows gives alone: %s', (name) => {
  const column = textColumn(COLUMNS[name]);
  const isChecked = (_, row) => row % 5 === 0 || row % 1024 === 1023 || row > 2090;
  const rows = [...COLUMNS[name].keys()].filter(isChecked).map((row) => take(column, Int32Array.of(row)));
  for (const text of [
    'CAST(t AS STRING)',
    'upper(t)',
    "regexp_extract(t, '@(.+)')",
    "regexp_extract(regexp_extract(t, '@(.+)'), '^[ab]*', 0)",
    "length(regexp_extract(t, '([a-z]+)@([0-9]*)', 2))",
    "if(t LIKE 'a%', regexp_extract(t, '@(.+)'), t)",
    "CASE WHEN t < 'a' THEN 'früh' WHEN t < 'b' THEN 'a text of more than two dozen bytes' END",
    "if(t LIKE '%1', if(t < 'a', 'x', ''), if(t < 'b', NULL, 'y'))",
    "if(t < 'a', 1.5D, 2)",
    "coalesce(nullif(length(t), 3), 0) + length(nvl(t, '')) IN (2, 8, 20)",
    "transform(array(1, 2), i -> if(length(t) > i, 'long', 'short'))",
  ]) {
    const step = expressionStep([{ name: 't', type: 'string' }], 'value', text);
    const valuesOf = (input) => {
      const [output] = step.run([input], { count: input.length, fail: () => expect.unreachable() });
      const read = valueReader(output, step.outputs[0]);
      return Array.from({ length: input.length }, (_, row) => read(row));
    };
    expect(valuesOf(column).filter(isChecked), text).toEqual(rows.flatMap(valuesOf));
  }
});

test('distinct texts are told apart by every byte, and by their length', () => {
  const prefixes = Array.from({ length: 15 }, (_, length) => 'a'.repeat(length));
  const texts = sampled(
    fc.tuple(fc.constantFrom(...prefixes), textsOf('\0bé', 3)).map((parts) => parts.join('')),
    5000,
  );
  const distinct = distinctTexts(textColumn(texts));
  expect(distinct.texts).toEqual([...new Set(texts)].filter((text) => text !== null));
  expect(Array.from(distinct.codes, (code) => distinct.texts[code] ?? null)).toEqual(
    decodeTexts(textColumn(texts)),
  );
});

test('a plain pattern finds in bytes what the backtracker finds in the text', () => {
  const run = fc
    .tuple(
      fc.constantFrom('a', '@', '.', '\\d', '[^@]', '[ab]', '(?i:A)', 'é', '^', '$'),
      fc.constantFrom('', '', '+', '*', '?', '{2}', '{1,5}', '+?'),
      fc.boolean(),
    )
    .map(([set, count, isGroup]) => {
      const source = '^$'.includes(set) ? set : set + count;
      return isGroup ? `(${source})` : source;
    });
  const texts = fc.sample(textsOf('aaab1@\n', 20), { seed: 2, numRuns: 40 });
  const { bytes, offsets } = textColumn(texts);
  let plain = 0;
  for (const runs of fc.sample(fc.array(run, { minLength: 1, maxLength: 4 }), { seed: 3, numRuns: 300 })) {
    const source = runs.join('');
    const matcher = new JavaPattern(source, { readsGroups: true }).runMatcher();
    if (!matcher) continue;
    plain++;
    const general = new JavaPattern(source, { readsGroups: true, isNeverNative: true });
    const found = texts.map((text, row) => {
      if (!matcher.find(wordsOf(bytes), offsets[row], offsets[row + 1])) return null;
      return matcher.groups.map((edges) =>
        text.slice(...edges.map((at) => matcher.places[at] - offsets[row])),
      );
    });
    const matches = texts.map((text) => general.firstMatch(text));
    expect(found, source).toEqual(matches.map((match) => match && Array.from(match)));
  }
  expect(plain).toBeGreaterThan(60);
});
