import { MOST_COLUMNS } from '../limits.js';
import { Splitter, STOP, type Dialect } from './splitter.js';

const MOST_RECORDS = 200;

/** One of a file's first records. */
export interface Sampled {
  /** Where it and the next record start. Lines count from 0. */
  readonly start: number;
  readonly line: number;
  readonly end: number;
  readonly endLine: number;
  readonly stop: number;
  /** How many cells it has: 0 if its quotes are broken. */
  readonly count: number;
  /** Empty past the limit on columns. */
  readonly cells: readonly string[];
}

/** The first records that are not blank. */
export function firstRecords(lines: Buffer, dialect: Dialect, isWholeFile: boolean): Sampled[] {
  const splitter = new Splitter(lines, dialect, 0);
  const records: Sampled[] = [];
  while (records.length < MOST_RECORDS) {
    const stop = splitter.split();
    if (stop === STOP.end || (stop === STOP.openQuote && !isWholeFile)) break;
    const { at: start, line } = splitter;
    const count = stop >= STOP.openQuote ? 0 : splitter.cellCount;
    const cells = Array.from({ length: count > MOST_COLUMNS ? 0 : count }, (_, place) =>
      splitter.cell(0, place),
    );
    splitter.pass({ keeps: false });
    if (count === 1 && cells[0] !== '' && cells[0].trim() === '') continue;
    records.push({ start, line, end: splitter.at, endLine: splitter.line, stop, count, cells });
  }
  return records;
}

/** The commonest number of cells. Of two that are as common, the one that comes first. */
export function usualCount(records: readonly Sampled[]): number {
  const tally = new Map<number, number>();
  for (const { count } of records) tally.set(count, (tally.get(count) ?? 0) + 1);
  return [...tally].reduce((best, next) => (next[1] > best[1] ? next : best), [0, 0])[0];
}

export function isFilled(cell: string): boolean {
  return cell.trim() !== '';
}

/** How many cells a record has, not counting the empty ones at its end. */
export function filledWidth({ cells }: Sampled): number {
  return cells.findLastIndex(isFilled) + 1;
}
