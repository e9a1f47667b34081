import { z } from 'zod';
import { InputError, quote, suggest } from '../../core/errors.js';
import { asVectors, toDense, type Partition, type VectorColumn } from '../columns/column.js';
import { fieldOf, NUMERIC, type Field, type Schema } from '../columns/schema.js';
import { classFinder, className, classNames, classNumber, UNKNOWN_CLASS } from '../frame/label-classes.js';
import { Evaluator } from '../pipeline/evaluator.js';
import { checkPresent, checkValues, labelField } from '../pipeline/examples.js';
import { labelCol, predictionCol, probabilityCol, weightCol } from '../pipeline/params.js';
import { singlePass, type Fit } from '../runner/fit.js';
import { addTo, ClassTable, mergeConfusions, type Confusion } from './confusion.js';
import { checkTotalWeight, readLabels, readPredictions, scoredColumns } from './scored-rows.js';

interface Tally {
  readonly confusion: Confusion;
  readonly logLossSum: number;
  /** How many classes the probabilities are for, where they were read. */
  readonly scored: number;
}

interface Statistics extends Tally {
  readonly label: Field;
}

interface Figures {
  readonly table: ClassTable;
  readonly logLossSum: number;
  readonly metricLabel: number;
  readonly beta: number;
}

const METRICS = {
  f1: ({ table }) => table.weighted((counts) => counts.fMeasure(1)),
  accuracy: ({ table }) => table.share((counts) => counts.truePositives),
  weightedPrecision: ({ table }) => table.weighted((counts) => counts.precision),
  weightedRecall: ({ table }) => table.weighted((counts) => counts.recall),
  weightedTruePositiveRate: ({ table }) => table.weighted((counts) => counts.recall),
  weightedFalsePositiveRate: ({ table }) => table.weighted((counts) => counts.falsePositiveRate),
  weightedFMeasure: ({ table, beta }) => table.weighted((counts) => counts.fMeasure(beta)),
  truePositiveRateByLabel: ({ table, metricLabel }) => table.of(metricLabel).recall,
  falsePositiveRateByLabel: ({ table, metricLabel }) => table.of(metricLabel).falsePositiveRate,
  precisionByLabel: ({ table, metricLabel }) => table.of(metricLabel).precision,
  recallByLabel: ({ table, metricLabel }) => table.of(metricLabel).recall,
  fMeasureByLabel: ({ table, metricLabel, beta }) => table.of(metricLabel).fMeasure(beta),
  logLoss: ({ table, logLossSum }) => logLossSum / table.total,
  hammingLoss: ({ table }) => table.share((counts) => counts.support - counts.truePositives),
} satisfies Record<string, (figures: Figures) => number>;

type MetricName = keyof typeof METRICS;

const LOSSES: MetricName[] = [
  'weightedFalsePositiveRate',
  'falsePositiveRateByLabel',
  'logLoss',
  'hammingLoss',
];

const params = z.strictObject({
  labelCol,
  predictionCol,
  probabilityCol,
  weightCol,
  metricName: z
    .enum(Object.keys(METRICS) as MetricName[])
    .default('f1')
    .describe('The metric to give.'),
  metricLabel: z
    .union([z.number().nonnegative(), z.string(), z.boolean()])
    .default(0)
    .describe('The class that a metric "ByLabel" is about: its number, or its name as text.'),
  beta: z
    .number()
    .positive()
    .default(1)
    .describe('How many times more recall counts than precision, in an F-measure.'),
  eps: z
    .number()
    .positive()
    .lt(0.5)
    .default(1e-15)
    .describe('logLoss keeps probabilities this far from 0 and 1.'),
});

/**
 * Measures predicted classes against the true ones.
 *
 * @example
 * ```ts
 * import { Frame, MulticlassClassificationEvaluator } from 'millrace';
 *
 * const scored = Frame.fromRows([0, 1, 2, 2].map((label) => ({ label, prediction: 2 })));
 * const evaluator = new MulticlassClassificationEvaluator({ metricName: 'accuracy' });
 * console.log(await evaluator.evaluate(scored)); // 0.5
 * ```
 */
export class MulticlassClassificationEvaluator extends Evaluator<typeof params, Statistics> {
  static readonly definition = { type: 'MulticlassClassificationEvaluator', params };

  readonly metricName: string = this.params.metricName;
  readonly isLargerBetter: boolean = !LOSSES.includes(this.params.metricName);
  /** @internal Whether the metric is about the one class in `metricLabel`. */
  readonly isByLabel: boolean = this.params.metricName.endsWith('ByLabel');
  private readonly needsProbabilities = this.params.metricName === 'logLoss';

  /** @internal */
  override classNumbers(): number[] {
    const { metricLabel } = this.params;
    return this.isByLabel && typeof metricLabel === 'number' ? [metricLabel] : [];
  }

  /** @internal */
  override statisticsKey(): string {
    const { metricName, metricLabel, beta, ...rest } = this.params;
    return JSON.stringify([rest, this.needsProbabilities]);
  }

  /** @internal */
  passes(schema: Schema): Fit<Statistics> {
    const columns = [
      ...scoredColumns(schema, this.params, fieldOf(schema, this.params.predictionCol, NUMERIC)),
      ...(this.needsProbabilities ? [fieldOf(schema, this.params.probabilityCol, ['vector']).name] : []),
    ];
    return singlePass({
      columns,
      map: (partition) => this.tally(partition, labelField(schema, this.params)),
      merge: (left, right) => ({
        confusion: mergeConfusions(left.confusion, right.confusion),
        logLossSum: left.logLossSum + right.logLossSum,
        scored: Math.max(left.scored, right.scored),
      }),
      finish: (tally) => {
        checkTotalWeight(new ClassTable(tally.confusion).total, this.params);
        return { ...tally, label: labelField(schema, this.params) };
      },
    });
  }

  /** @internal */
  override whyUndefined(statistics: Statistics): string | undefined {
    const { confusion, label } = statistics;
    const wanted = this.classOfMetric(statistics);
    // A number that stands for no class at all is a mistake, which `metric` names.
    const isClass =
      wanted !== undefined && Number.isInteger(wanted) && wanted < (classNames(label)?.length ?? Infinity);
    if (isClass && !confusion.has(wanted)) return `no row has the class ${quote(className(label, wanted))}`;
    const needsOthers = this.metricName.toLowerCase().includes('falsepositiverate');
    return needsOthers && confusion.size < 2 ? `column ${quote(label.name)} holds one class only` : undefined;
  }

  /** @internal */
  override warnings({ confusion, label, scored }: Statistics): string[] {
    const unscored = this.needsProbabilities
      ? [...confusion.keys()].filter((number) => number >= scored)
      : [];
    return unscored.map(
      (number) =>
        `the model gives no probability for the class ${quote(className(label, number))}, so logLoss takes it for 0.`,
    );
  }

  /** @internal */
  metric(statistics: Statistics): number {
    const value = METRICS[this.params.metricName]({
      table: new ClassTable(statistics.confusion),
      logLossSum: statistics.logLossSum,
      metricLabel: this.classOfMetric(statistics) ?? NaN,
      beta: this.params.beta,
    });
    if (!Number.isNaN(value)) return value;
    throw new InputError(`${this.metricName} is 0/0 on these rows. It needs weight in at least two classes.`);
  }

  /** A name that the model lacks may be that of rows whose class it never saw. All such classes have the same figures. */
  private classOfMetric({ label, confusion }: Statistics): number | undefined {
    const { metricLabel } = this.params;
    if (!this.isByLabel) return undefined;
    const [name, names] = [String(metricLabel), classNames(label)];
    if (typeof metricLabel === 'number') {
      if (!names || metricLabel in names || classFinder(names)(name).length === 0) return metricLabel;
      throw new InputError(
        `metricLabel is ${name}, but the classes are numbered 0 to ${names.length - 1}. For the class of that name, quote it: '${name}'.`,
      );
    }
    const found = label.categories ? classFinder(label.categories)(name) : [classNumber(name)];
    if (found.length === 1 && found[0] >= 0) return found[0];
    if (found.length === 0 && confusion.has(UNKNOWN_CLASS)) return UNKNOWN_CLASS;
    throw new InputError(
      `metricLabel is ${quote(name)}, which is no class of column ${quote(label.name)}. ` +
        (names ? suggest(name, names) : 'Its classes have no names, so give a number.'),
    );
  }

  private tally(partition: Partition, label: Field): Tally {
    const { rows, columns } = partition;
    const { labels, weights } = readLabels(partition, this.params);
    const predictions = readPredictions(partition, this.params);
    const confusion: Confusion = new Map();
    for (let row = 0; row < rows; row++) addTo(confusion, labels[row], predictions[row], weights?.[row] ?? 1);
    if (!this.needsProbabilities) return { confusion, logLossSum: 0, scored: 0 };
    const probabilities = asVectors(columns[columns.length - 1]);
    return {
      confusion,
      logLossSum: this.sumLogLoss(labels, label, probabilities, weights),
      scored: probabilities.size,
    };
  }

  private sumLogLoss(
    labels: Float64Array,
    field: Field,
    probabilities: VectorColumn,
    weights?: Float64Array,
  ): number {
    const { eps } = this.params;
    const vectors = toDense(probabilities);
    const { size, values } = vectors;
    checkPresent(vectors, this.params.probabilityCol);
    const least = field.categories ? UNKNOWN_CLASS : 0;
    const rule = `logLoss needs a class from 0 to ${size - 1}, one of those that have a probability.`;
    checkValues(labels, field.name, rule, (label) => Number.isInteger(label) && label >= least);
    return labels.reduce((sum, label, row) => {
      const probability = label >= 0 && label < size ? values[row * size + label] : 0;
      const loss = probability > 1 - eps ? -Math.log1p(-eps) : -Math.log(Math.max(probability, eps));
      return sum + loss * (weights?.[row] ?? 1);
    }, 0);
  }
}
