import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HashingTF, RegexTokenizer, Tokenizer } from '../../../../index.js';
import { murmur3 } from '../../../../ml/murmur3.js';
import { frameOf, valuesOf } from '../../../support/frames.js';
import { readText } from '../../../support/reading.js';

const columns = { inputCol: 'text', outputCol: 'out' };

test.each([
  ['', 1, 0x514e28b7],
  ['test', 0, 0xba6bd213],
  ['Hello, world!', 0x9747b28c, 0x24884cba],
])('MurmurHash3 of %j has its published value', (text, seed, hash) => {
  expect(murmur3(Buffer.from(`..${text}.`), 2, 2 + text.length, seed) >>> 0).toBe(hash);
});

test('a lone surrogate hashes as "?", as on the JVM', async () => {
  // The slot that Spark 4.3 gives for this file.
  const slot = 169306;
  const frame = await readText('{"text":["a\\ud800b","a\\udfffb","a?b"]}\n');
  const hashing = new HashingTF(columns);
  expect(await valuesOf(hashing.transform(frame), 'out')).toMatchObject([{ indices: [slot], values: [3] }]);
  expect(hashing.indexOf('a\ud800b')).toBe(slot);
});

test("Tokenizer splits as Java's `toLowerCase().split` does, whatever rows lie beside", async () => {
  const plain = (text) => {
    const tokens = text.toLowerCase().split(/[ \t-\r]/);
    while (text !== '' && tokens.at(-1) === '') tokens.pop();
    return tokens;
  };
  const text = fc.string({ unit: fc.constantFrom(...'aZ@[  \t\r\u0008\u00a0Éİ😀') });
  const splitsAlike = async (texts) => {
    const split = new Tokenizer(columns).transform(frameOf('text', texts));
    expect(await valuesOf(split, 'out')).toEqual(texts.map(plain));
  };
  await fc.assert(fc.asyncProperty(fc.array(text, { minLength: 1 }), splitsAlike), { seed: 1 });
});

test('an empty match never cuts a character in two', async () => {
  for (const pattern of ['', '(?!x)']) {
    const tokenizer = new RegexTokenizer({ ...columns, pattern });
    expect(await valuesOf(tokenizer.transform(frameOf('text', ['a😀😀b'])), 'out')).toEqual([
      ['a', '😀', '😀', 'b'],
    ]);
  }
});

test('RegexTokenizer takes a text that would stall a backtracker, or names the pattern that cannot', async () => {
  const texts = frameOf('text', [`${'a'.repeat(60)}!`]);
  const tokens = (pattern) => valuesOf(new RegexTokenizer({ ...columns, pattern }).transform(texts), 'out');
  expect(await tokens('(a+)+$|!')).toEqual([['a'.repeat(60)]]);
  await expect(tokens('(a+)+\\1$')).rejects.toThrow(/column "text": the pattern .* takes too many steps/);
});

test.each([
  ['\\G\\w', 'uses \\G'],
  ['\\R', 'uses \\R'],
  ['\\p{InGreek}', 'uses \\p{InGreek}'],
  ['\\p{javaLowerCase}', 'uses \\p{javaLowerCase}'],
  ['(?x) a', 'uses the flags (?x)'],
  ['(?i)\\p{Lu}', 'uses \\p{Lu} under (?i)'],
  ['\\1(a)', 'uses \\1 before the end of such a group'],
  ['(a{1000}){1000}', 'has more than 100,000 parts once its counted repeats are written out'],
  ['(\\b)+', 'uses + after something that can match nothing'],
  ['(?<=a+)b', 'uses + in a lookbehind'],
  ['\\ud83d', 'uses half of a surrogate pair'],
  ['\\u{1f600}', 'uses \\u'],
  ['[^]', 'is not a Java regular expression: it has an unclosed ['],
  ['(a', 'is not a Java regular expression: it has an unclosed ( at its end'],
  ['a)b', 'is not a Java regular expression: it has an unopened ) before ")b"'],
  ['[z-a]', 'is not a Java regular expression: it has a range that falls'],
])('the pattern %s is refused', (pattern, message) => {
  expect(() => new RegexTokenizer({ ...columns, pattern })).toThrow(`RegexTokenizer: pattern ${message}`);
});
