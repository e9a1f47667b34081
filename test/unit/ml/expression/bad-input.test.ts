import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Frame, HashingTF, InputError } from '../../../../index.js';
import { Expression } from '../../../../ml/expression/expression.js';
import { expressionStep } from '../../../../ml/plan/expression-steps.js';
import { Notices } from '../../../../ml/scoring/notices.js';
import { Scorer } from '../../../../ml/scoring/scorer.js';
import { readRecipeFile } from '../../../../recipe/recipe-file.js';
import { temporaryFolder } from '../../../support/folder.js';
import { valuesOf } from '../../../support/frames.js';

const frame = Frame.fromRows([{ amount: 2.5, count: 3, name: 'Ada', user: { age: 36 }, tags: ['a'] }]);

function refusalOf(text) {
  try {
    new Expression(text).bind(frame.schema);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  return expect.unreachable(`${text} was taken`);
}

/** The message, and what its carets are under. */
function marked(text) {
  const [message, line, carets] = refusalOf(text).split('\n');
  return [message, line.slice(carets.indexOf('^'), carets.length)];
}

describe('a mistake is refused with carets under it', () => {
  test.each([
    ['ln(1 + amont)', 'there is no column "amont". Did you mean "amount"?', 'amont'],
    ['user.agee + 1', 'there is no field "agee". Did you mean "age"?', 'agee'],
    ['1 + sqr(amount)', 'there is no function "sqr". Did you mean "sqrt"?', 'sqr'],
    ['pow(amount)', 'pow is given 1 argument. Write it as pow(x, exponent).', 'pow(amount)'],
    ['sqrt(tags)', 'this has type array<string>, but must be double', 'tags'],
    ['amount AND true', 'this has type double, but must be boolean', 'amount'],
    ['amount + true', '+ cannot work on double and boolean', '+'],
    ['amount +* 2', 'expected a value, but there is "*".', '*'],
    ['(amount + 1', 'expected ")", but the text ends.', ''],
    ['unit price * 2', 'A name with spaces needs backticks.', 'price'],
    ["name = 'Ada", "this ' is never closed", "'"],
    ['name = ‘Ada’', '"‘" has no meaning here', '‘'],
    ['CAST(amount AS FLAOT)', 'Did you mean "float"?', 'FLAOT'],
    ['round(amount, count)', 'this must be the same for every row', 'count'],
    ['CASE\n  WHEN amount > 1 THEN nam\nEND', 'Did you mean "name"?', 'nam'],
    ['INTERVAL 1 DAY', 'no column holds an interval', 'INTERVAL 1 DAY'],
    ['sum(amount)', 'an expression sees one row', 'sum'],
    ['count(*)', 'an expression sees one row', 'count'],
    ['abs(amount) OVER ()', 'there is no OVER', 'OVER'],
    ['amount * rand()', 'serving could not repeat training', 'rand'],
    ['date(now())', 'serving could not repeat training', 'now'],
    ['CURRENT_DATE', 'serving could not repeat training', 'CURRENT_DATE'],
    ["date('today')", 'serving could not repeat training', "date('today')"],
    ["date(name) < 'now'", 'serving could not repeat training', "date(name) < 'now'"],
    ['constructor(1)', 'there is no function "constructor"', 'constructor'],
  ])('%s', (text, message, place) => {
    expect(marked(text)).toEqual([expect.stringContaining(message), place]);
  });

  test('a long line is cut around the place, and wide letters do not shift the carets', () => {
    const [, line, carets] = refusalOf(`${'1 + '.repeat(100)}nothing${' + 1'.repeat(100)}`).split('\n');
    expect(line).toMatch(/^ {2}….{50}nothing.{50}…$/);
    expect(carets.indexOf('^')).toBe(line.indexOf('nothing'));
    expect(refusalOf("'北京' || x").split('\n')[2]).toBe(`${' '.repeat(12)}^`);
  });

  test('any run of tokens is taken or refused, and nothing else happens', () => {
    const token = fc.constantFrom(
      ...`amount name user tags 1 1.5 'a' ( ) [ ] , . + - * = < -> :: NOT IN IS NULL CASE WHEN THEN END AS FROM LIKE ESCAPE BETWEEN AND INTERVAL DAY TO DATE cast( trim( filter( extract( dateadd( array( int \` \\`.split(
        ' ',
      ),
    );
    const check = (tokens) => {
      try {
        new Expression(tokens.join(' ')).bind(frame.schema);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/\n *\^+$/);
      }
    };
    fc.assert(fc.property(fc.array(token, { maxLength: 7 }), check), { seed: 1, numRuns: 1500 });
  });
});

describe('limits', () => {
  test.each([
    [`'${'a'.repeat(70_000)}'`, '65,536 is the most'],
    [`${'('.repeat(5000)}1${')'.repeat(5000)}`, 'nested more than 100 deep'],
    [`${'NOT '.repeat(5000)}true`, 'nested more than 100 deep'],
    [`${'- '.repeat(5000)}count`, 'nested more than 100 deep'],
    [`count${' + 1'.repeat(5000)}`, 'chains more than 500 operations'],
    [`tags${'[0]'.repeat(5000)}`, 'chains more than 500 operations'],
    [`${'nullif('.repeat(60)}count${', 1)'.repeat(60)}`, 'too much work for each row'],
  ])('an expression that is too large is refused: %#', (text, message) => {
    expect(refusalOf(text)).toContain(message);
  });

  test('a sum of 500 terms, and a list of 5,000 values, are taken', async () => {
    const list = Array.from({ length: 5000 }, (_, i) => i).join(', ');
    const rows = await frame
      .selectExpr(`count${' + 1'.repeat(499)} AS sum`, `count IN (${list}) AS known`)
      .collect();
    expect(rows).toEqual([{ sum: 502, known: true }]);
  });

  test.each([
    'size(sequence(1, count * 1000000))',
    'size(array_repeat(array_repeat(name, 100000), 100000))',
    'size(transform(sequence(1, count * 1000), a -> sequence(1, 100000)))',
    'aggregate(sequence(1, count * 20), name, (text, a) -> text || text)',
  ])('a row fails if it would build too much: %s', async (text) => {
    await expect(frame.withColumn('x', text).collect()).rejects.toThrow('more than 16,777,216 characters');
  });

  test('rows that each keep to the limit cannot fill the memory together', async () => {
    const many = Frame.fromRows(Array.from({ length: 100 }, (_, id) => ({ id, text: 'x'.repeat(100) })));
    const large = many.withColumn('x', 'size(array_repeat(concat(text, id), 100000))');
    await expect(large.collect()).rejects.toThrow('than fit in memory at once');
  });
});

describe('a value that cannot be computed exactly fails its row', () => {
  test('a whole number that a double would round', async () => {
    const ids = Frame.fromRows([{ id: '1234567890123456789' }]);
    await expect(ids.withColumn('x', 'bigint(id) % 1000').collect()).rejects.toThrow(
      'Work in DECIMAL(38, 0)',
    );
    expect(await valuesOf(ids.withColumn('x', 'CAST(id AS DECIMAL(38, 0)) % 1000'), 'x')).toEqual([789]);
  });

  test('a list of tokens with a missing one', async () => {
    const hashing = new HashingTF({ inputCol: 'words', outputCol: 'counts' });
    const hashed = hashing.transform(frame.withColumn('words', 'array(name, NULL)'));
    await expect(hashed.collect()).rejects.toThrow('Leave those out with array_compact.');
  });
});

test('a text that spells no time is told of, even where the result hides it', () => {
  const schema = [{ name: 'created', type: 'string' }];
  const warningsOf = (text, created) => {
    const notices = new Notices();
    new Scorer(schema, [expressionStep(schema, 'night', text)]).scoreRows([{ created }], notices);
    return notices.list('row').map(({ message }) => message);
  };
  for (const time of ['hour(created)', 'month(created)', 'hour(to_timestamp(created))']) {
    const text = `if(${time} < 6, 1, 0)`;
    expect(warningsOf(text, '03/01/2025 01:00')).toEqual([
      expect.stringContaining('"created" holds "03/01/2025 01:00"'),
    ]);
    expect(['2025-03-01 01:00', 'N/A', null].flatMap((created) => warningsOf(text, created))).toEqual([]);
  }
  expect(warningsOf('try_cast(created AS DATE)', 'soon')).toEqual([]);
});

test.each(['features:\n  a: ! (x = 1)', 'features:\n  a: !user.vip', 'clean:\n  where: ! paid'])(
  'a recipe is refused where YAML would drop a "!": %j',
  async (part) => {
    const folder = temporaryFolder({ 'r.yaml': `name: r\nstages: [{ type: LinearRegression }]\n${part}\n` });
    await expect(readRecipeFile(`${folder}/r.yaml`)).rejects.toThrow('Write NOT, or put it in quotes.');
  },
);
