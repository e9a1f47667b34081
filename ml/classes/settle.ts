/*
 * Settles a label's classes from one count of the training rows. They are numbered as Spark's StringIndexer numbers
 * them, and then:
 *
 * - a class that an earlier model knows keeps that model's name, however these rows spell it;
 * - where only two classes will do, other spellings join their class, and a few rows of further classes are left out;
 * - the positive class becomes class 1.
 */
import { InputError, quote, quoteAll, suggest } from '../../core/errors.js';
import { inOrder, StringIndexer, type Counted } from '../feature/categorical/string-indexer.js';
import type { Frame } from '../frame/frame.js';
import { classFinder, classNumber, RARE_CLASS_ROWS, type LabelClasses } from '../frame/label-classes.js';
import type { Params } from '../pipeline/nested.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { runFit } from '../pipeline/run-fit.js';
import { selectionOf } from '../pipeline/selecting.js';
import { warn } from '../runner/execution.js';
import { valueKey } from '../spelling/same-value.js';
import type { LabelColumn } from './find-label.js';

export interface ClassOptions {
  readonly positive?: string;
  /** The classes of the model that this one is to replace. */
  readonly known?: readonly string[];
}

interface Class {
  readonly name: string;
  /** The commonest first. */
  readonly spellings: string[];
  rows: number;
}

/** Further classes are strays if all of them together have less than this share of the rows, or are rare. */
const STRAY_SHARE = 0.01;

const rowsIn = (classes: readonly Class[]): number => classes.reduce((sum, { rows }) => sum + rows, 0);
const namesOf = (classes: readonly Class[]): string[] => classes.map(({ name }) => name);

/** The earlier stages are fitted only if the count depends on them: if they make the label, or may skip rows. */
async function countLabels(
  frame: Frame,
  { input, before }: LabelColumn,
): Promise<{ counts: Counted[]; missing: number }> {
  const maySkip = before.some(
    (stage) => (stage.params as Params).handleInvalid === 'skip' || selectionOf(stage),
  );
  const stages = before as Pipeline['params']['stages'];
  const rows =
    maySkip || !frame.columns.includes(input)
      ? (await new Pipeline({ stages }).fit(frame)).transform(frame)
      : frame;
  const tally = await runFit(rows, new StringIndexer({ inputCol: input, outputCol: input }));
  const [counts] = tally.counts;
  return { counts, missing: counts.reduce((left, [, count]) => left - count, tally.rows) };
}

function grouped(counts: readonly Counted[], known: readonly string[], joinsSpellings: boolean): Class[] {
  const findKnown = classFinder(known);
  const classes = new Map<string, Class>();
  for (const [text, rows] of counts) {
    const places = findKnown(text);
    const name = places.length === 1 ? known[places[0]] : text;
    const key = joinsSpellings ? valueKey(name) : name;
    const found = classes.get(key) ?? { name, spellings: [], rows: 0 };
    found.spellings.push(text);
    found.rows += rows;
    classes.set(key, found);
  }
  return [...classes.values()];
}

function classNamed(positive: string, classes: readonly Class[], { input }: LabelColumn): Class {
  const places = classFinder(namesOf(classes))(positive);
  if (places.length === 1) return classes[places[0]];
  throw new InputError(
    `positive is ${quote(positive)}, but no training row has that class in column ${quote(input)}. ` +
      suggest(positive, namesOf(classes)),
  );
}

/** The classes beyond two, if they are few enough to be mistakes or exceptions. `main` ones are never among them. */
function straysAmong(classes: readonly Class[], isMain: (each: Class) => boolean): Class[] {
  const others = classes
    .toSorted((a, b) => Number(isMain(b)) - Number(isMain(a)) || b.rows - a.rows)
    .slice(2);
  const areFew = rowsIn(others) < Math.max(RARE_CLASS_ROWS, STRAY_SHARE * rowsIn(classes));
  return areFew && !others.some(isMain) ? others : [];
}

function numbered(classes: readonly Class[], indexer: StringIndexer, positive?: Class): Class[] {
  const byName = new Map(classes.map((each) => [each.name, each]));
  const counts = classes.map(({ name, rows }): Counted => [name, rows]);
  const ordered = inOrder(counts, indexer.params.stringOrderType).flatMap((name) => byName.get(name) ?? []);
  return positive ? [...ordered.filter((each) => each !== positive), positive] : ordered;
}

function checkPair(learned: readonly Class[], positive: string, { input, indexer }: LabelColumn): void {
  const held = `column ${quote(input)} holds ${quoteAll(namesOf(learned))}`;
  if (learned.length !== 2) {
    const remedy =
      learned.length < 2
        ? 'Add rows of the other class.'
        : 'Remove positive, and name a class in metricLabel.';
    throw new InputError(`positive is ${quote(positive)}, which needs two classes, but ${held}. ${remedy}`);
  }
  if (indexer || learned.every(({ name }) => [0, 1].includes(classNumber(name)))) return;
  throw new InputError(`positive needs the classes 0 and 1, but ${held}. Index it with StringIndexer.`);
}

function warningsOn(
  learned: readonly Class[],
  strays: readonly Class[],
  missing: number,
  label: LabelColumn,
): string[] {
  const column = `column ${quote(label.input)}`;
  const rare = learned.filter(({ rows }) => rows < RARE_CLASS_ROWS);
  const joined = learned.filter(({ spellings }) => spellings.length > 1);
  return [
    ...joined.map(
      ({ name, spellings }) =>
        `${column} holds ${quoteAll(spellings)}, which are taken for the one class ${quote(name)}.`,
    ),
    strays.length > 0 &&
      `the model is for two classes, so it leaves out ${rowsIn(strays)} of the training rows, whose class in ${column} ` +
        `is ${quoteAll(namesOf(strays))}. Correct or filter such rows.`,
    rare.length > 0 &&
      `these classes of ${column} have under ${RARE_CLASS_ROWS} training rows, too few to learn well: ${quoteAll(namesOf(rare))}.`,
    missing > 0 &&
      label.keepsUnlabelled &&
      `${column} is missing in ${missing} of the training rows. That is no class, so rows without a label are left out.`,
  ].filter((warning) => typeof warning === 'string');
}

export async function settleClasses(
  frame: Frame,
  label: LabelColumn,
  wishes: ClassOptions = {},
): Promise<LabelClasses> {
  const { labelCol, indexer, keepsUnlabelled } = label;
  const isBinary = label.isBinary || wishes.positive !== undefined;
  const { counts, missing } = await countLabels(frame, label);
  const classes = grouped(counts, indexer ? (wishes.known ?? []) : [], isBinary && counts.length > 2);

  const positive = wishes.positive === undefined ? undefined : classNamed(wishes.positive, classes, label);
  const isMain = (each: Class): boolean =>
    indexer ? each === positive : [0, 1].includes(classNumber(each.name));
  const strays = isBinary ? straysAmong(classes, isMain) : [];
  const learned = classes.filter((each) => !strays.includes(each));
  if (positive) checkPair(learned, positive.name, label);
  for (const warning of warningsOn(learned, strays, missing, label)) warn(frame.execution, warning);

  const hasStrays = strays.length > 0;
  if (!indexer)
    return {
      labelCol,
      hasStrays,
      keepsUnlabelled,
      positive: positive && classNumber(positive.name) === 0 ? 0 : 1,
    };
  const ordered = numbered(learned, indexer, positive);
  const index = { labels: ordered.map(({ spellings }) => spellings[0]), names: namesOf(ordered) };
  return { labelCol, index, hasStrays, keepsUnlabelled, positive: 1 };
}
