/* The kernel reads the usual cells and JavaScript the others, so each case is read many to a column. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseText } from '../../../ml/spelling/spelling.js';
import { readText } from '../../support/reading.js';

/** The values of cells that follow one of each usual kind, with null for those that do not fit the type. */
async function valuesOf(cells, type, options = {}) {
  const usual = type === 'double' ? ['1', '0.5', '1.234', '1e5'] : ['2024-01-31'];
  const lines = [...usual.map((cell) => cell.replace('.', options.decimal ?? '.')), ...cells];
  const frame = await readText(`x\n${lines.join('\n')}\n`, {
    delimiter: ';',
    decimal: '.',
    header: true,
    types: new Map([['x', type]]),
    scoring: [],
    ...options,
  });
  return (await frame.collect()).slice(usual.length).map(({ x }) => (x === null ? null : Number(x)));
}

async function expectExact(texts) {
  const values = await valuesOf(texts, 'double');
  expect(texts.filter((text, i) => !Object.is(values[i], Number(text)))).toEqual([]);
}

describe('numbers', () => {
  it('are read as Number reads them at the edges', () =>
    expectExact([
      ...['0.1', '-0.0', '+5.', '5.', '1e22', '1e23', '8.692932128906250000e-01', '9007199254740993'],
      ...['9007199254740993.00000000000001', '2.2250738585072011e-308', '4.9e-324', '1.7976931348623157E308'],
      ...['1e309', '1e-99999999999999999999', '0e99999999999999999999', '9999999999.999999999'],
      ...[`0.${'0'.repeat(400)}1e400`, `0.${'0'.repeat(20)}`, '1'.repeat(400), '18446744073709551616.0'],
    ]));

  it('are rounded correctly for any digits, with either decimal mark', async () => {
    const digits = fc.string({
      unit: fc.constantFrom(...'01234567899900'),
      minLength: 1,
      maxLength: 20,
      size: 'max',
    });
    const parts = fc.sample(fc.tuple(digits, digits, fc.integer({ min: -30, max: 30 })), {
      seed: 1,
      numRuns: 8000,
    });
    const texts = parts.flatMap(([whole, fraction, power]) => [
      whole,
      `-${whole}.${fraction}`,
      `${whole[0]}.${fraction}`,
      `${whole[0]}.${fraction}e${power}`,
      `.${fraction}E${power * 11}`,
    ]);
    await expectExact(texts);
    const withCommas = texts.slice(0, 5000).map((text) => text.replace('.', ','));
    expect(await valuesOf(withCommas, 'double', { decimal: ',' })).toEqual(texts.slice(0, 5000).map(Number));
  });

  it('are rounded correctly at and beside the midpoint of two doubles', async () => {
    const significand = fc.bigInt({ min: 2n ** 52n, max: 2n ** 53n - 1n });
    const cases = fc.tuple(significand, fc.integer({ min: 1, max: 62 }), fc.integer({ min: 17, max: 20 }));
    const texts = fc.sample(cases, { seed: 2, numRuns: 10_000 }).flatMap(([below, power, length]) => {
      const midpoint = String((2n * below + 1n) * 5n ** BigInt(power));
      const start = midpoint.slice(0, length);
      return [-1n, 0n, 1n].map((step) => `${BigInt(start) + step}e${midpoint.length - start.length - power}`);
    });
    await expectExact(texts);
  });

  it('are not found in near misses', async () => {
    const cells = [
      '-',
      '.',
      '+.',
      'e5',
      '1e',
      '1e+',
      '1.2.3',
      '1-2',
      '0x10',
      '1,2',
      '1 2',
      '12,34.5',
      '--1',
      'true',
    ];
    expect(await valuesOf(cells, 'double')).toEqual(cells.map(() => null));
  });
});

describe('times', () => {
  it('never disagree with the spelling rules', async () => {
    const upTo = (max, width = 2) => fc.nat(max).map((number) => String(number).padStart(width, '0'));
    const ending = fc.constantFrom(
      '',
      'Z',
      '.',
      '.5',
      '.129999Z',
      '+01:00',
      '-23:59',
      '+24:00',
      '+0100',
      'x',
    );
    const parts = fc.tuple(upTo(2500, 4), upTo(13), upTo(32), upTo(25), upTo(61), upTo(61), ending);
    const texts = fc
      .sample(parts, { seed: 3, numRuns: 4000 })
      .flatMap(([y, m, d, h, min, s, end]) => [
        `${y}-${m}-${d}`,
        `${y}-${m}-${d}T${h}:${min}:${s}${end}`,
        `${y}-${m}-${d} ${h}:${min}${end}`,
      ]);
    const values = await valuesOf(texts, 'timestamp');
    expect(texts.filter((text, i) => values[i] !== (parseText(text, 'timestamp') ?? null))).toEqual([]);
  });
});
