/*
 * Tells titles, the header and a row of units from data. The evidence is the typed columns: those in which the sampled
 * rows mostly hold numbers, booleans or times. A row of labels has words there. A title must also be far
 * emptier than the header, since a row of data that is taken for one would be lost in silence.
 */
import { quote } from '../../core/errors.js';
import { meaningOf, NOTATIONS, NUMBERS, POINT, valueOf } from '../../ml/spelling/notation.js';
import { lineError } from '../limits.js';
import { filledWidth, isFilled, type Sampled } from './sample.js';

const MOST_TITLES = 50;
const MOST_JUDGED_CELLS = 20_000;
const UNIT = new RegExp(
  String.raw`^([%‰°℃$€£¥].{0,3}|([kcmµμnMG]?(m|g|s|l|L|t|W|Wh|V|A|Hz|Pa|N|J|B|mol|bar)|h|min|sec|d|K|in|ft|lbs?|oz|mph|ppm|rpm|pcs|deg ?[CF]?|years?|yrs?|days?|hours?|grams?|count|USD|EUR|GBP|CNY|JPY|[万亿]?元|[毫厘千]?[米克]|公斤|岁|个)([²³]|(?<=m|ft|in)[23])?(/.{1,4})?)$`,
);
const BRACKETED = /^[([（](.*)[)\]）]$/;
/** Such as $5, or the 500 of an accountant's (500). $000 stands for thousands. */
const AMOUNT = /^[%$€£¥]? ?[+-]?(?!00)[.,]?\d[\d., ]*[%$€£¥kKM]?$/;
const TYPE_NAME =
  /^(u?int(eger)?|long|float|double|real|num(ber|eric)|decimal|bool(ean)?|date(time)?|timestamp|continuous|discrete)\d{0,2}$/i;
/** Such as A7, which is likelier a value than a label. */
const CODE_WORD = /^[\w.,/+-]*\d[\w.,/+-]*$/;

const unbracketed = (word: string): string => word.replace(BRACKETED, '$1').trim();
const isAmount = (word: string): boolean => AMOUNT.test(unbracketed(word));
const isUnit = (word: string): boolean => UNIT.test(unbracketed(word)) && !isAmount(word);
const mayBeUnit = (word: string): boolean => isUnit(word) || (BRACKETED.test(word) && !isAmount(word));

export interface Typed {
  /** The notations that most of a column's cells fit, by place, for each column that has any. */
  readonly columns: ReadonlyMap<number, number>;
  /** Undefined for a missing value, which a word of the option `missing` is too. */
  readonly traitsOf: (cell: string | undefined) => number | undefined;
}

export function typedColumns(
  records: readonly Sampled[],
  width: number,
  missing: readonly string[] = [],
): Typed {
  const traitsOf = (cell = ''): number | undefined => {
    const traits = meaningOf(cell)?.traits;
    return traits === 0 && missing.includes(cell.trim()) ? undefined : traits;
  };
  // The later half lies below any titles.
  const most = Math.min(Math.ceil(records.length / 2), Math.ceil(MOST_JUDGED_CELLS / width) + 2);
  const rows = records
    .slice(1)
    .filter(({ count }) => count >= width)
    .slice(-most);
  const columns = new Map<number, number>();
  for (let place = 0; place < width; place++) {
    const present = rows.flatMap(({ cells }) => traitsOf(cells[place]) ?? []);
    const values = present.filter((traits) => traits !== 0);
    if (values.length > 0 && 2 * values.length >= present.length)
      columns.set(place, values.reduce((all, traits) => all | traits) & NOTATIONS);
  }
  return { columns, traitsOf };
}

/** A record's cells in the typed columns: those that fit there, and the others that are not missing. */
function typedCells({ cells }: Sampled, typed: Typed): { values: string[]; words: string[] } {
  const found = { values: [] as string[], words: [] as string[] };
  for (const [place, notations] of typed.columns) {
    const traits = typed.traitsOf(cells[place]);
    if (traits !== undefined) found[traits & notations ? 'values' : 'words'].push(cells[place].trim());
  }
  return found;
}

const labelCount = ({ cells }: Sampled): number => new Set(cells.filter(isFilled)).size;
const isComment = ({ cells }: Sampled): boolean => /^(#|\/\/|```)/.test(cells.at(0) ?? '');

/** How many records come before the header: titles, notes on the export, or names for groups of columns. */
export function titleCount(records: readonly Sampled[], width: number, typed: Typed): number {
  let titles = 0;
  let [mostLabels, areLone] = [0, true];
  for (const [index, record] of records.slice(0, MOST_TITLES).entries()) {
    const labels = labelCount(record);
    const fits = record.count >= width || filledWidth(record) === width - 1;
    if (index > 0 && fits && labels > mostLabels && mostLabels <= Math.max(2, labels / 2)) {
      const { values, words } = typedCells(record, typed);
      const isSetOff = record.line > records[index - 1].endLine;
      const isFarFuller = labels === width && width > (labelCount(records[0]) === 1 ? 2 : 4);
      const isHeader = typed.columns.size > 0 ? words.length > values.length : isFarFuller;
      // A last row that is out of line must not turn the table above it into titles.
      const headsTable = index < records.length - 1 || (areLone && (index === 1 || isSetOff));
      if (headsTable && (isHeader || (areLone && (labels > 2 || isSetOff)))) titles = index;
    }
    if (record.count === 0) break;
    if (isComment(record) && filledWidth(record) !== width && record.count !== width) continue;
    mostLabels = Math.max(mostLabels, labels);
    areLone &&= labels === 1 && typed.traitsOf(record.cells.find(isFilled)) === 0;
  }
  return titles;
}

/** A lone line of text above a header that the typed columns prove is a title for sure. Any other may be data. */
export function titleWarning(
  titles: readonly Sampled[],
  typed: Typed,
  firstLine: number,
): string | undefined {
  const isSure = (record: Sampled): boolean =>
    isComment(record) ||
    (labelCount(record) <= 1 &&
      (typed.columns.size > 0 || record.count === 1) &&
      typedCells(record, typed).values.length === 0);
  const doubtful = titles.find((record) => !isSure(record));
  if (!doubtful) return undefined;
  return (
    `the table was taken to start on line ${firstLine}, so ${titles.length === 1 ? 'one row above it was' : `${titles.length} rows above it were`} ` +
    `left out as titles, such as ${quotedCells(doubtful)}. Set skipRows to ${firstLine - 1} if that is right, or to 0 if they are data.`
  );
}

export const quotedCells = ({ cells }: Sampled): string => quote(cells.filter(isFilled).join(', '));

function doubtfulHeader(name: string, line: number): Error {
  return lineError(
    line,
    `the header looks like data: it names a column ${quote(name)}. Set header to false if the file has none, or to true if these are the names.`,
  );
}

function numbersAmong(values: readonly string[]): number[] {
  return values.flatMap((text) => {
    const meaning = meaningOf(text);
    return meaning && meaning.traits & NUMBERS ? valueOf(meaning, POINT) : [];
  });
}

/** Years and the steps of a scale are numbers that often name columns. */
function mayBeNames(numbers: readonly number[]): boolean {
  const isYears = numbers.every((number) => Number.isInteger(number) && number >= 1900 && number <= 2100);
  const isRising = numbers.every((number, i) => i === 0 || number > numbers[i - 1]);
  return isYears || (isRising && numbers.length >= (numbers.every(Number.isInteger) ? 2 : 5));
}

/** Whether the first row holds names. It is an error if they could as well be values, as years can. */
export function isHeader(first: Sampled, typed: Typed, line: number, isBelowTitle: boolean): boolean {
  const { values, words } = typedCells(first, typed);
  if (words.length > 0) return true;
  if (values.length === 0) {
    // NA may be sodium, or a gap in the first row of data.
    const gap = first.cells.find((cell, place) => typed.columns.has(place) && isFilled(cell));
    if (gap === undefined) return true;
    throw doubtfulHeader(gap, line);
  }
  // pandas numbers the columns of a bare matrix, and leaves the name of its index empty.
  const names = first.cells.slice(first.cells[0] === '' ? 1 : 0);
  if (names.length > 2 && names.every((name, place) => name === String(place))) return true;

  const numbers = numbersAmong(values);
  if (!isBelowTitle && (numbers.length < values.length || !mayBeNames(numbers))) return false;
  throw doubtfulHeader(values[0], line);
}

/** One stray word makes a header of the first row of a file that has none. */
export function headerWarning(first: Sampled, typed: Typed, line: number): string | undefined {
  const { values, words } = typedCells(first, typed);
  const numbers = numbersAmong(values);
  if (numbers.length < words.length || mayBeNames(numbers)) return undefined;
  return `line ${line} was taken for the header, though it holds numbers: ${quotedCells(first)}. Set header to true if that is right, or to false if it is data.`;
}

const labelsOf = (cells: readonly string[]): string[] =>
  cells.map((cell) => cell.trim()).filter((cell) => cell !== '' && cell !== '-');

/** A word that comes again further down, as a census's (D) does, is a value. */
function recurs(words: readonly string[], below: readonly Sampled[], typed: Typed): boolean {
  const wanted = new Set(words);
  return below.some((row) => typedCells(row, typed).words.some((word) => wanted.has(word)));
}

function isUnitsRow([record, ...below]: readonly Sampled[], typed: Typed): boolean {
  const { values, words } = typedCells(record, typed);
  // Single letters are as likely to be grades.
  if (words.length > 1 && words.every((word) => /^[a-z]$/i.test(word))) return false;
  const units = words.filter(mayBeUnit);
  if (values.length > 0 || units.length === 0 || 2 * units.length < labelsOf(words).length) return false;
  // With one column of numbers, a row of data could have a stray word that looks like a unit. Its other cells tell.
  const others = labelsOf(record.cells.filter((_, place) => !typed.columns.has(place)));
  return (units.length > 1 || others.every(mayBeUnit)) && !recurs(units, below, typed);
}

/** Names in another language, descriptions or types: each typed column has a word of its own there, and nowhere below. */
function isSecondHeader([record, ...below]: readonly Sampled[], typed: Typed): boolean {
  const { words } = typedCells(record, typed);
  const isFull =
    words.length === typed.columns.size && record.cells.slice(0, filledWidth(record)).every(isFilled);
  if (!isFull || words.length < 2 || below.length < 2) return false;
  if (words.every((word) => TYPE_NAME.test(word))) return true;
  return (
    new Set(words).size === words.length &&
    words.every((word) => /\p{L}/u.test(word) && !CODE_WORD.test(word)) &&
    !recurs(words, below, typed)
  );
}

/** Whether the first of the rows below the header is a row of labels. That is sure only if all of them are known units. */
export function labelsRow(rows: readonly Sampled[], typed: Typed): 'sure' | 'likely' | undefined {
  if (isUnitsRow(rows, typed)) return labelsOf(rows[0].cells).every(isUnit) ? 'sure' : 'likely';
  return isSecondHeader(rows, typed) ? 'likely' : undefined;
}

/** As in Spark, an empty name becomes `_c` and its place, and a repeated one gets its place added. */
export function columnNames(cells: readonly string[]): string[] {
  const given = cells.map((cell) => cell.replace(/^\ufeff/, '').trim());
  const counts = new Map<string, number>();
  for (const name of given) counts.set(name, (counts.get(name) ?? 0) + 1);
  return given.map((name, place) => {
    if (name !== '' && counts.get(name) === 1) return name;
    let made = `${name || '_c'}${place}`;
    while (counts.has(made)) made += '_';
    counts.set(made, 1);
    return made;
  });
}
