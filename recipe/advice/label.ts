/* Whether the label holds classes or a quantity, and which rows have one. */
import { InputError, quote, quoteAll } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import type { Field } from '../../ml/columns/schema.js';
import { inOrder } from '../../ml/feature/categorical/string-indexer.js';
import type { Frame } from '../../ml/frame/frame.js';
import { RARE_CLASS_ROWS } from '../../ml/frame/label-classes.js';
import type { Condition } from '../../ml/plan/condition.js';
import { parseText } from '../../ml/spelling/spelling.js';
import { collectStats, type Cell, type ColumnStats } from './column-stats.js';

export type LearningTask = 'classification' | 'regression';

export interface LabelSummary {
  readonly field: Field;
  /** The rows that have a label, and those that do not. */
  readonly rows: number;
  readonly unlabelled: number;
  /** The rows of each class. Absent for a quantity. */
  readonly classes?: ReadonlyMap<Cell, number>;
  /** Whether the classes are 0, 1, 2 and so on already. */
  readonly isIndex: boolean;
  readonly isWhole: boolean;
  /** Keeps the rows whose label is a real one. */
  readonly filter?: Omit<Condition, 'column'>;
  readonly warnings: readonly string[];
}

/** The bound of a stratified split. */
const MOST_CLASSES = 1000;
/** The bound of a tree's label that is not indexed. */
const MOST_NUMBERED_CLASSES = 100;
const FEW_VALUES = 20;

const sumOf = (counts: Iterable<number>): number => [...counts].reduce((sum, count) => sum + count, 0);

/** The reader keeps `NA` and the like in a column of text. Among codes such as `EU` it is one of them. */
function wordsForNoValue(cells: readonly Cell[]): string[] {
  const texts = cells.filter((cell) => typeof cell === 'string');
  const areCodes = texts.filter((text) => /^[A-Z]{2}$/.test(text)).length > (2 / 3) * texts.length;
  return texts.filter((text) => Number.isNaN(parseText(text, 'double')) && !(areCodes && text === 'NA'));
}

function looksLikeClasses({ field, counts, isWhole, min, max }: ColumnStats, rows: number): boolean {
  if (field.type === 'string' || field.type === 'boolean') return true;
  if (!counts || field.type === 'timestamp') return false;
  if (counts.size === 2) return true;
  if (!isWhole || counts.size > rows / 2) return false;
  if (counts.size <= FEW_VALUES) return true;
  // Counts and ratings thin out at their ends. Numbered classes do not.
  const isNumbering = (min === 0 || min === 1) && max - min + 1 === counts.size;
  const isEven = Math.min(...counts.values()) >= Math.max(...counts.values()) / 2;
  return isNumbering && isEven && counts.size <= MOST_NUMBERED_CLASSES;
}

function notNumbers({ note }: Field): string {
  return note === undefined
    ? 'Name another column.'
    : `It was read as text because ${note} The flag for that is --missing.`;
}

function checkedClasses(
  { field, counts }: ColumnStats,
  rows: number,
  asked?: LearningTask,
): Map<Cell, number> {
  if (field.type === 'timestamp')
    throw new InputError(`the label ${quote(field.name)} holds times, not classes. Leave out --task.`);
  const isSpread = counts && counts.size > FEW_VALUES && counts.size > rows / 2;
  if (counts && (!isSpread || asked)) return counts;
  const many = counts ? counts.size : `over ${MOST_CLASSES.toLocaleString('en')}`;
  throw new InputError(
    `the label ${quote(field.name)} has ${many} different values in ${counted(rows, 'row')}, too many for classes. ` +
      (field.type === 'string' ? notNumbers(field) : 'Leave out --task.'),
  );
}

function checkVaries({ field, counts }: ColumnStats): void {
  if (!counts || counts.size > 1) return;
  const label = `the label ${quote(field.name)}`;
  if (counts.size === 0) throw new InputError(`${label} is missing in every row. Name another column.`);
  const [only] = counts.keys();
  throw new InputError(
    `${label} has only one value, ${quote(field.type === 'boolean' ? only === 1 : only)}, so there is nothing to learn. ` +
      'Add rows of another class or value, or name another column.',
  );
}

function rareClassWarnings(classes: ReadonlyMap<Cell, number> = new Map()): string[] {
  const rare = [...classes].filter(([, rows]) => rows < RARE_CLASS_ROWS).map(([name]) => name);
  if (rare.length === 0) return [];
  return [`these classes have under ${RARE_CLASS_ROWS} rows, too few to learn well: ${quoteAll(rare)}.`];
}

/** Of two classes: true, the higher number, or the rarer word. Words that are as common go as Spark numbers them. */
export function positiveClass({ field, classes }: LabelSummary): string | number | boolean | undefined {
  if (classes?.size !== 2) return undefined;
  if (field.type === 'boolean') return true;
  if (field.type !== 'string') return Math.max(...Array.from(classes.keys(), Number));
  return inOrder(
    Array.from(classes, ([name, rows]) => [String(name), rows]),
    'frequencyDesc',
  )[1];
}

export async function summariseLabel(
  frame: Frame,
  field: Field,
  asked?: LearningTask,
): Promise<LabelSummary> {
  const label = `the label ${quote(field.name)}`;
  if (field.type === 'vector' || field.type === 'strings')
    throw new InputError(`${label} holds lists. Name a column with one class or number in each row.`);
  if (field.type === 'string' && asked === 'regression')
    throw new InputError(`${label} is text, and regression needs numbers. ${notNumbers(field)}`);
  const table = await collectStats(frame.select(field.name), () => MOST_CLASSES);
  if (table.rows === 0) throw new InputError('the data has no rows. Give a file that has some.');

  const [stats] = table.columns;
  const { counts, infinite, isWhole, min, max } = stats;
  const blanks = wordsForNoValue([...(counts?.keys() ?? [])]);
  const unbounded = infinite.above + infinite.below;
  const rows = stats.present - unbounded - sumOf(blanks.map((word) => counts?.get(word) ?? 0));
  for (const word of blanks) counts?.delete(word);
  checkVaries(stats);

  const isClasses = asked ? asked === 'classification' : looksLikeClasses(stats, rows);
  const classes = isClasses ? checkedClasses(stats, rows, asked) : undefined;
  const isNumbered = field.type !== 'boolean' && isWhole && min === 0 && max < MOST_NUMBERED_CLASSES;
  const warnings = rareClassWarnings(classes);
  if (field.note !== undefined) warnings.push(`${label} is taken for classes. ${notNumbers(field)}`);
  let filter: LabelSummary['filter'];
  if (unbounded > 0) filter = { above: '-Infinity', below: 'Infinity' };
  if (blanks.length > 0) {
    filter = { noneOf: blanks };
    warnings.push(
      `in ${label}, ${quoteAll(blanks)} is taken for no value. If it is a class, remove the filter.`,
    );
  }
  const isIndex = isNumbered && classes?.size === max + 1;
  return { field, rows, unlabelled: table.rows - rows, classes, isIndex, isWhole, filter, warnings };
}
