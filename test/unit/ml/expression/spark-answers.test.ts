import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FUNCTION_GROUPS } from '../../../../ml/expression/functions/catalogue.js';
import { Parser } from '../../../../ml/expression/syntax/parser.js';
import { Tokens } from '../../../../ml/expression/syntax/tokens.js';
import { callsIn } from '../../../../ml/expression/syntax/tree.js';
import { answerOf, difference, rowsFrame } from '../../../support/expressions.js';

const CASES = new URL('../../../spark/expressions/', import.meta.url);
const ANSWERS = new URL('../../../fixtures/spark-expressions/', import.meta.url);
const REFUSED = '!! ';

const frame = await rowsFrame();
const files = readdirSync(CASES).map((file) => {
  const name = file.replace('.txt', '');
  return {
    name,
    lines: readFileSync(new URL(file, CASES), 'utf8')
      .split('\n')
      .filter((line) => line.trim() && !line.startsWith('#')),
    answers: JSON.parse(readFileSync(new URL(`${name}.json`, ANSWERS), 'utf8')),
  };
});

describe('expressions give the types, values and errors that were recorded from Spark', () => {
  test.for(files)('$name', async ({ lines, answers }) => {
    expect(Object.keys(answers).sort()).toEqual([...new Set(lines)].sort());
    const differences = [];
    for (const line of lines) {
      const isRefused = line.startsWith(REFUSED);
      const ours = await answerOf(frame, isRefused ? line.slice(REFUSED.length) : line);
      const found = difference(ours, isRefused ? { error: 'it must be refused here' } : answers[line]);
      if (found) differences.push(`${line}  ==>  ${found}`);
    }
    expect(differences).toEqual([]);
  });
});

test('every name of every function is in a case that Spark answered with a value', () => {
  const answered = files.flatMap(({ answers }) =>
    Object.keys(answers).filter(
      (line) => !line.startsWith(REFUSED) && answers[line].values?.some((value) => value !== null),
    ),
  );
  // The parser gives some calls another name, so the names as written count too.
  const used = new Set(
    answered.flatMap((line) => [
      ...callsIn(new Parser(new Tokens(line)).expression()),
      ...(line.toLowerCase().match(/\w+(?=\()/g) ?? []),
    ]),
  );
  const names = Object.values(FUNCTION_GROUPS)
    .flat()
    .flatMap(({ names }) => names);
  expect(new Set(names).size).toBe(names.length);
  expect(names.filter((name) => !used.has(name))).toEqual([]);
});
