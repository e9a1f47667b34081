import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readWarned } from '../../support/read-warned.js';
import { columnsOf, readText } from '../../support/reading.js';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

function cellXml(value, place) {
  if (typeof value === 'number') return `<c r="${place}"><v>${value}</v></c>`;
  if (typeof value === 'string') return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
  return `<c r="${place}"${value.type ? ` t="${value.type}"` : ''} s="${value.style ?? 0}">${value.xml}</c>`;
}

function sheetXml(rows) {
  const cells = (row, i) => row.map((value, place) => cellXml(value, `${'ABC'[place]}${i + 1}`)).join('');
  const body = rows.map((row, i) => `<row r="${i + 1}">${cells(row, i)}</row>`).join('');
  return `<worksheet><sheetData>${body}</sheetData></worksheet>`;
}

const FORMATS = [
  '0',
  '00000',
  '000\\-00\\-0000',
  '0.00',
  'h:mm',
  '[hh]:mm:ss',
  '[mm]:ss.00',
  '[$-409]h:mm\\ AM/PM;@',
  'yyyy-mm-dd',
  '0&quot; hrs&quot;',
];
const STYLES =
  `<styleSheet><numFmts>${FORMATS.map((code, i) => `<numFmt formatCode="${code}" numFmtId="${164 + i}"/>`).join('')}</numFmts>` +
  '<cellStyleXfs><xf numFmtId="0"/></cellStyleXfs>' +
  `<cellXfs>${FORMATS.map((_, i) => `<xf numFmtId="${164 + i}"/>`).join('')}<xf numFmtId="46"/></cellXfs></styleSheet>`;
const BUILT_IN_ELAPSED = FORMATS.length;
const formatted = (format, value) => ({ style: FORMATS.indexOf(format), xml: `<v>${value}</v>` });

const workbook = (...sheets) => editedWorkbook((xml) => xml, ...sheets);

function editedWorkbook(edit, ...sheets) {
  const each = (spell) => sheets.map((_, i) => spell(i)).join('');
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONS}"><sheets>${each((i) => `<sheet name="s${i}" r:id="r${i}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((i) => `<Relationship Id="r${i}" Type="${RELATIONS}/worksheet" Target="worksheets/s${i}.xml"/>`)}</Relationships>`,
    'xl/styles.xml': STYLES,
    ...Object.fromEntries(sheets.map((rows, i) => [`xl/worksheets/s${i}.xml`, sheetXml(rows)])),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(edit(xml))])));
}

describe('a workbook', () => {
  it('passes over a sheet of notes, unless it has no other', async () => {
    const notes = [['Exported today'], ['Ask Sales']];
    expect(await columnsOf(readText(workbook(notes, [['n'], [1]])))).toEqual({ n: ['int', 1] });
    expect((await readText(workbook(notes))).columns).toEqual(['Exported today']);
  });

  it.each(['hidden', 'veryHidden'])('passes over a %s sheet, unless it is asked for', async (state) => {
    const hide = (xml) => xml.replace('name="s0"', `name="s0" state="${state}"`);
    const book = editedWorkbook(hide, [['old'], [1]], [['new'], [2]]);
    expect(await columnsOf(readText(book))).toEqual({ new: ['int', 2] });
    expect(await columnsOf(readText(book, { sheet: 's0' }))).toEqual({ old: ['int', 1] });
    await expect(readText(editedWorkbook(hide, [['old'], [1]], []))).rejects.toThrow('only hidden sheets');
  });

  it('passes over a chart that has its own tab', async () => {
    const asChart = (xml) =>
      xml.replace('/worksheet" Target="worksheets/s0', '/chartsheet" Target="chartsheets/s0');
    expect(await columnsOf(readText(editedWorkbook(asChart, [], [['n'], [1]])))).toEqual({ n: ['int', 1] });
  });

  const in1904 = (xml) => xml.replace('<sheets>', '<workbookPr date1904="true"/><sheets>');
  it.each([
    ['as Excel writes them', (xml) => xml],
    ['where days count from 1904', in1904],
    ['where tags have a prefix', (xml) => xml.replace(/<(\/?)(c|v|xf|numFmt|cellXfs)\b/g, '<$1x:$2')],
  ])('spells times of day and elapsed times alike, %s', async (_, edit) => {
    const times = [
      [formatted('[hh]:mm:ss', 23 / 24), '23:00:00'],
      [formatted('[hh]:mm:ss', 1.083333333333333), '26:00:00'],
      [formatted('[hh]:mm:ss', -1 / 48), '-00:30:00'],
      [{ style: BUILT_IN_ELAPSED, xml: '<v>20000</v>' }, '480000:00:00'],
      [formatted('[mm]:ss.00', 83.25 / 86_400), '00:01:23.25'],
      [formatted('h:mm', 1), '24:00:00'],
      [formatted(FORMATS[7], 0.75), '18:00:00'],
    ];
    const rows = times.map(([cell]) => [cell, formatted(FORMATS[9], 2)]);
    expect(await columnsOf(readText(editedWorkbook(edit, [['time', 'hours'], ...rows])))).toEqual({
      time: ['string', ...times.map(([, text]) => text)],
      hours: ['int', ...times.map(() => 2)],
    });
  });

  it('keeps a date of which only the time is shown, from either first day', async () => {
    const sheet = [['at'], [formatted('h:mm', 45_000.5)]];
    expect(await columnsOf(readText(workbook(sheet)))).toEqual({
      at: ['timestamp', new Date('2023-03-15T12:00Z')],
    });
    expect(await columnsOf(readText(editedWorkbook(in1904, sheet)))).toEqual({
      at: ['timestamp', new Date('2027-03-16T12:00Z')],
    });
  });

  it('reads dates and times that are stored as ISO 8601', async () => {
    const iso = (text) => ({ type: 'd', xml: `<v>${text}</v>` });
    const book = workbook([
      ['at', 'time'],
      [iso('2024-01-31T10:00:00'), iso('08:30:00')],
    ]);
    expect(await columnsOf(readText(book))).toEqual({
      at: ['timestamp', new Date('2024-01-31T10:00Z')],
      time: ['string', '08:30:00'],
    });
  });

  it('is not stopped by a number that is too large for its date format', async () => {
    const book = workbook([
      ['n', 'day'],
      [1, formatted('yyyy-mm-dd', 1e12)],
    ]);
    expect(await columnsOf(readText(book))).toEqual({ n: ['int', 1], day: ['string', '########'] });
  });

  it('shows a formula that has no result, and reads one that has', async () => {
    const book = workbook([
      ['unsolved', 'solved', 'blank'],
      [1, { xml: '<f>1+1</f><v>2</v>' }, 3],
      [{ xml: '<f>A2*2</f><v></v>' }, 4, { type: 'str', xml: '<f>""</f><v></v>' }],
    ]);
    expect(await columnsOf(readText(book))).toEqual({
      unsolved: ['string', '1', '=A2*2'],
      solved: ['int', 2, 4],
      blank: ['int', 3, null],
    });
  });

  it('reads numbers that are stored as text by the mark that they show', async () => {
    const book = workbook([
      ['price', 'count', 'real'],
      ['2,5', '7.329', 1.125],
      ['1.000,25', '12', 2],
    ]);
    expect(await columnsOf(readText(book))).toEqual({
      price: ['double', 2.5, 1000.25],
      count: ['int', 7329, 12],
      real: ['double', 1.125, 2],
    });
  });

  it('takes no list for a number', async () => {
    const book = workbook([
      ['choices', 'count'],
      ['1,2', '12,500'],
      ['1,2,3', 7],
    ]);
    expect(await columnsOf(readText(book))).toEqual({
      choices: ['string', '1,2', '1,2,3'],
      count: ['int', 12500, 7],
    });
  });

  it('keeps the zeros that a format pads a code with', async () => {
    const shown = (format, value, formula = '') => ({
      style: FORMATS.indexOf(format),
      xml: `${formula}<v>${value}</v>`,
    });
    const book = workbook([
      ['zip', 'key', 'price'],
      [shown('00000', 501), shown(FORMATS[2], 1234567), shown('0.00', 5)],
      [
        { ...shown('00000', 123456, '<f>1*123456</f>'), type: 'n' },
        shown(FORMATS[2], 123456789),
        shown('0', 7),
      ],
    ]);
    expect(await columnsOf(readText(book))).toEqual(
      await columnsOf(readText('zip,key,price\n00501,001-23-4567,5\n123456,123-45-6789,7')),
    );
  });

  it('warns of text that could be a list or a number', async () => {
    const book = workbook([['choices'], ['1,2'], [3]]);
    expect((await readWarned(book)).warnings).toEqual([expect.stringMatching(/"choices" holds "1,2".*list/)]);
    expect(await readWarned(book, { columnTypes: { choices: 'string' } })).toEqual({
      columns: { choices: ['string', '1,2', '3'] },
      warnings: [],
    });
  });

  it('takes decimal for text alone', async () => {
    const book = workbook([
      ['count', 'real'],
      ['7.329', 1.125],
    ]);
    expect(await columnsOf(readText(book, { decimal: ',' }))).toEqual({
      count: ['int', 7329],
      real: ['double', 1.125],
    });
  });
});

it("a workbook to be scored follows the training data's notation, unless that was a CSV file", async () => {
  const file = workbook([
    ['n', 'day'],
    ['3.750', '01/02/2024'],
  ]);
  const scoring = [{ name: 'day', type: 'timestamp' }];
  const trainedOn = { decimal: ',', dateOrder: 'dmy' };
  expect((await readWarned(file, { scoring, trainedOn })).columns).toMatchObject({
    n: ['int', 3750],
    day: ['timestamp', new Date('2024-02-01')],
  });
  await expect(readText(file, { scoring, trainedOn: { ...trainedOn, delimiter: ',' } })).rejects.toThrow(
    'Set dateOrder',
  );
});
