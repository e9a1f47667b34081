/*
 * Finds a column that gives the label away. Each row's label is foretold from the rows that are most like it in that
 * column alone: those with the same value, or else its neighbours in sorted order. A row never speaks for itself, so a
 * column of unique values foretells nothing. The column leaks if this leaves almost none of a blind guess's error.
 */
import type { Cell } from './column-stats.js';

export interface Leak {
  /** Follows the column's name, and is followed by "the label". */
  readonly relation: string;
  /** Otherwise the label may as well follow from the column, by a rule that is there to be learned. */
  readonly isCopy: boolean;
}

type Cells = readonly (Cell | null)[];

/** As shares of a blind guess's mistakes, and of all rows. */
const MOST_MISTAKES = { ofBlind: 0.08, ofRows: 0.03, ofBlindForCopy: 0.04, ofBlindForRanges: 0.01 };
const MOST_VARIANCE = 0.01;
const ROUNDING = 1e-6;
/** The odds against any column of a file passing by luck. */
const ODDS = 10_000;
const NEIGHBOURS_EACH_SIDE = 2;
const MOST_RANGES = 50;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const largest = (values: Iterable<number>): number => [...values].reduce((a, b) => Math.max(a, b), 0);
const pick = <T>(values: readonly T[], rows: readonly number[]): T[] => rows.map((row) => values[row]);

/** The rows of each value. */
function groupsOf(cells: Cells): Map<Cell | null, number[]> {
  const groups = new Map<Cell | null, number[]>();
  cells.forEach((cell, row) => groups.get(cell)?.push(row) ?? groups.set(cell, [row]));
  return groups;
}

const sizesOf = (cells: Cells): number[] => Array.from(groupsOf(cells).values(), (rows) => rows.length);

/** Sets of rows to judge, each with the rows that are like them, themselves among those. */
function* likenesses(cells: Cells): Generator<[judged: number[], alike: number[]]> {
  const groups = groupsOf(cells);
  const sorted = [...cells.keys()].filter((row) => typeof cells[row] === 'number');
  sorted.sort((a, b) => Number(cells[a]) - Number(cells[b]) || 0);
  const isScarce = (cell: Cell | null): boolean =>
    typeof cell === 'number' && (groups.get(cell)?.length ?? 0) <= NEIGHBOURS_EACH_SIDE;
  for (const [cell, rows] of groups) if (!isScarce(cell)) yield [rows, rows];
  for (const [place, row] of sorted.entries()) {
    if (!isScarce(cells[row])) continue;
    yield [[row], sorted.slice(Math.max(0, place - NEIGHBOURS_EACH_SIDE), place + NEIGHBOURS_EACH_SIDE + 1)];
  }
}

/** The number of rows whose class most of their likes do not have. */
function mistakesOf(cells: Cells, classes: Cells): number {
  let mistakes = 0;
  for (const [judged, alike] of likenesses(cells)) {
    const votes = groupsOf(pick(classes, alike));
    const needed = Math.max(1, (alike.length - 1) / 2);
    mistakes += judged.filter((row) => (votes.get(classes[row])?.length ?? 0) - 1 < needed).length;
  }
  return mistakes;
}

function centred(values: readonly number[]): number[] {
  const mean = sum(values) / values.length;
  return values.map((value) => value - mean);
}

const dot = (left: number[], right: number[]): number => sum(left.map((value, i) => value * right[i]));

/** In ranks, so that a few huge labels neither hide a leak nor make one. */
function varianceLeft(cells: Cells, labels: readonly number[]): number {
  const places = new Map(labels.toSorted((a, b) => a - b).map((label, place) => [label, place]));
  const ranks = centred(labels.map((label) => places.get(label) ?? 0));
  let squares = 0;
  for (const [judged, alike] of likenesses(cells)) {
    const total = sum(pick(ranks, alike));
    for (const row of judged) squares += (ranks[row] - (total - ranks[row]) / (alike.length - 1 || 1)) ** 2;
  }
  return squares / dot(ranks, ranks);
}

/** 1 - r², or NaN for a column that is not all finite numbers. */
function leftByLine(cells: Cells, labels: readonly number[]): number {
  const [x, y] = [centred(cells.map((cell) => (typeof cell === 'number' ? cell : NaN))), centred(labels)];
  return 1 - dot(x, y) ** 2 / (dot(x, x) * dot(y, y));
}

/** The logarithm of about how many ways the values could be assigned to the rows. */
function surprise(cells: Cells): number {
  return sum(sizesOf(cells).map((size) => size * Math.log(cells.length / size)));
}

function classLeak(cells: Cells, labels: Cells, enough: number): Leak | undefined {
  const evidence = surprise(labels);
  if (evidence < enough) return undefined;
  const groups = [...groupsOf(cells).values()];
  const classes = sizesOf(labels);
  const blind = labels.length - largest(classes);
  if (groups.length === classes.length && groups.length <= labels.length / 2) {
    const differing = sum(groups.map((rows) => rows.length - largest(sizesOf(pick(labels, rows)))));
    if (differing <= MOST_MISTAKES.ofBlindForCopy * blind)
      return { relation: differing > 0 ? 'is nearly a copy of' : 'is a copy of', isCopy: true };
  }
  const most = Math.min(MOST_MISTAKES.ofBlind * blind, MOST_MISTAKES.ofRows * labels.length);
  // Many values, or a threshold, have more ways to fit by luck.
  if (evidence < 2 * enough || mistakesOf(cells, labels) > most) return undefined;
  return { relation: 'all but settles', isCopy: false };
}

function quantityLeak(cells: Cells, labels: readonly number[], enough: number): Leak | undefined {
  const evidence = surprise(labels);
  if (evidence < enough) return undefined;
  const offLine = leftByLine(cells, labels);
  const isCopy = cells.every((cell, row) => Number(cell ?? NaN) === labels[row]);
  if (isCopy) return { relation: 'is a copy of', isCopy };
  if (evidence < 4 * enough) return undefined;
  const left = varianceLeft(cells, labels);
  // One huge value in both columns makes a line too, but leaves the ranks unexplained.
  const isLine = offLine <= MOST_VARIANCE && left <= 10 * MOST_VARIANCE;
  if (isLine && offLine <= ROUNDING) return { relation: 'is a rescaled copy of', isCopy: true };
  if (isLine || left <= MOST_VARIANCE) return { relation: 'all but settles', isCopy: false };
  const ranges = sizesOf(cells);
  if (ranges.length < 3 || ranges.length > MOST_RANGES || surprise(cells) < 4 * enough) return undefined;
  return mistakesOf(labels, cells) <= MOST_MISTAKES.ofBlindForRanges * (cells.length - largest(ranges))
    ? { relation: 'is made of ranges of', isCopy: false }
    : undefined;
}

/** `columns` is how many are being tried: the more there are, the more evidence each needs. */
export function findLeak(
  cells: Cells,
  labels: Cells,
  areClasses: boolean,
  columns: number,
): Leak | undefined {
  const enough = Math.log(ODDS * columns);
  const leakIn = (rows: readonly number[]): Leak | undefined =>
    areClasses
      ? classLeak(pick(cells, rows), pick(labels, rows), enough)
      : quantityLeak(pick(cells, rows), pick(labels, rows).map(Number), enough);
  // Being missing may be what tells, or may hide a copy that was only partly filled in.
  const all = [...cells.keys()];
  const present = all.filter((row) => cells[row] !== null);
  return (present.length < all.length ? leakIn(present) : undefined) ?? leakIn(all);
}
