/* A sheet's cells are spelled as text and read as CSV is, so that titles, headers and types are found alike. */
import { unzipSync } from 'fflate';
import readWorkbook, { type Sheet as StoredSheet } from 'read-excel-file/universal';
import { InputError, quote, suggest } from '../../core/errors.js';
import type { ByteSource } from '../../infra/object-store/open-store.js';
import { NUMERIC, type Schema } from '../../ml/columns/schema.js';
import { matchName } from '../../ml/spelling/names.js';
import { COMMA, meaningOf, NUMBERS, POINT } from '../../ml/spelling/notation.js';
import { seeking } from '../binary/seekable.js';
import { checkHeapPiece, checkPiece, damaged } from '../binary/unpacking.js';
import { listWarning, provesDecimalComma } from '../csv/lists.js';
import { formatRefusal } from '../detect.js';
import { readCells } from '../read-cells.js';
import { trainedDecimal, type ReadContext, type ReadOptions } from '../reading.js';
import { asShown, WORKBOOK, XML_PART } from './shown-cells.js';

type Sheet = StoredSheet & { readonly isHidden: boolean };

/** A workbook is held whole. This is some ten million cells. */
const MOST_BYTES = 400 * 2 ** 20;
const MOST_COVER_LINES = 10;
const JUDGED_ROWS = 200;
const AS_XLSX = 'Save it as .xlsx or CSV.';
const AS_CSV = 'Save the sheet as CSV.';

/** Goes by the archive's index. No entry is unpacked past the size that it gives there. */
function checkArchive(archive: Uint8Array): void {
  const sizes = new Map<string, number>();
  unzipSync(archive, { filter: ({ name, originalSize }) => !sizes.set(name, originalSize) });
  if (sizes.has('xl/workbook.bin')) throw formatRefusal('a binary Excel workbook (.xlsb)', AS_XLSX);
  if (sizes.has('mimetype') && sizes.has('content.xml')) throw formatRefusal('an OpenDocument file', AS_XLSX);
  if (!sizes.has(WORKBOOK))
    throw new InputError(
      'it is a zip archive, but no .xlsx workbook. Unpack it, or save the sheet as .xlsx or CSV.',
    );
  const bytes = [...sizes].reduce((sum, [name, size]) => sum + (XML_PART.test(name) ? size : 0), 0);
  checkHeapPiece('the workbook', bytes, AS_CSV, MOST_BYTES);
}

function sheetsOf(source: ByteSource, { signal }: ReadContext): Promise<Sheet[]> {
  return seeking(source, signal, async (file) => {
    checkPiece('the workbook', file.size, AS_CSV, MOST_BYTES);
    const archive = await file.read(0, file.size);
    try {
      checkArchive(archive);
      const shown = asShown(archive);
      const sheets = await readWorkbook(shown.archive.buffer as ArrayBuffer, { trim: false });
      // A chart that has a tab of its own comes with no data.
      return sheets.map(({ sheet, data }: Partial<StoredSheet>, place) => ({
        sheet: sheet ?? '',
        data: data ?? [],
        isHidden: shown.isHidden[place],
      }));
    } catch (error) {
      throw damaged('a zip archive or a workbook', error);
    }
  });
}

/** A few lines of text, such as where the data came from. */
function isCover({ data }: Sheet): boolean {
  const rows = data.map((row) => row.filter((cell) => cell !== null)).filter((cells) => cells.length > 0);
  return (
    rows.length <= MOST_COVER_LINES &&
    rows.every((cells) => cells.length === 1 && typeof cells[0] === 'string')
  );
}

function chosenSheet(sheets: readonly Sheet[], wanted: ReadOptions['sheet']): Sheet {
  const names = sheets.map(({ sheet }) => sheet);
  if (wanted === undefined) {
    const filled = sheets.filter(({ data }) => data.length > 0);
    const visible = filled.filter(({ isHidden }) => !isHidden);
    const first = visible.find((sheet) => !isCover(sheet)) ?? visible.at(0);
    if (first) return first;
    if (filled.length > 0)
      throw new InputError(
        `only hidden sheets hold anything. Set sheet to read one, such as ${quote(filled[0].sheet)}.`,
      );
    throw new InputError('every sheet is empty. Give it some data.');
  }
  // On the command line a number is text, and a sheet may well be called 2024.
  const name =
    matchName(String(wanted), names) ?? (Number(wanted) > 0 ? names.at(Number(wanted) - 1) : undefined);
  if (name !== undefined) return sheets[names.indexOf(name)];
  throw new InputError(`there is no sheet ${quote(wanted)}. ${suggest(String(wanted), names)}`);
}

/** A time is stored as a fraction of a day, which can fall just short of its second. */
function spellTime(date: Date): string {
  const time = date.getTime();
  // A spreadsheet shows this for a number that is too large for a date.
  if (Number.isNaN(time)) return '########';
  const spelled = new Date((time + 1) % 1000 === 0 ? time + 1 : time).toISOString();
  return spelled.startsWith('1899-12-30') ? spelled.slice(11, 19) : spelled;
}

/** Numbers that are stored as text keep their writer's mark. It is a comma if one needs that, and none a point. */
function decimalMarkOf(data: Sheet['data'], ifUnproved: '.' | ',' = '.'): '.' | ',' {
  let hasComma = false;
  for (const row of data) {
    for (const cell of row) {
      if (typeof cell !== 'string' || !/\d[.,]\d/.test(cell)) continue;
      const fits = (meaningOf(cell)?.traits ?? 0) & NUMBERS;
      // Beside 1,2,3 the text 1,2 is a list too.
      if (fits === POINT || (fits === 0 && /^[\d,]+$/.test(cell))) return '.';
      hasComma ||= fits === COMMA && cell.includes(',');
    }
  }
  return hasComma ? ',' : ifUnproved;
}

function spellCell(cell: unknown, decimal: string): string {
  if (cell instanceof Date) return spellTime(cell);
  if (typeof cell === 'number') return String(cell).replace('.', decimal);
  return typeof cell === 'string' || typeof cell === 'boolean' ? String(cell) : '';
}

/** Of the columns of numbers whose cells were text, and could be lists. */
function listWarnings(
  schema: Schema,
  rows: Sheet['data'],
  decimal: string,
  { types }: ReadContext,
): string[] {
  const numeric = schema.flatMap(({ name, type }, place) =>
    NUMERIC.includes(type)
      ? { name, cells: rows.map((row) => row[place]).filter((cell) => typeof cell === 'string') }
      : [],
  );
  const isProved = numeric.some(({ cells }) => provesDecimalComma(cells));
  return numeric.flatMap(({ name, cells }) =>
    types.has(name) ? [] : (listWarning(name, cells, { decimal, isProved }) ?? []),
  );
}

export async function readXlsx(source: ByteSource, reading: ReadContext): Promise<Schema> {
  const { options, onGuesses } = reading;
  const { sheet, data } = chosenSheet(await sheetsOf(source, reading), options.sheet);
  const margin = data.reduce((least, row) => {
    const first = row.findIndex((cell) => cell !== null);
    return first < 0 ? least : Math.min(least, first);
  }, Infinity);

  const decimal = options.decimal ?? decimalMarkOf(data, trainedDecimal(reading));

  function* rows(): Generator<string[]> {
    for (const row of data) {
      const cells = row.slice(margin).map((cell) => spellCell(cell, decimal));
      // An empty row is a blank line, which keeps the rows' numbers and is skipped.
      yield cells.some(Boolean) ? cells : [];
    }
  }

  const guessed = {
    ...(options.sheet === undefined && { sheet }),
    ...(decimal === ',' && !options.decimal && { decimal }),
  };
  const schema = await readCells(source.name, rows, decimal, {
    ...reading,
    onGuesses: (guesses) => onGuesses?.({ ...guessed, ...guesses }),
  });
  const firstRows = data.slice(0, JUDGED_ROWS).map((row) => row.slice(margin));
  for (const warning of options.decimal ? [] : listWarnings(schema, firstRows, decimal, reading))
    reading.findings.doubts.push({ warning });
  return schema;
}
