/* A file to be scored follows the model's training data, but only where it leaves its own notation open. */
import { describe, expect, it } from 'vitest';
import { notationOf } from '../../../ml/scoring/preparation.js';
import { readWarned } from '../../support/read-warned.js';

const scoring = [
  { name: 'n', type: 'double' },
  { name: 'day', type: 'timestamp' },
];
const GERMAN = { delimiter: ';', decimal: ',', dateOrder: 'dmy' };
const FOLLOWED = /line 2: column "(n|day)" holds .* as the training data was. Set (decimal|dateOrder)/;
const [FEBRUARY_1, JANUARY_2] = [new Date('2024-02-01'), new Date('2024-01-02')];

async function firstRow(text, trainedOn, options?) {
  const { columns, warnings } = await readWarned(text, { scoring, trainedOn, ...options });
  for (const warning of warnings) expect(warning).toMatch(FOLLOWED);
  return [columns.n[1], columns.day[1], warnings.length];
}

describe('a file to be scored', () => {
  it.each([
    ['n;day\n3.750;01/02/2024', GERMAN, [3750, FEBRUARY_1, 2]],
    ['n;day\n1;01.02.24', GERMAN, [1, FEBRUARY_1, 1]],
    ['n,day\n"3,750",2024-02-01', { delimiter: ',', decimal: ',' }, [3.75, FEBRUARY_1, 1]],
    ['n,day\n3.750,1/2/2024', { delimiter: ',', decimal: '.', dateOrder: 'mdy' }, [3.75, JANUARY_2, 1]],
    ['{"n":"3.750","day":"2024-02-01"}', { decimal: ',' }, [3750, FEBRUARY_1, 0]],
  ])('follows the training data in %j', async (text, trainedOn, row) =>
    expect(await firstRow(text, trainedOn)).toEqual(row),
  );

  it.each([
    ['what it proves', 'n;day\n3.750;01/02/2024\n0.5;01/31/2024', {}],
    ['the flags', 'n;day\n3.750;01/02/2024', { decimal: '.', dateOrder: 'mdy' }],
    ['another delimiter', 'n,day\n3.750,2024-01-02', {}],
    ['another format', '{"n":"3.750","day":"2024-01-02"}', {}],
  ])('goes by %s first', async (_what, text, options) =>
    expect(await firstRow(text, GERMAN, options)).toEqual([3.75, JANUARY_2, 0]),
  );

  it("takes no order of day and month from another writer's file", () =>
    expect(firstRow('n,day\n1,01/02/2024', GERMAN)).rejects.toThrow('Set dateOrder'));
});

it('a model keeps a notation only if the delimiter would not tell it', () => {
  expect(notationOf({ format: 'csv', delimiter: ',', decimal: '.' })).toBeUndefined();
  expect(notationOf({ path: 'a.csv', header: true, ...GERMAN })).toEqual(GERMAN);
});
