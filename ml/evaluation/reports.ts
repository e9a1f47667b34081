/* Two views of how a classifier did. Each is plain data, and prints as a table. */
import type { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote } from '../../core/errors.js';
import { fieldOf } from '../columns/schema.js';
import { formatTable } from '../columns/table.js';
import type { Frame } from '../frame/frame.js';
import { UNKNOWN_CLASS, UNKNOWN_NAME } from '../frame/label-classes.js';
import { predictorParams } from '../pipeline/examples.js';
import { requireFrame } from '../pipeline/frame-argument.js';
import { runFit } from '../pipeline/run-fit.js';
import { ClassTable, type ClassCounts, type Confusion } from './confusion.js';
import { MulticlassClassificationEvaluator } from './multiclass-classification-evaluator.js';

const options = predictorParams.omit({ featuresCol: true });
export type ReportOptions = z.input<typeof options>;

const MOST_CLASSES = 1000;

/** What the class was called before it was indexed, or else its number. */
type Label = string | number;

export interface ConfusionMatrix {
  /** Every class that is true of some row or predicted for one, in the order of their numbers. */
  readonly labels: Label[];
  /** `counts[i][j]` is the weight of the rows of `labels[i]` that were taken for `labels[j]`. */
  readonly counts: number[][];
  toString(): string;
}

interface Scores {
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  /** The weight of the rows that truly are of the class. */
  readonly support: number;
}

export interface ClassificationReport {
  readonly classes: (Scores & { readonly label: Label })[];
  readonly accuracy: number;
  readonly macroAverage: Scores;
  /** Each class counts by its support. */
  readonly weightedAverage: Scores;
  toString(): string;
}

/** The table shows in `console.log` and in a string, but stays out of JSON and comparisons. */
function printing<Data extends object>(data: Data, table: () => string): Data {
  return Object.defineProperties(data, {
    toString: { value: table },
    [Symbol.for('nodejs.util.inspect.custom')]: { value: table },
  });
}

async function tally(
  type: string,
  frame: Frame,
  given: ReportOptions,
): Promise<{ confusion: Confusion; numbers: number[]; labels: Label[] }> {
  requireFrame(frame, type);
  const params = checked(options, given, type);
  const { confusion } = await runFit(frame, new MulticlassClassificationEvaluator(params));
  const predicted = [...confusion.values()].flatMap((byPrediction) => [...byPrediction.keys()]);
  const numbers = [...new Set([...confusion.keys(), ...predicted])].sort((a, b) => a - b);
  if (numbers.length > MOST_CLASSES) {
    throw new InputError(
      `${type}: columns ${quote(params.labelCol)} and ${quote(params.predictionCol)} hold ${numbers.length} classes, ` +
        `and the most is ${MOST_CLASSES}. Use RegressionEvaluator if they are quantities.`,
    );
  }
  const names =
    fieldOf(frame.schema, params.labelCol).categories ??
    fieldOf(frame.schema, params.predictionCol).categories;
  return {
    confusion,
    numbers,
    labels: numbers.map((number) =>
      names && number === UNKNOWN_CLASS ? UNKNOWN_NAME : (names?.[number] ?? number),
    ),
  };
}

/** Counts the rows of each true class by what was predicted for them. */
export async function confusionMatrix(frame: Frame, params: ReportOptions = {}): Promise<ConfusionMatrix> {
  const { confusion, numbers, labels } = await tally('confusionMatrix', frame, params);
  const counts = numbers.map((label) => numbers.map((taken) => confusion.get(label)?.get(taken) ?? 0));
  return printing({ labels, counts }, () =>
    formatTable(
      ['true \\ predicted', ...labels.map(String)],
      counts.map((row, i) => [String(labels[i]), ...row]),
    ),
  );
}

function scoresOf(counts: ClassCounts | undefined): Scores {
  if (!counts?.support) return { precision: 0, recall: 0, f1: 0, support: 0 };
  const { precision, recall, support } = counts;
  return { precision, recall, f1: counts.fMeasure(1), support };
}

function reportTable({ classes, accuracy, macroAverage, weightedAverage }: ClassificationReport): string {
  const line = (name: Label, { precision, recall, f1, support }: Scores): (string | number)[] => [
    String(name),
    ...[precision, recall, f1].map((score) => score.toFixed(4)),
    support,
  ];
  const table = formatTable(
    ['class', 'precision', 'recall', 'f1', 'support'],
    [
      ...classes.map((scores) => line(scores.label, scores)),
      line('macro average', macroAverage),
      line('weighted average', weightedAverage),
    ],
  );
  return `${table}\n\naccuracy ${accuracy.toFixed(4)}`;
}

/** The precision, recall and F1 of each class, and their averages. A ratio of 0 to 0 counts as 0. */
export async function classificationReport(
  frame: Frame,
  params: ReportOptions = {},
): Promise<ClassificationReport> {
  const { confusion, numbers, labels } = await tally('classificationReport', frame, params);
  const table = new ClassTable(confusion);
  const classes = numbers.map((number, i) => ({ label: labels[i], ...scoresOf(table.classes.get(number)) }));
  const average = (weightOf: (scores: Scores) => number, total: number): Scores => {
    const mean = (key: keyof Scores): number =>
      classes.reduce((sum, scores) => sum + scores[key] * weightOf(scores), 0) / total;
    return { precision: mean('precision'), recall: mean('recall'), f1: mean('f1'), support: table.total };
  };
  const report = {
    classes,
    accuracy: table.share((counts) => counts.truePositives),
    macroAverage: average(() => 1, classes.length),
    weightedAverage: average(({ support }) => support, table.total),
  };
  return printing(report, () => reportTable(report));
}
