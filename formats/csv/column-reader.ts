/* Turns one column of a split block into values or text. */
import {
  BOOLEAN,
  CODE,
  COMMA,
  meaningOf,
  NOTATIONS,
  NUMBERS,
  POINT,
  TIMES,
  valueOf,
  type Meaning,
} from '../../ml/spelling/notation.js';
import type { GivenType } from '../forced-type.js';
import type { Splitter, ValuesRequest } from './splitter.js';

export interface ColumnPlan {
  readonly name: string;
  readonly given: GivenType | undefined;
  readonly isText: boolean;
  /** The notations that its cells may have, and those to use for a cell that fits two. */
  readonly allowed: number;
  readonly preferred: number;
  /** Whether 01/02/24 is a date although both orders are allowed. */
  readonly takesShortYears?: boolean;
  /** The traits that are already known of it, which a block need not report again. */
  readonly known: readonly number[];
}

/** The first cell with these traits, and how many of the block's cells were seen to have them. */
export interface Sighting {
  readonly traits: number;
  readonly line: number;
  readonly text: string;
  count: number;
}

/** The kinds of cell that the kernel may read by itself, as bits of ml/kernels/assembly/csv-values.ts. */
const KINDS = { int: 1, number: 15, double: 15, boolean: 16, timestamp: 32, string: 0, any: 63 };
/** A cell of each kind, in the order of those bits. */
const EXAMPLES = ['1', '0.5', '1.234', '1e5', 'true', '2024-01-31'];
const traitsWith = (mark: string): number[] =>
  EXAMPLES.map((cell) => meaningOf(cell.replace('.', mark))?.traits ?? 0);
const TRAITS_OF_KINDS = { '.': traitsWith('.'), ',': traitsWith(',') };
const MOST_REMEMBERED = 4096;

export function notationsOf(given: GivenType | undefined): number {
  if (given === undefined) return NOTATIONS;
  if (given === 'boolean') return BOOLEAN;
  return given === 'timestamp' ? TIMES : NUMBERS;
}

/** What a cell means in its column. A given type takes codes as numbers, and 0 and 1 as booleans. */
function meaningIn({ given, allowed, takesShortYears }: ColumnPlan, text: string): Meaning | undefined {
  const meaning = meaningOf(text, takesShortYears || (allowed & TIMES) !== TIMES);
  if (!meaning) return undefined;
  const { first, second } = meaning;
  let traits = meaning.traits & (allowed | ~NOTATIONS);
  if (given === 'boolean' && meaning.traits & POINT && (first === 0 || first === 1)) traits = BOOLEAN;
  if (given === 'int' && !Number.isSafeInteger(first)) traits &= ~POINT;
  if (given === 'int' && !Number.isSafeInteger(second)) traits &= ~COMMA;
  if (given) traits &= ~CODE;
  return { traits: traits & NOTATIONS ? traits : 0, first, second };
}

function seenKinds({ known, allowed }: ColumnPlan, mark: '.' | ','): number {
  const isKnown = (traits: number): boolean => known.includes(traits & (allowed | ~NOTATIONS));
  return TRAITS_OF_KINDS[mark].reduce((kinds, traits, bit) => kinds | (Number(isKnown(traits)) << bit), 0);
}

export function requestFor(column: ColumnPlan, place: number): ValuesRequest {
  const mark = column.preferred & COMMA ? ',' : '.';
  return { place, mark, kinds: KINDS[column.given ?? 'any'], seenKinds: seenKinds(column, mark) };
}

/** Sets the values of the rows that the kernel left, and tells `onMisfit` of each that does not fit a given type. */
export function finishValues(
  splitter: Splitter,
  place: number,
  column: ColumnPlan,
  { values, left }: { values: Float64Array; left: Int32Array },
  onMisfit: (row: number, text: string) => void,
): Sighting[] {
  const sightings = new Map<number, Sighting>();
  const remembered = new Map<string, Meaning | undefined>();
  for (const row of left) {
    const text = splitter.cell(row, place);
    const meaning = remembered.has(text) ? remembered.get(text) : meaningIn(column, text);
    if (remembered.size < MOST_REMEMBERED) remembered.set(text, meaning);
    values[row] = meaning?.traits ? valueOf(meaning, column.preferred) : NaN;
    if (!meaning) continue;
    const { traits } = meaning;
    const seen = sightings.get(traits);
    if (column.given && traits === 0) onMisfit(row, text);
    else if (seen) seen.count++;
    else sightings.set(traits, { traits, line: splitter.lineOf(row), text, count: 1 });
  }
  return [...sightings.values()];
}
