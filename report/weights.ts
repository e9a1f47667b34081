/* Which features a model leans on. */
import { ClassificationModel } from '../ml/classification/classification-model.js';
import { NaiveBayesModel } from '../ml/classification/naive-bayes-model.js';
import { OneVsRestModel } from '../ml/classification/one-vs-rest-model.js';
import { KMeansModel } from '../ml/clustering/k-means-model.js';
import { fieldOf, slotAt } from '../ml/columns/schema.js';
import type { Model } from '../ml/pipeline/model.js';
import type { Weights } from './facts.js';

const MOST_FEATURES = 20;
const MOST_CLASSES = 8;

/** What learners offer, each under Spark's name. */
interface Offers {
  readonly featureImportances?: number[];
  readonly coefficientMatrix?: number[][];
  readonly coefficients?: number[];
}

interface Table {
  readonly kind: Weights['kind'];
  readonly rows: number[][];
  /** The classes that the rows are about, unless they count from 0. A lone row favours the last. */
  readonly labels?: number[];
}

/** But for the gaussian kind, a class's score is linear in the features, and only the differences between classes count. */
function bayesTable({ pi, theta, params: { modelType } }: NaiveBayesModel): Table {
  const labels = Array.from(pi.keys()).filter((label) => pi[label] > -Infinity);
  const own = labels.map((label) => theta[label]);
  if (modelType === 'gaussian') return { kind: 'means', rows: own, labels };
  const logOdds = (logChance: number): number => logChance - Math.log1p(-Math.exp(logChance));
  const slopes = modelType === 'bernoulli' ? own.map((row) => row.map(logOdds)) : own;
  const [base, rows] =
    slopes.length === 2
      ? [slopes[0], slopes.slice(1)]
      : [slopes[0].map((_, i) => slopes.reduce((sum, row) => sum + row[i], 0) / slopes.length), slopes];
  return { kind: 'coefficients', rows: rows.map((row) => row.map((slope, i) => slope - base[i])), labels };
}

function tableOf(model: Model): Table | undefined {
  if (model instanceof NaiveBayesModel) return bayesTable(model);
  if (model instanceof KMeansModel) return { kind: 'centres', rows: model.clusterCenters };
  if (model instanceof OneVsRestModel) {
    const each = model.models.flatMap((binary) => tableOf(binary) ?? []);
    // A multinomial model of two classes has a row for each, and the last is for the class itself.
    return each.length > 0
      ? { kind: each[0].kind, rows: each.flatMap(({ rows }) => rows.slice(-1)) }
      : undefined;
  }
  const offers = model as Offers;
  const importances = offers.featureImportances;
  if (importances) return { kind: 'importances', rows: [importances] };
  const rows = offers.coefficientMatrix ?? [offers.coefficients].filter((row) => row !== undefined);
  return rows.length > 0 ? { kind: 'coefficients', rows } : undefined;
}

/** The features that lie furthest from 0, or for means and centres, from each other. */
function largestOf(kind: Weights['kind'], rows: readonly number[][]): number[] {
  const isSpread = (kind === 'means' || kind === 'centres') && rows.length > 1;
  // Hashed text has hundreds of thousands of features, so the largest are kept as they are met.
  const largest: { index: number; size: number }[] = [];
  for (let index = 0; index < rows[0].length; index++) {
    let [least, most] = [Infinity, -Infinity];
    for (const row of rows) [least, most] = [Math.min(least, row[index]), Math.max(most, row[index])];
    const size = isSpread ? most - least : Math.max(most, -least);
    if (!Number.isFinite(size) || size <= (largest.at(MOST_FEATURES - 1)?.size ?? 0)) continue;
    largest.splice(largest.findLastIndex((kept) => kept.size >= size) + 1, 0, { index, size });
    largest.splice(MOST_FEATURES);
  }
  return largest.map(({ index }) => index);
}

export function weightsOf(model: Model): Weights | undefined {
  const table = tableOf(model);
  if (!table) return undefined;
  const { kind, labels } = table;
  const rows = table.rows.slice(0, MOST_CLASSES);
  const { featuresCol, labelCol } = model.params as { featuresCol: string; labelCol?: string };
  const { schema } = model.saved.training;
  const features = { ...fieldOf(schema, featuresCol), size: rows[0].length };
  const names = schema.find(({ name }) => name === labelCol)?.categories;
  const nameOf = (label: number): string => names?.at(label) ?? String(label);
  const isBinary = model instanceof ClassificationModel && kind === 'coefficients' && rows.length === 1;
  return {
    kind,
    classes: rows.length > 1 ? rows.map((_, place) => nameOf(labels?.[place] ?? place)) : [],
    favoured: isBinary ? nameOf(labels?.at(-1) ?? 1) : undefined,
    otherClasses: table.rows.length - rows.length,
    largest: largestOf(kind, rows).map((index) => ({
      name: slotAt(features, index).name,
      values: rows.map((row) => row[index]),
    })),
    features: features.size,
  };
}
