/* Finds, from the start of a file, how it is written and where its table begins. */
import { afterBreak, endingInBreak, nextBreak, whyNoText, wholeLines } from '../bytes.js';
import { emptyFile } from '../detect.js';
import type { Doubt } from '../findings.js';
import { lineError, MOST_COLUMNS, MOST_RECORD_BYTES, recordTooLong, tooManyColumns } from '../limits.js';
import type { ReadOptions } from '../reading.js';
import { HEAD_BYTES, type TextInput } from '../text/text-input.js';
import { detectDialect, isPadded } from './dialect.js';
import { quoteFault } from './faults.js';
import {
  columnNames,
  headerWarning,
  isHeader,
  labelsRow,
  quotedCells,
  titleCount,
  titleWarning,
  typedColumns,
} from './header.js';
import type { CsvHeader } from './repeated-header.js';
import type { RowShape } from './row-shape.js';
import { filledWidth, usualCount, type Sampled } from './sample.js';
import type { Dialect } from './splitter.js';

export interface CsvLayout {
  readonly shape: RowShape;
  readonly names: readonly string[];
  readonly header: CsvHeader | undefined;
  /** Where the rows start, and the first of them. */
  readonly start: number;
  readonly line: number;
  readonly firstRows: { readonly bytes: Buffer; readonly isLast: boolean };
  readonly sample: readonly Sampled[];
  readonly guesses: ReadOptions;
  readonly doubts: readonly Doubt[];
}

/** The lines of the file's start that are to be judged. */
interface Start {
  readonly lines: Buffer;
  readonly isWholeFile: boolean;
  readonly skippedBytes: number;
  readonly skippedLines: number;
  readonly dialect: Dialect;
  readonly records: readonly Sampled[];
}

const SEPARATOR_LINE = /^"?sep=([^\w"\r\n])"?\1* *[\r\n]/i;
const ENOUGH_RECORDS = 20;
const LARGE_HEAD_BYTES = 2 ** 20;

async function startOf(input: TextInput, options: ReadOptions): Promise<Start> {
  for (let size = HEAD_BYTES; ; size *= 4) {
    const { bytes, isWholeFile } = await input.head(Math.min(size, 2 * MOST_RECORD_BYTES));
    const whole = isWholeFile ? endingInBreak(bytes) : bytes.subarray(0, wholeLines(bytes));
    const separator = SEPARATOR_LINE.exec(whole.toString('latin1', 0, HEAD_BYTES))?.[1];
    const toSkip = Math.max(options.skipRows ?? 0, separator ? 1 : 0);
    let [skippedBytes, skippedLines] = [0, 0];
    for (; skippedLines < toSkip && skippedBytes < whole.length; skippedLines++)
      skippedBytes = afterBreak(whole, nextBreak(whole, skippedBytes));

    const lines = whole.subarray(skippedBytes);
    const isLastTry = isWholeFile || size >= 2 * MOST_RECORD_BYTES;
    const { dialect, records } = detectDialect(lines, isLastTry, {
      ...options,
      delimiter: options.delimiter ?? separator,
    });
    if (isLastTry && records.length === 0) throw isWholeFile ? emptyFile() : recordTooLong(skippedLines + 1);
    if (isLastTry || records.length >= (size < LARGE_HEAD_BYTES ? ENOUGH_RECORDS : 3))
      return { lines, isWholeFile, skippedBytes, skippedLines, dialect, records };
  }
}

function checkFirstRecord({ stop, count, start, end }: Sampled, lines: Buffer, line: number): void {
  const flaw = whyNoText(lines.subarray(start, end)) ?? quoteFault(stop);
  if (flaw) throw lineError(line, flaw);
  if (count > MOST_COLUMNS) throw tooManyColumns(line);
  if (end - start > MOST_RECORD_BYTES) throw recordTooLong(line);
}

/**
 * Delimiters at the end of a row make no columns. A row that has one more than the others could instead have an
 * unquoted delimiter in a cell and an empty last column, so that passes only where the last column is never empty.
 */
function widthsOf(
  first: Sampled,
  rows: readonly Sampled[],
  keepsUnnamed: boolean,
): { width: number; mostCells: number } {
  const regular = rows.filter((row) => filledWidth(row) <= first.count);
  const width = keepsUnnamed
    ? first.count
    : Math.max(filledWidth(first), ...regular.map(filledWidth)) || first.count;
  const isLastAlwaysFilled = regular.every((row) => row.count > first.count || filledWidth(row) === width);
  return { width, mostCells: isLastAlwaysFilled ? Infinity : Math.max(first.count, usualCount(rows)) };
}

function headerOf({ cells, start, end }: Sampled, lines: Buffer, width: number, trim: boolean): CsvHeader {
  const written = lines.toString('latin1', start, end).replace(/\r?\n$|\r$/, '');
  return {
    cells: cells.slice(0, width).map((cell) => (trim ? cell.trim() : cell)),
    bytes: Buffer.from(written, 'latin1'),
  };
}

function secondHeaderWarning(record: Sampled, line: number): string {
  return `line ${line} was left out as a second header: ${quotedCells(record)}. Set unitsRow to true if that is right, or to false if it is data.`;
}

interface Keeping {
  /** Makes columns of the header's empty last cells, though the first rows have nothing below them. */
  readonly keepsUnnamed: boolean;
  /** Takes the row below the header for data, if it could be that. */
  readonly keepsDoubtful: boolean;
}

export async function findLayout(
  input: TextInput,
  options: ReadOptions,
  { keepsUnnamed, keepsDoubtful }: Keeping,
): Promise<CsvLayout> {
  const { lines, isWholeFile, skippedBytes, skippedLines, dialect, records } = await startOf(input, options);
  const lineAt = (line: number): number => skippedLines + line + 1;
  const usual = usualCount(records.toReversed());
  const usualWidth = Math.max(1, ...records.filter(({ count }) => count === usual).map(filledWidth));
  const typed = typedColumns(records, usualWidth, options.missing);

  const titles =
    options.skipRows === undefined && options.header !== false ? titleCount(records, usualWidth, typed) : 0;
  const [first, ...below] = records.slice(titles);
  checkFirstRecord(first, lines, lineAt(first.line));
  const header = options.header ?? isHeader(first, typed, lineAt(first.line), titles > 0);
  const mayHaveLabels = header && below.length > 0;
  const labels = mayHaveLabels && options.unitsRow === undefined ? labelsRow(below, typed) : undefined;
  const hasSecondHeader = labels === 'likely' && !keepsDoubtful;
  const unitsRow = mayHaveLabels && (options.unitsRow ?? (labels === 'sure' || hasSecondHeader));
  const rows = header ? below.slice(Number(unitsRow)) : [first, ...below];
  const above = unitsRow ? below[0] : first;
  const [start, line] = header ? [above.end, above.endLine] : [first.start, first.line];

  const { width, mostCells } = widthsOf(first, rows, keepsUnnamed);
  const trim = options.trim ?? isPadded(rows, width);
  const skipRows = skippedLines + (titles > 0 ? first.line : 0);

  const doubts = [
    titleWarning(records.slice(0, titles), typed, lineAt(first.line)),
    header && options.header === undefined && headerWarning(first, typed, lineAt(first.line)),
    hasSecondHeader && secondHeaderWarning(above, lineAt(above.line)),
  ].flatMap((warning): Doubt[] => (warning ? [{ warning }] : []));
  if (options.escape === undefined && dialect.escape !== '\\' && lines.includes('\\\\'))
    doubts.push({ option: 'escape' });
  return {
    shape: {
      dialect: { ...dialect, trim },
      width,
      mostCells,
      firstLine: lineAt(first.line),
      firstCount: first.count,
    },
    names: columnNames(first.cells.slice(0, width).map((cell) => (header ? cell : ''))),
    header: header ? headerOf(first, lines, width, trim) : undefined,
    sample: rows,
    doubts,
    start: skippedBytes + start,
    line: lineAt(line),
    firstRows: { bytes: lines.subarray(start), isLast: isWholeFile },
    guesses: {
      delimiter: dialect.delimiter,
      ...(dialect.quote === '' && { quote: '' }),
      ...(dialect.escape === '\\' && { escape: '\\' }),
      ...(skipRows > 0 && { skipRows }),
      header,
      ...(unitsRow && { unitsRow }),
      ...(trim && { trim }),
    },
  };
}
