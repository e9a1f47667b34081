/*
 * Each delimiter is tried on the start of the file. The right one splits most records in the same way. Where none
 * does, the likeliest is chosen, so that the reader can name the row that is out of line.
 */
import { InputError, quote } from '../../core/errors.js';
import { DELIMITERS, type ReadOptions } from '../reading.js';
import { isFilled, firstRecords, usualCount, type Sampled } from './sample.js';
import { STOP, type Dialect } from './splitter.js';

export interface DialectTrial {
  readonly dialect: Dialect;
  readonly records: readonly Sampled[];
  /** The usual number of cells among the records that it splits, and the share of all records that have so many. */
  readonly width: number;
  readonly agreeing: number;
}

type Sampler = (dialect: Dialect) => Sampled[];

const doubtful = (records: readonly Sampled[]): number =>
  records.filter(({ stop }) => stop !== STOP.record).length;

function trialOf(dialect: Dialect, sample: Sampler): DialectTrial {
  const records = sample(dialect);
  const width = usualCount(records.filter(({ count }) => count > 1));
  const agreeing = records.filter(({ count }) => count === width).length / records.length;
  return { dialect, records, width, agreeing: width > 1 ? agreeing : 0 };
}

/** Tries one delimiter with the usual quotes, and with the others if those leave doubts. */
function bestTrial(delimiter: string, options: ReadOptions, sample: Sampler): DialectTrial {
  const mark = options.quote ?? '"';
  const dialect = { delimiter, quote: mark, escape: options.escape ?? '"', trim: options.trim ?? false };
  let best = trialOf(dialect, sample);
  if (options.escape === undefined && best.agreeing < 1) {
    const escaped = trialOf({ ...dialect, escape: '\\' }, sample);
    if (escaped.agreeing > best.agreeing) best = escaped;
  }
  // Many programs write tab-separated text with no quoting at all.
  if (options.quote === undefined && delimiter === '\t' && best.agreeing < 1 && doubtful(best.records) > 0) {
    const bare = trialOf({ ...dialect, quote: '' }, sample);
    if (bare.agreeing === 1) best = bare;
  }
  return best;
}

/** `1,5;2,5` splits evenly at its commas too. */
function hasOnlyDecimalCommas({ records }: DialectTrial): boolean {
  return records.slice(1).every(({ cells }) => cells.every((cell) => !/(?<!\d),|,(?!\d)|,\d+,/.test(cell)));
}

function chosen(trials: readonly DialectTrial[]): DialectTrial {
  const likeliest = trials
    .filter(({ records, agreeing }) => agreeing > 0.5 || (records.at(0)?.count ?? 0) > 1)
    .sort((a, b) => b.agreeing - a.agreeing || b.width - a.width);
  const even = likeliest.filter(({ agreeing, records }) => agreeing === 1 && records.length > 1);
  if (even.length < 2) return likeliest.at(0) ?? trials[0];
  // The wrong delimiter cuts into quoted cells.
  const clean = even.filter(({ records }) => doubtful(records) === 0);
  if (clean.length === 1) return clean[0];
  const others = even.filter(({ dialect }) => dialect.delimiter !== ',');
  if (others.length === 1 && (others[0].dialect.delimiter === '\t' || hasOnlyDecimalCommas(others[0])))
    return others[0];
  const [first, second] = even.map(({ dialect }) => quote(dialect.delimiter));
  throw new InputError(`both ${first} and ${second} split its rows evenly. Set delimiter to the right one.`);
}

export function detectDialect(lines: Buffer, isWholeFile: boolean, options: ReadOptions): DialectTrial {
  const sample: Sampler = (dialect) => firstRecords(lines, dialect, isWholeFile);
  const delimiters = options.delimiter
    ? [options.delimiter]
    : DELIMITERS.filter((each) => each === ',' || lines.includes(each));
  return chosen(delimiters.map((delimiter) => bestTrial(delimiter, options, sample)));
}

/** Whether the file pads its cells, as `a, b` and fixed widths do. A space that only a few cells have is theirs. */
export function isPadded(rows: readonly Sampled[], width: number): boolean {
  for (let place = 0; place < width; place++) {
    const cells = rows.map((row) => row.cells.at(place) ?? '').filter(isFilled);
    if (2 * cells.filter((cell) => cell.startsWith(' ') || cell.endsWith(' ')).length > cells.length)
      return true;
  }
  return false;
}
