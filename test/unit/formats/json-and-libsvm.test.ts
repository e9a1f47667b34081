import { describe, expect, it } from 'vitest';
import { readWarned } from '../../support/read-warned.js';
import { columnsOf, every, readText } from '../../support/reading.js';

const bytewise = (text, options?) => columnsOf(readText(text, options, every(1, Buffer.byteLength(text))));

describe('JSON', () => {
  it('has every key as a column, of a type that holds all of its values', async () => {
    const text = [
      '{"n":1,"id":9007199254740993,"mixed":1,"v":[1,2],"tags":[],"nested":{"a":"x\\", 12345678901234567890,"}}',
      '',
      '{"n":2.5,"id":7,"mixed":true,"v":null,"tags":["a"],"constructor":false}',
    ].join('\r\n');
    expect(await bytewise(text)).toEqual({
      n: ['double', 1, 2.5],
      id: ['string', '9007199254740993', '7'],
      mixed: ['string', '1', 'true'],
      v: ['vector', [1, 2], null],
      tags: ['strings', [], ['a']],
      nested: ['string', '{"a":"x\\", 12345678901234567890,"}', null],
      constructor: ['boolean', null, false],
    });
  });

  const rows = [
    { a: 1, b: 'x]},"\\' },
    { a: 2, b: '企' },
  ];
  it.each([
    JSON.stringify(rows),
    `\ufeff${JSON.stringify(rows, null, 2).replaceAll('\n', '\r\n')}\r\n`,
    rows.map((row) => JSON.stringify(row, null, 2)).join('\n'),
  ])('is read from %j', async (text) => {
    expect(await bytewise(text)).toEqual({ a: ['int', 1, 2], b: ['string', rows[0].b, '企'] });
  });

  it.each([
    [
      ['NaN', 'Infinity', '-Infinity'],
      ['double', null, Infinity, -Infinity],
    ],
    [['"NaN or Infinity"'], ['string', 'NaN or Infinity']],
    [
      ['1', '"2"', '"NA"', '""'],
      ['int', 1, 2, null, null],
    ],
    [
      ['1', '"2.5"'],
      ['double', 1, 2.5],
    ],
    [
      ['"1"', '"NA"', '"None"'],
      ['int', 1, null, null],
    ],
    [
      ['"1.5"', '"-2"'],
      ['double', 1.5, -2],
    ],
    [
      ['"1"', '"007"'],
      ['string', '1', '007'],
    ],
    [
      ['"NA"', '"ZA"', '"None"'],
      ['string', 'NA', 'ZA', 'None'],
    ],
    [['"NA"'], ['string', 'NA']],
    [
      ['"True"', '"false"', '"#N/A"'],
      ['boolean', true, false, null],
    ],
    [
      ['"true"', '"1"'],
      ['string', 'true', '1'],
    ],
    [
      ['1', '"007"'],
      ['string', '1', '007'],
    ],
    [
      ['true', '""'],
      ['boolean', true, null],
    ],
    [
      ['[1]', '[1,2]'],
      ['string', '[1]', '[1,2]'],
    ],
    [
      ['1', '-999', '"-"'],
      ['int', 1, null, null],
    ],
  ])('reads %j as %j', async (values, expected) => {
    const text = values.map((value) => `{"x":${value}}\n`).join('');
    expect((await columnsOf(readText(text, { missing: ['-999', '-'] }))).x).toEqual(expected);
  });

  it('reads quoted numbers by the decimal mark that is given', async () => {
    const text = '{"x":"1.500","t":"2,5"}\n{"x":"2,5","t":"b"}';
    expect(await columnsOf(readText(text, { decimal: ',' }))).toEqual({
      x: ['double', 1500, 2.5],
      t: ['string', '2,5', 'b'],
    });
  });

  it('warns where a column of strings becomes numbers', async () => {
    const text = '{"release":"1.10","mass":"2"}\n{"release":"1.1","mass":3}';
    expect((await readWarned(text)).warnings).toEqual([
      expect.stringMatching(/column "release" all spell numbers.*columnTypes/),
    ]);
    expect((await readWarned(text, { columnTypes: { release: 'string' } })).warnings).toEqual([]);
  });

  it('leaves quoted numbers as they came where a model does not read them', async () => {
    const scoring = [{ name: 'x', type: 'double' }];
    expect(await columnsOf(readText('{"id":"12","x":"2.5"}', { scoring }))).toMatchObject({
      id: ['string', '12'],
      x: ['double', 2.5],
    });
  });

  it('takes keys that change case for one, and says so', async () => {
    const { columns, warnings } = await readWarned(
      '{"mass":1,"é":"x"}\n{"Mass":2.5,"e\u0301 ":"y"}\n{"MASS":3}',
    );
    expect(columns).toEqual(await columnsOf(readText('mass,é\n1,x\n2.5,y\n3,')));
    expect(warnings[0]).toMatch(/line 2: the key "Mass" was read as "mass".*columnTypes/);
  });

  it.each([
    ['a row has both', '{"x":1}\n{"X":2}\n{"x":3,"X":null}', {}],
    ['both are named', '{"x":1}\n{"X":2}\n{"x":3}', { columnTypes: { x: 'int', X: 'int' } }],
  ])('keeps such keys apart if %s', async (_when, text, options) => {
    expect(await readWarned(text, options)).toEqual({
      columns: { x: ['int', 1, null, 3], X: ['int', null, 2, null] },
      warnings: [],
    });
  });

  it('takes given types', async () => {
    const columnTypes = { a: 'string', b: 'double', c: 'timestamp' };
    expect(await columnsOf(readText('{"a":1,"b":"2.5","c":"2024-01-31"}', { columnTypes }))).toEqual({
      a: ['string', '1'],
      b: ['double', 2.5],
      c: ['timestamp', new Date('2024-01-31')],
    });
  });
});

describe('LIBSVM', () => {
  const sparse = (size, indices, values) => ({ size, indices, values });
  const expected = (size) => ({
    label: ['double', 0, 1, -1],
    features: ['vector', sparse(size, [], []), sparse(size, [0, 2], [0.5, -200]), sparse(size, [1], [1])],
  });

  it.each([
    ['0\n1 1:0.5 3:-2e2\n-1 2:1\n', {}, 3],
    ['# from a ranker\r\n0 \r\n+1 qid:7  1:.5\t3:-200 # doc 4:4\r\n\r\n-1 2:1', {}, 3],
    ['0\n1 0:0.5 2:-200\n-1 1:1\n', { zeroBased: true, numFeatures: 9 }, 9],
  ])('is read from %j', async (text, options, size) =>
    expect(await bytewise(text, options)).toEqual(expected(size)),
  );
});
