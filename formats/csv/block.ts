/*
 * Parses a block of whole lines that starts with a record. The result depends on nothing but the arguments, so any
 * thread may do it. Lines count from 0, since only the blocks before can say where this one starts.
 */
import { numberColumn, type Column, type TextColumn } from '../../ml/columns/column.js';
import { whyNoText } from '../bytes.js';
import { MOST_RECORD_BYTES } from '../limits.js';
import type { Fault } from '../text/malformed.js';
import { misfitOf } from '../text/misfit.js';
import { BlockMemory } from './block-memory.js';
import { finishValues, requestFor, type ColumnPlan, type Sighting } from './column-reader.js';
import { quoteFault, raggedFault } from './faults.js';
import type { RowShape } from './row-shape.js';
import { Splitter, STOP } from './splitter.js';
import { isTotalLabel } from './total-row.js';

export interface BlockPlan extends RowShape {
  readonly columns: readonly ColumnPlan[];
  readonly missing: readonly string[];
  /** If absent, a last row is held back when it calls itself a total. */
  readonly skipFooter: number | undefined;
  readonly mayBeBackslashed: boolean;
  readonly keepsMisfits: boolean;
}

/** How a late row shows that the layout was wrong. */
export type Revision = 'backslashes' | 'unnamedColumns';

export interface CsvFault extends Fault {
  /** How many of the block's rows come before it. */
  readonly row: number;
}

export interface ParsedBlock {
  /** The bytes and lines that were dealt with. The rest must come again, before the next block. */
  readonly used: number;
  readonly lines: number;
  readonly rows: number;
  readonly columns: readonly Column[];
  /** Holds the columns, and may be the `spare` of another block once they are no longer needed. */
  readonly buffer: SharedArrayBuffer;
  readonly sightings: readonly (readonly Sighting[])[];
  readonly faults: readonly CsvFault[];
  /** The cells of the file's last row, if it was left out as a total. */
  readonly total?: readonly string[];
  readonly revision?: Revision;
}

type Located = CsvFault & { readonly start: number };

// DOS ends a file with Control-Z.
// eslint-disable-next-line no-control-regex -- see above
const BLANK = /^[\s\x1a]*$/;

/** The cells of the record that is stopped at, not counting the empty ones past the table's width. */
function neededCells(splitter: Splitter, width: number): number {
  let count = splitter.cellCount;
  while (count > width && splitter.cell(splitter.rows, count - 1).trim() === '') count--;
  return count;
}

/** Whether a doubtful record is a plain one if a backslash escapes quotes. */
function isBackslashed(splitter: Splitter, plan: BlockPlan): boolean {
  if (!plan.mayBeBackslashed || !splitter.record.includes(`\\${plan.dialect.quote}`)) return false;
  splitter.use({ ...plan.dialect, escape: '\\' });
  const isPlain = splitter.split(true) === STOP.record && neededCells(splitter, plan.width) === plan.width;
  splitter.use(plan.dialect);
  splitter.split(true);
  return isPlain;
}

/** Fills the splitter's table, and `faults` with the records that have no place in it. */
function splitRows(
  splitter: Splitter,
  block: Buffer,
  plan: BlockPlan,
  isLast: boolean,
  faults: Located[],
): Revision | undefined {
  const isSound = whyNoText(block) === undefined;
  for (let stop; (stop = splitter.split(!isSound)) !== STOP.end;) {
    if (stop === STOP.openQuote && !isLast && block.length - splitter.at < MOST_RECORD_BYTES) break;
    let cause = (isSound ? undefined : whyNoText(splitter.record)) ?? quoteFault(stop);
    if (!cause) {
      const needed = neededCells(splitter, plan.width);
      if (needed > plan.width && splitter.cellCount === plan.firstCount) return 'unnamedColumns';
      if (needed !== plan.width || splitter.cellCount > plan.mostCells)
        cause = raggedFault(splitter.cellCount, plan);
    }
    if ((cause || stop === STOP.strayQuotes) && isBackslashed(splitter, plan)) return 'backslashes';
    if (cause) {
      const text = splitter.record.toString().replace(/\r?\n$|\r$/, '');
      if (!BLANK.test(text))
        faults.push({ start: splitter.at, line: splitter.line, row: splitter.rows, cause, text });
    }
    splitter.pass({ keeps: !cause });
  }
  return undefined;
}

/** The cells of the table's last row, if that is the last record and calls itself a total. */
function totalIn(splitter: Splitter, { width }: BlockPlan, faults: readonly Located[]): string[] | undefined {
  const row = splitter.rows - 1;
  if (row < 0 || faults.at(-1)?.row === splitter.rows) return undefined;
  let place = 0;
  while (place < width - 1 && splitter.cell(row, place).trim() === '') place++;
  if (!isTotalLabel(splitter.cell(row, place))) return undefined;
  return Array.from({ length: width }, (_, each) => splitter.cell(row, each));
}

/** Takes the last records out, and gives where the first of them starts. */
function holdBack(count: number, splitter: Splitter, faults: Located[]): { start: number; line: number } {
  let held = { start: splitter.at, line: splitter.line };
  let { rows } = splitter;
  for (let taken = 0; taken < count; taken++) {
    const fault = faults.at(-1)?.row === rows ? faults.pop() : undefined;
    if (!fault && rows === 0) break;
    held = fault ?? { start: splitter.startOf(--rows), line: splitter.lineOf(rows) };
  }
  if (rows < splitter.rows) splitter.removeRows((row) => row >= rows);
  return held;
}

function textColumnAt(splitter: Splitter, place: number, memory: BlockMemory): TextColumn {
  const { rows: length } = splitter;
  const { offsets, bytes } = splitter.texts(place);
  let nulls: Uint8Array | undefined;
  for (let row = 0; row < length; row++)
    if (offsets[row] === offsets[row + 1]) (nulls ??= new Uint8Array(length))[row] = 1;
  return { kind: 'text', length, offsets: memory.keep(offsets), bytes: memory.keep(bytes), nulls };
}

function readColumns(
  splitter: Splitter,
  plan: BlockPlan,
  spare: SharedArrayBuffer | undefined,
): Pick<ParsedBlock, 'columns' | 'buffer' | 'sightings' | 'faults'> {
  const { rows } = splitter;
  const misfits = new Map<number, CsvFault>();
  const sightings: Sighting[][] = plan.columns.map(() => []);
  const memory = new BlockMemory(spare);
  const read = splitter.values(
    plan.columns.flatMap((column, place) => (column.isText ? [] : requestFor(column, place))),
  );
  const allValues = memory.keep(read.values);
  let slot = 0;
  const columns = plan.columns.map((column, place) => {
    if (column.isText) return textColumnAt(splitter, place, memory);
    const left = read.left[slot];
    const values = allValues.subarray(rows * slot, rows * ++slot);
    if (left.length === 0) return numberColumn(values);
    sightings[place] = finishValues(splitter, place, column, { values, left }, (row, cell) => {
      if (misfits.has(row)) return;
      const cause = misfitOf(column.name, column.given ?? 'double', cell);
      misfits.set(row, {
        row,
        line: splitter.lineOf(row),
        cause,
        text: splitter.textOf(row),
        isMisfit: true,
      });
    });
    return numberColumn(values);
  });
  return { columns, buffer: memory.buffer, sightings, faults: [...misfits.values()] };
}

export function parseBlock(
  block: Buffer,
  plan: BlockPlan,
  isLast: boolean,
  spare?: SharedArrayBuffer,
): ParsedBlock {
  const splitter = new Splitter(block, plan.dialect, plan.width);
  const broken: Located[] = [];
  const revision = splitRows(splitter, block, plan, isLast, broken);

  // The last records may prove to be the file's footer, so they wait for the next block.
  const total = plan.skipFooter === undefined ? totalIn(splitter, plan, broken) : undefined;
  const mayWait = isLast || block.length < MOST_RECORD_BYTES;
  const held = holdBack(mayWait ? (plan.skipFooter ?? Number(total !== undefined)) : 0, splitter, broken);

  for (const word of plan.missing) splitter.empty(word);
  let read = readColumns(splitter, plan, spare);
  const faults = [...broken, ...read.faults].sort((a, b) => a.line - b.line);
  if (read.faults.length > 0 && !plan.keepsMisfits) {
    const rejected = new Set(read.faults.map(({ row }) => row));
    splitter.removeRows((row) => rejected.has(row));
    read = readColumns(splitter, plan, read.buffer);
  }
  return {
    ...read,
    used: held.start,
    lines: held.line,
    rows: splitter.rows,
    faults,
    total: isLast ? total : undefined,
    revision,
  };
}
