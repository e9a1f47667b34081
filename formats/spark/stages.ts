/* Each built-in stage's form in Spark, for import and for export. It all follows from the stage's class and definition. */
import { STAGES } from '../../ml/catalogue/catalogue.js';
import { ClassificationModel } from '../../ml/classification/classification-model.js';
import { Evaluator } from '../../ml/pipeline/evaluator.js';
import { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import { withModel } from '../../ml/pipeline/registry.js';
import type { StageClass } from '../../ml/pipeline/stage.js';
import { RegressionModel } from '../../ml/regression/regression-model.js';
import { ValidatedModel } from '../../ml/tuning/validated-model.js';
import { fittedFields, rowOfFields } from './fitted-fields.js';
import { dataTable, searchMetrics, type Storage } from './storage.js';
import { ensemble, loneTree } from './trees.js';

export interface SparkClass {
  /** Below `org.apache.spark.ml`. */
  readonly className: string;
  readonly stageClass: StageClass;
  /** A model's estimator, or else the stage's own class. */
  readonly unfitted: StageClass;
  readonly storage?: Storage;
}

const PACKAGES = [
  [Evaluator, 'evaluation'],
  [ClassificationModel, 'classification'],
  [RegressionModel, 'regression'],
  [ValidatedModel, 'tuning'],
] as const;

const inherits = (stageClass: StageClass, base: object): boolean =>
  Object.prototype.isPrototypeOf.call(base, stageClass);

/** An estimator is in its model's package. */
function classNameOf({ definition }: StageClass, unfitted: StageClass): string {
  const result = unfitted.definition.model ?? unfitted;
  if (result === PipelineModel) return definition.type;
  const byBase = PACKAGES.find(([base]) => inherits(result, base))?.[1];
  return `${result.definition.sparkPackage ?? byBase ?? 'feature'}.${definition.type}`;
}

/** Undefined for a model whose layout is neither declared, nor follows from its fitted fields. */
function storageOf(stageClass: StageClass): Pick<SparkClass, 'storage'> | undefined {
  const { fitted, sparkData } = stageClass.definition;
  if (sparkData) return { storage: dataTable(sparkData) };
  const fields = fitted ? fittedFields(fitted) : {};
  if (!fields) return undefined;
  const names = Object.keys(fields);
  if (names.length === 0) return {};
  if (inherits(stageClass, ValidatedModel)) return { storage: searchMetrics(names) };
  const leaves = 'numClasses' in fields ? 'classes' : 'numbers';
  if ('tree' in fields) return { storage: loneTree(leaves) };
  if ('trees' in fields) return { storage: ensemble(leaves, { isWeighted: 'treeWeights' in fields }) };
  const row = rowOfFields(fields);
  return row && { storage: dataTable(row) };
}

/** A saved class name is only ever looked up here. */
export const SPARK_CLASSES: readonly SparkClass[] = STAGES.flatMap((unfitted) =>
  withModel(unfitted).flatMap((stageClass) => {
    const stored = storageOf(stageClass);
    return stored ? { className: classNameOf(stageClass, unfitted), stageClass, unfitted, ...stored } : [];
  }),
);
