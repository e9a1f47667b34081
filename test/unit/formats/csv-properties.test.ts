import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { DELIMITERS } from '../../../formats/reading.js';
import { parseText } from '../../../ml/spelling/spelling.js';
import { columnsOf, every, readText } from '../../support/reading.js';

// A real block is too large for a test to try each place at which one might end.
const blocks = vi.hoisted(() => ({ size: undefined as number | undefined }));
vi.mock(import('../../../formats/text/lines.js'), async (original) => {
  const lines = await original();
  const blocksOf = (chunks, cutting) =>
    lines.lineBlocksOf(chunks, { ...cutting, size: blocks.size ?? cutting.size });
  return { ...lines, lineBlocksOf: blocksOf };
});
afterEach(() => (blocks.size = undefined));

const LINE_ENDS = ['\n', '\r\n', '\r'];
const textOf = (pieces, maxLength) => fc.string({ unit: fc.constantFrom(...pieces), maxLength, size: 'max' });
const cell = textOf([...'a1.- é企🐧"\\\n\r', '\r\n', 'NA', ...DELIMITERS], 5);

const filesOf = (widths, cells) =>
  widths
    .chain((width) =>
      fc.record({
        delimiter: fc.constantFrom(...DELIMITERS),
        width: fc.constant(width),
        mark: fc.constantFrom('', '\ufeff'),
        escape: fc.constantFrom('"', '\\'),
        endsWithBreak: fc.boolean(),
        rows: fc.array(
          fc.record({
            cells: fc.array(cells, { minLength: width, maxLength: width }),
            breaks: fc.array(fc.constantFrom(...LINE_ENDS), { minLength: 1, maxLength: 2 }),
          }),
          { maxLength: 5 },
        ),
      }),
    )
    .map(({ delimiter, escape, width, mark, endsWithBreak, rows }) => {
      const names = Array.from({ length: width }, (_, place) => `c${place}`);
      const spell = ([text, isQuoted]) =>
        isQuoted || /^ *"|[\r\n]/.test(text) || text.includes(delimiter)
          ? `"${text.replace(escape === '"' ? /"/g : /["\\]/g, `${escape}$&`)}"`
          : text;
      const body = rows.map(
        ({ cells, breaks }) =>
          // A row of nothing but spaces and delimiters would be skipped.
          breaks.join('') +
          cells
            .map(([text, isQuoted]) => spell([text, isQuoted || cells.every(([each]) => each.trim() === '')]))
            .join(delimiter),
      );
      return {
        names,
        delimiter,
        escape,
        text: mark + names.join(delimiter) + body.join('') + (endsWithBreak ? '\r\n' : ''),
      };
    });

async function expectAgreement({ names, delimiter, escape, text }, cuts?) {
  const [, ...records] = parse(text, {
    delimiter,
    escape,
    bom: true,
    record_delimiter: ['\r\n', '\n', '\r'],
    skip_empty_lines: true,
    relax_quotes: true,
  });
  const expected = Object.fromEntries(
    names.map((name, i) => [name, ['string', ...records.map((record) => record[i] || null)]]),
  );
  const types = new Map(names.map((name) => [name, 'string']));
  const options = { delimiter, escape, trim: false, header: true, types };
  expect(await columnsOf(readText(text, options, cuts))).toEqual(expected);
}

/** The cells of a table of doubles whose values are not what csv-parse and Number give. */
async function misreadNumbers(rows) {
  const names = rows[0].map((_, place) => `c${place}`);
  const text = [names, ...rows].map((cells) => `${cells.join()}\n`).join('');
  const frame = await readText(text, { decimal: '.', types: new Map(names.map((name) => [name, 'double'])) });
  const ours = (await frame.collect()).flatMap((row) => Object.values(row));
  const cells = parse(text, { from: 2 }).flat();
  return cells.filter(
    (cell, i) => !Object.is(ours[i], cell === '' ? null : /^-0+$/.test(cell) ? 0 : Number(cell)),
  );
}

async function outcome(bytes, mode, cuts?) {
  const heard = [];
  const hear = (said) => heard.push(said);
  const options = {
    strict: {},
    lenient: { onMalformed: hear },
    scoring: { scoring: [{ name: 'a', type: 'int' }] },
  }[mode];
  try {
    const frame = await readText(bytes, { ...options, onGuesses: hear }, cuts);
    return [frame.schema, await frame.collect(), heard];
  } catch (error) {
    if (error.name !== 'InputError') throw error;
    return error.message;
  }
}

describe('the CSV reader', () => {
  it('agrees with csv-parse, wherever the chunks and the blocks are cut', async () => {
    const files = filesOf(fc.integer({ min: 1, max: 4 }), fc.tuple(cell, fc.boolean()));
    await fc.assert(
      fc.asyncProperty(files, async (file) => {
        const cuts = every(1, Buffer.byteLength(file.text));
        await expectAgreement(file, cuts);
        for (blocks.size of cuts) await expectAgreement(file);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it('agrees with csv-parse on wide rows, whose plain cells are split many at a time', async () => {
    const bare = (texts, weight) => ({ arbitrary: fc.tuple(texts, fc.constant(false)), weight });
    const cells = fc.oneof(bare(textOf([...'a1 é'], 3), 20), bare(textOf([...'a1 '], 140), 1), {
      arbitrary: fc.tuple(cell, fc.boolean()),
      weight: 1,
    });
    const files = filesOf(fc.integer({ min: 9, max: 90 }), cells);
    await fc.assert(
      fc.asyncProperty(files, fc.integer({ min: 1, max: 999 }), async (file, size) => {
        blocks.size = size;
        await expectAgreement(file);
      }),
      { seed: 4, numRuns: 150 },
    );
  });

  it('reads decimals of every length, with the mark in every place', async () => {
    const digits = fc.sample(fc.stringMatching(/^[1-9]\d{33}$/), { seed: 5, numRuns: 6 });
    const spellings = (all) =>
      every(1, 35).flatMap((length) =>
        every(1, length + 1).map((whole) => `${all.slice(0, whole)}.${all.slice(whole, length)}`),
      );
    const columns = [...digits, '9'.repeat(34), '0'.repeat(34), `${'0'.repeat(9)}${digits[0]}`].map(
      spellings,
    );
    const rows = columns[0].map((_, row) =>
      columns.flatMap((column) => [
        column[row],
        `-${column[row]}`,
        `-${column[row].split('.')[0]}`,
        row % 7 ? `${column[row]}e-${row % 12}` : '',
      ]),
    );
    expect(await misreadNumbers(rows)).toEqual([]);
  });

  it('rounds long decimals correctly beside a midpoint or a power of two, and ties to even', async () => {
    const significands = fc.oneof(
      fc.bigInt({ min: 2n ** 52n, max: 2n ** 53n - 1n }),
      fc.constantFrom(2n ** 52n, 2n ** 52n + 1n, 2n ** 53n - 2n, 2n ** 53n - 1n),
    );
    const cases = fc.tuple(significands, fc.integer({ min: 1, max: 68 }), fc.integer({ min: 16, max: 19 }));
    const rows = fc.sample(cases, { seed: 6, numRuns: 3000 }).map(([below, power, length]) => {
      const midpoint = String((2n * below + 1n) * 5n ** BigInt(power));
      const places = Math.max(0, power - Math.max(0, midpoint.length - length));
      return [-2n, -1n, 0n, 1n, 2n].map((step) => {
        const digits = String(BigInt(midpoint.slice(0, length)) + step).padStart(places + 1, '0');
        return `${digits.slice(0, digits.length - places)}.${digits.slice(digits.length - places)}`;
      });
    });
    expect(await misreadNumbers(rows)).toEqual([]);
  });

  it("keeps each block's columns until their partition is stored, though its memory serves again", async () => {
    blocks.size = 2 ** 16;
    const ids = every(1, 140_000);
    const text = `id,code\n${ids.map((id) => `${id},c${id}\n`).join('')}`;
    const rows = await (await readText(text)).collect();
    expect(rows.length).toBe(ids.length);
    expect(rows.filter(({ id, code }, row) => id !== ids[row] || code !== `c${id}`)).toEqual([]);
  });

  it('infers the types and values that the spelling rules give', async () => {
    const spellings = [
      '1',
      '-20',
      ' 3 ',
      '\u00a04',
      '2.5',
      '1e3',
      '.5',
      '-inf',
      '',
      'NA',
      '?',
      'nan',
      'TRUE',
      'false',
    ];
    const cells = fc.constantFrom(...spellings, '2024-01-31', '2024-01-31 10:00', 'A7', '1e', '-', '1.2.3');
    const expected = (texts) => {
      const fits = (type) => texts.every((text) => parseText(text, type) !== undefined);
      const type = ['double', 'boolean', 'timestamp'].find(fits);
      if (!type) return ['string', ...texts.map((text) => text || null)];
      const as = { double: Number, boolean: Boolean, timestamp: (time) => new Date(time) }[type];
      const values = texts.map((text) => parseText(text, type)).map((x) => (Number.isNaN(x) ? null : as(x)));
      const present = texts.filter((_, i) => values[i] !== null);
      const isInt = present.length > 0 && present.every((text) => /^\s*-?\d+\s*$/.test(text));
      return [isInt ? 'int' : type, ...values];
    };
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(cells, fc.boolean()), { maxLength: 4 }), async (rows) => {
        const lines = rows.map(([text, isQuoted]) => (isQuoted ? `"${text}",0\n` : `${text},0\n`));
        const { x } = await columnsOf(readText(`x,y\n${lines.join('')}`, { trim: false }));
        expect(x).toEqual(expected(rows.map(([text]) => text)));
      }),
      { seed: 2, numRuns: 600 },
    );
  });

  it('gives random bytes a frame or an InputError, and the same one for any chunks', async () => {
    const nearlyCsv = textOf(
      [...'ab12.e-,,,;\t""\\\n\n\r é{}:[]', 'Total', 'true', '2024-01-31', '{"a":'],
      40,
    );
    const content = fc.oneof(
      fc.uint8Array({ maxLength: 60 }),
      nearlyCsv,
      fc
        .tuple(
          fc.constantFrom('a,b\n', 'a,b\n1,2\n', 'a;b;\n', '{"a":1}\n', '[{"a":1},', '1 1:2\n'),
          nearlyCsv,
          fc.uint8Array({ maxLength: 1 }),
          nearlyCsv,
        )
        .map((parts) => Buffer.concat(parts.map((part) => Buffer.from(part)))),
    );
    await fc.assert(
      fc.asyncProperty(
        content,
        fc.integer({ min: 1, max: 9 }),
        fc.constantFrom('strict', 'lenient', 'scoring'),
        async (given, size, mode) => {
          const bytes = Buffer.from(given);
          blocks.size = undefined;
          const whole = await outcome(bytes, mode);
          blocks.size = size;
          expect(await outcome(bytes, mode, every(size, bytes.length))).toEqual(whole);
        },
      ),
      { seed: 3, numRuns: 1000 },
    );
  });
});
