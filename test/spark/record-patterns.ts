/*
 * Records what java.util.regex finds for random patterns and texts. It needs the JDK that Spark runs on, 17.
 * Usage: npx tsx test/spark/record-patterns.ts [COUNT] [SEED] > test/fixtures/java-patterns.jsonl
 */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';

const [count = 600, seed = 1] = process.argv.slice(2).map(Number);
const oneOf = (words) => fc.constantFrom(...words.split(' '));
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));

const times = fc.oneof(
  fc.constant(''),
  joined(oneOf('* + ? * + ? {2} {1,2} {0,3} {2,}'), oneOf('     ? ? +')),
);
const { pattern } = fc.letrec((tie) => ({
  pattern: fc.array(tie('sequence'), { minLength: 1, maxLength: 2 }).map((parts) => parts.join('|')),
  sequence: fc.array(tie('part'), { maxLength: 3 }).map((parts) => parts.join('')),
  part: fc.oneof(
    { maxDepth: 3 },
    { weight: 8, arbitrary: joined(oneOf('a a a b b c . [ab] [^a] \\w \\s \\d é 😀 [a-cÉ] \\p{L}'), times) },
    {
      weight: 6,
      arbitrary: joined(oneOf('( ( ( ( (?: (?: (?> (?i: (?iu:'), tie('pattern'), oneOf(')'), times),
    },
    { weight: 1, arbitrary: joined(oneOf('(?= (?!'), tie('pattern'), oneOf(')')) },
    { weight: 2, arbitrary: oneOf('^ $ \\b \\z (?m:^) (?m:$) \\1 (?<=a) (?<!b|ca) (?<=([ab]{1,2}))') },
  ),
}));
const text = fc.string({ unit: fc.constantFrom(...'aaaaaabbbbcA1 \néÉ😀'), maxLength: 10, size: 'max' });

const cases = fc.sample(fc.tuple(pattern, text), { numRuns: count, seed, unbiased: true });
const answers = execFileSync('java', [fileURLToPath(new URL('RecordPatterns.java', import.meta.url))], {
  input: cases.map((pair) => pair.map(encodeURIComponent).join(' ')).join('\n'),
  encoding: 'utf8',
  maxBuffer: 2 ** 30,
}).split('\n');
for (const [index, pair] of cases.entries())
  console.log(JSON.stringify([...pair, JSON.parse(answers[index])]));
