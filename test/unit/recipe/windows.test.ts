import { describe, expect, test } from 'vitest';
import { definitionsOf } from '../../../recipe/features.js';
import { parseRecipeForPreview } from '../../../recipe/recipe.js';
import { featured } from '../../support/features.js';

const parsed = (changes) => parseRecipeForPreview({ name: 'm', time: 't', ...changes }, 'r.yaml');
const window = (more) => ({ by: 'card', over: '1h', ...more });
const ROWS = [{ t: new Date(0), card: 'a', amount: 1.5, fraud: 0, outcome: 'paid' }];

describe("a recipe's windows", () => {
  test('have lengths of time as since spells them', () => {
    const features = { n: { count: '*', by: ['a', 'b'], over: '1.1h', delay: '2w' } };
    expect(definitionsOf(parsed({ features }))).toEqual([
      {
        kind: 'window',
        name: 'n',
        aggregate: 'count',
        by: ['a', 'b'],
        time: 't',
        overMs: 3_960_000,
        delayMs: 1_209_600_000,
      },
    ]);
  });

  test.each([
    [{ time: undefined, features: { n: window({ count: '*' }) } }, 'the recipe needs "time"'],
    [{ features: { n: window({}) } }, 'must have exactly one of count, sum'],
    [{ features: { n: window({ sum: 'a', avg: 'a' }) } }, 'must have exactly one of count, sum'],
    [{ features: { n: window({ count: '*', over: 60 }) } }, 'features.n.over must be a length of time'],
    [{ features: { n: window({ count: '*', over: '0s' }) } }, 'must be longer than 0'],
    [{ features: { n: window({ countdistinct: 'a' }) } }, 'countDistinct'],
    [{ features: { n: window({ sum: '*' }) } }, 'feature "n": sum'],
    [
      { features: { n: window({ count: '*' }), twice: '2 * n', m: window({ max: 'twice' }) } },
      'over the window "n", through "twice"',
    ],
    [{ features: { n: window({ count: '*' }), m: window({ count: '*', by: 'n' }) } }, 'over the window "n"'],
    [{ clean: { dropShortWindows: true } }, 'no feature is a window'],
    [{ split: { weights: [1, 1], gap: '1d' } }, 'has a gap, which needs time'],
  ])('refuse %j', (changes, message) => {
    expect(() => parsed(changes)).toThrow(message);
  });

  test('cannot have the name of a column that the rules rename', async () => {
    const changes = {
      time: 't',
      clean: { rename: { amount: 'a' } },
      features: { amount: window({ sum: 'a' }) },
    };
    await expect(featured(ROWS, changes)).rejects.toThrow(`the source's column "amount"`);
  });
});

describe('a window that reads the label', () => {
  const learn = (labelCol, ...before) => [...before, { type: 'LogisticRegression', labelCol }];
  const check = (stages, features, more) => featured(ROWS, { time: 't', stages, features, ...more });
  const indexer = { type: 'StringIndexer', inputCol: 'outcome', outputCol: 'y' };

  test.each([
    ['in its value', learn('fraud'), { w: window({ avg: 'FRAUD' }) }],
    ['in its key', learn('fraud'), { w: window({ count: '*', by: ['card', 'fraud'] }) }],
    ['in its where', learn('fraud'), { w: window({ count: '*', where: 'fraud = 1' }) }],
    [
      'in its time',
      learn('fraud'),
      { w: window({ count: '*' }), at: 'timestamp_seconds(fraud)' },
      { time: 'at' },
    ],
    ['through a feature', learn('fraud'), { loss: 'fraud * amount', w: window({ sum: 'loss' }) }],
    ['through a rename', learn('y'), { w: window({ sum: 'y' }) }, { clean: { rename: { fraud: 'y' } } }],
    ['through a copy', learn('y'), { y: 'fraud', w: window({ sum: 'fraud' }) }],
    ['through an indexer', learn('y', indexer), { w: window({ last: 'outcome' }) }],
    [
      'through a statement',
      learn('y', { type: 'SQLTransformer', statement: 'SELECT *, fraud AS y FROM __THIS__' }),
      { w: window({ sum: 'fraud' }) },
    ],
    ['that is a feature', learn('y'), { y: 'int(amount > 1)', w: window({ sum: 'y' }) }],
  ])('%s is refused', async (_way, stages, features, more) => {
    await expect(check(stages, features, more)).rejects.toThrow(/feature "w" reads the label .* a leak/);
  });

  test('is warned of where it reads all that the label is made from', async () => {
    const { leaks } = await check(learn('y'), { y: 'int(amount > 1)', w: window({ avg: 'amount' }) });
    expect(leaks).toEqual([
      expect.stringContaining('"w" reads "amount", which is all that the label is made from'),
    ]);
  });

  test('is let be where it reads a part of that, or is itself the label', async () => {
    const part = await check(learn('y'), { y: 'int(amount > fraud)', w: window({ avg: 'amount' }) });
    const itself = await check(learn('w'), { w: window({ count: '*' }) });
    expect([...part.leaks, ...itself.leaks]).toEqual([]);
  });
});
