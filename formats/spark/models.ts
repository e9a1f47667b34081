/* The fitted numbers of each model that holds no trees: Spark's columns, and the way there and back. */
import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { LinearSVCModel } from '../../ml/classification/linear-svc-model.js';
import { LogisticRegressionModel } from '../../ml/classification/logistic-model.js';
import { NaiveBayesModel, type NaiveBayesFitted } from '../../ml/classification/naive-bayes-model.js';
import { OneHotEncoderModel } from '../../ml/feature/categorical/one-hot-encoder.js';
import { StringIndexerModel } from '../../ml/feature/categorical/string-indexer.js';
import { VectorIndexerModel } from '../../ml/feature/categorical/vector-indexer.js';
import { CountVectorizerModel } from '../../ml/feature/text/count-vectorizer.js';
import { IDFModel } from '../../ml/feature/text/idf.js';
import { PCAModel } from '../../ml/feature/vectors/pca.js';
import type { Params } from '../../ml/pipeline/nested.js';
import { columnPairs } from '../../ml/pipeline/params.js';
import { LinearRegressionModel } from '../../ml/regression/linear-regression-model.js';
import {
  boolean,
  double,
  int,
  list,
  long,
  map,
  matrix,
  optional,
  text,
  vector,
  type SqlType,
} from './sql-types.js';
import { oneRow, onlyRow, rowsOf, type Storage } from './storage.js';
import { encodeTable } from './tables.js';

const NOTHING = new Float64Array();
const MOST_FEATURES = 2 ** 24;

function same<T>(value: T): T {
  return value;
}

function alike<T>(names: readonly string[], type: SqlType<T>): Record<string, SqlType<T>> {
  return Object.fromEntries(names.map((name) => [name, type]));
}

/** A scaler's lists have the same names here as in Spark. */
export function perFeature(...names: string[]): Storage<Record<string, Float64Array>> {
  const columns = alike(names, vector);
  return {
    tables: ['data'],
    load: (contents) => onlyRow(contents, columns),
    save: (fitted) => ({ tables: { data: encodeTable(columns, [fitted]) } }),
    size: (fitted) => fitted[names[0]].length,
  };
}

const inputsOf = (params: Params): string[] => columnPairs(params).map(({ input }) => input);

/** Its table has a column for each input. */
export const imputer: Storage<{ surrogates: Float64Array }> = {
  tables: ['data'],
  load(contents) {
    const names = inputsOf(contents.params);
    const row = onlyRow(contents, alike(names, double));
    return { surrogates: Float64Array.from(names, (name) => row[name]) };
  },
  save({ surrogates }, params) {
    const names = inputsOf(params);
    const row = Object.fromEntries(names.map((name, i) => [name, surrogates[i]]));
    return { tables: { data: encodeTable(alike(names, double), [row]) } };
  },
};

export const countVectorizer = oneRow(
  CountVectorizerModel,
  { vocabulary: list(text) },
  { load: same, save: same },
);

export const oneHotEncoder = oneRow(
  OneHotEncoderModel,
  { categorySizes: list(int) },
  { load: same, save: same },
);

export const stringIndexer = oneRow(
  StringIndexerModel,
  { labelsArray: optional(list(list(text))), labels: optional(list(text)) },
  {
    load({ labels, labelsArray = labels ? [labels] : [] }, params) {
      if (labelsArray.length !== inputsOf(params).length)
        throw new InputError('data lacks the labels of a column.');
      return { labelsArray };
    },
    save: ({ labelsArray }) => ({ labelsArray, labels: undefined }),
  },
);

export const idf = oneRow(
  IDFModel,
  { idf: vector, docFreq: optional(list(long)), numDocs: optional(long) },
  {
    load: ({ idf: weights, docFreq, numDocs = 0 }) => ({
      idf: weights,
      docFreq: weights.map((_, slot) => docFreq?.[slot] ?? 0),
      numDocs,
    }),
    save: (fitted) => ({ ...fitted, docFreq: Array.from(fitted.docFreq) }),
    size: (fitted) => fitted.idf.length,
  },
);

export const pca = oneRow(
  PCAModel,
  { pc: matrix, explainedVariance: vector },
  {
    load({ pc, explainedVariance }) {
      if (pc.rows * explainedVariance.length !== pc.values.length)
        throw new InputError('pc does not match explainedVariance.');
      return { pc: pc.values, explainedVariance };
    },
    save: ({ pc, explainedVariance }) => ({
      pc: { rows: pc.length / explainedVariance.length, values: pc },
      explainedVariance,
    }),
    size: ({ pc, explainedVariance }) => pc.length / explainedVariance.length,
  },
);

function valuesInOrder(indices: Map<number, number>): Float64Array {
  const entries = [...indices].sort((a, b) => a[1] - b[1]);
  if (entries.some(([, index], at) => index !== at))
    throw new InputError('categoryMaps has an index that is out of range.');
  return Float64Array.from(entries, ([value]) => value);
}

export const vectorIndexer = oneRow(
  VectorIndexerModel,
  { numFeatures: int, categoryMaps: map(int, map(double, int)) },
  {
    load({ numFeatures, categoryMaps }) {
      if (
        numFeatures > MOST_FEATURES ||
        [...categoryMaps.keys()].some((slot) => slot < 0 || slot >= numFeatures)
      )
        throw new InputError('categoryMaps has a feature that is out of range.');
      const maps = Array.from({ length: numFeatures }, (_, slot) => categoryMaps.get(slot));
      return { categories: maps.map((indices) => (indices ? valuesInOrder(indices) : null)) };
    },
    save: ({ categories }) => ({
      numFeatures: categories.length,
      categoryMaps: new Map(
        categories.flatMap((values, slot) =>
          values ? [[slot, new Map(Array.from(values, (value, index) => [value, index]))] as const] : [],
        ),
      ),
    }),
    size: ({ categories }) => categories.length,
  },
);

export const logisticRegression = oneRow(
  LogisticRegressionModel,
  {
    numClasses: int,
    numFeatures: int,
    interceptVector: vector,
    coefficientMatrix: matrix,
    isMultinomial: boolean,
  },
  {
    load: ({ interceptVector, coefficientMatrix, ...sizes }) => ({
      ...sizes,
      intercepts: interceptVector,
      coefficients: coefficientMatrix.values,
      objectiveHistory: NOTHING,
    }),
    save: ({ intercepts, coefficients, ...sizes }) => ({
      ...sizes,
      interceptVector: intercepts,
      coefficientMatrix: { rows: intercepts.length, values: coefficients },
    }),
    size: ({ numFeatures }) => numFeatures,
  },
);

export const linearSvc = oneRow(
  LinearSVCModel,
  { coefficients: vector, intercept: double },
  {
    load: ({ coefficients, intercept }) => ({
      coefficients,
      intercepts: Float64Array.of(intercept),
      objectiveHistory: NOTHING,
    }),
    save: ({ coefficients, intercepts }) => ({ coefficients, intercept: intercepts[0] }),
    size: ({ coefficients }) => coefficients.length,
  },
);

/** Spark saves no summary. */
const NO_FIGURES = {
  rows: 0,
  mse: NaN,
  mae: NaN,
  r2: NaN,
  explainedVariance: NaN,
  devianceResiduals: NOTHING,
};

export const linearRegression = oneRow(
  LinearRegressionModel,
  { intercept: double, coefficients: vector, scale: double },
  {
    load: ({ intercept, ...rest }) => ({
      ...rest,
      intercepts: Float64Array.of(intercept),
      objectiveHistory: NOTHING,
      figures: NO_FIGURES,
    }),
    save: ({ intercepts, coefficients, scale }) => ({ intercept: intercepts[0], coefficients, scale }),
    size: ({ coefficients }) => coefficients.length,
  },
);

/** Spark does not pass over a class that had no rows, so it needs numbers that leave the prior of -∞ to decide. */
function withEmptyClassesAs(value: number, values: Float64Array, { pi }: NaiveBayesFitted): Float64Array {
  return values.map((own, at) =>
    pi[Math.floor((at * pi.length) / values.length)] === -Infinity ? value : own,
  );
}

export const naiveBayes = oneRow(
  NaiveBayesModel,
  { pi: vector, theta: matrix, sigma: optional(matrix) },
  {
    load({ pi, theta, sigma }, { modelType }) {
      if (theta.rows !== pi.length || (modelType === 'gaussian' && sigma?.rows !== pi.length))
        throw new InputError('theta or sigma does not match the classes.');
      return { pi, theta: theta.values, sigma: sigma?.values ?? NOTHING };
    },
    save(fitted, { modelType }) {
      const { pi, theta, sigma } = fitted;
      if (modelType === 'complement' && pi.includes(-Infinity))
        throw new InputError(
          `class ${pi.indexOf(-Infinity)} had no rows, and Spark's complement model could still predict it. Index the label.`,
        );
      return {
        pi,
        theta: { rows: pi.length, values: withEmptyClassesAs(-1, theta, fitted) },
        sigma: { rows: sigma.length && pi.length, values: withEmptyClassesAs(1, sigma, fitted) },
      };
    },
    size: ({ pi, theta }) => theta.length / pi.length,
  },
);

const CLUSTER = { clusterIdx: int, clusterCenter: vector };

export const kMeans: Storage<{ centers: Float64Array; numFeatures: number }> = {
  tables: ['data'],
  load(contents) {
    const rows = rowsOf(contents, 'data', CLUSTER).sort((a, b) => a.clusterIdx - b.clusterIdx);
    const numFeatures = rows[0].clusterCenter.length;
    if (rows.some((row, at) => row.clusterIdx !== at || row.clusterCenter.length !== numFeatures))
      throw new InputError('data lacks a cluster, or has centres of two sizes.');
    return { centers: Float64Array.from(rows.flatMap((row) => Array.from(row.clusterCenter))), numFeatures };
  },
  save({ centers, numFeatures }) {
    const rows = Array.from({ length: centers.length / numFeatures }, (_, clusterIdx) => ({
      clusterIdx,
      clusterCenter: centers.subarray(clusterIdx * numFeatures, (clusterIdx + 1) * numFeatures),
    }));
    return { tables: { data: encodeTable(CLUSTER, rows) } };
  },
  size: ({ numFeatures }) => numFeatures,
};

/** A search's metrics are in its metadata. Only PySpark saves their spread. It is exported as its best model. */
export function searchMetrics(...names: string[]): Storage {
  const lists = z.object(Object.fromEntries(names.map((key) => [key, z.unknown().default([])])));
  return { tables: [], load: ({ metadata }) => lists.parse(metadata), save: () => ({ tables: {} }) };
}
