import { ClassificationModel } from '../classification/classification-model.js';
import type { Field } from '../columns/schema.js';
import { className } from '../frame/label-classes.js';
import type { Model } from '../pipeline/model.js';
import { runningOrder } from '../pipeline/running-order.js';

export interface ModelClasses {
  /** Only where the label was indexed. */
  readonly categories?: readonly string[];
  /** By number. A class of a label that was not indexed is called by its value. */
  readonly names: readonly string[];
}

/** The classes that a model predicts. Undefined unless it is, or ends in, a classifier. */
export function classesOf(model: Model): ModelClasses | undefined {
  const classifier = runningOrder(model).findLast((stage) => stage instanceof ClassificationModel);
  if (!classifier) return undefined;
  const { labelCol } = classifier.params as { labelCol: string };
  const label: Field = classifier.saved.training.schema.find(({ name }) => name === labelCol) ?? {
    name: labelCol,
    type: 'double',
  };
  const names =
    label.categories ??
    Array.from({ length: classifier.numClasses }, (_, number) => className(label, number));
  return { categories: label.categories, names };
}
