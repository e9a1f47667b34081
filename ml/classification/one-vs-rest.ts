/*
 * One pass counts the classes. Then the classifier is fitted once for each, on a label that says whether a row is of
 * that class. Those are ordinary fits, so they resume and spread as the classifier's own do.
 */
import { InputError, quote, within } from '../../core/errors.js';
import { asNumbers } from '../columns/column.js';
import { namesOf, withFields, type Field, type Schema } from '../columns/schema.js';
import type { Frame } from '../frame/frame.js';
import { Estimator } from '../pipeline/estimator.js';
import { exampleColumns, labelField, noRowsError } from '../pipeline/examples.js';
import { requireFrame } from '../pipeline/frame-argument.js';
import { runFit } from '../pipeline/run-fit.js';
import { overridden, standingFor, type Overrides } from '../pipeline/stage.js';
import { trainingFields } from '../pipeline/training-fields.js';
import { singlePass, type Fit } from '../runner/fit.js';
import { scoreFields } from './classification-model.js';
import { largestClass } from './classifier.js';
import {
  OneVsRestModel,
  oneVsRestParams,
  type BinaryClassifier,
  type BinaryModel,
} from './one-vs-rest-model.js';

/** However few the rows, a label that is not indexed may number this many classes. */
const PLAUSIBLE_CLASSES = 100;

function countClasses(rows: number, largest: number, { name, categories }: Field): number {
  if (rows === 0) throw noRowsError();
  if (largest < (categories?.length ?? Math.max(rows, PLAUSIBLE_CLASSES)))
    return categories?.length ?? largest + 1;
  const bound = categories ? `${categories.length} categories` : `${rows} rows`;
  throw new InputError(
    `column ${quote(name)} holds class ${largest}, but has only ${bound}. Index it with StringIndexer.`,
  );
}

/** Makes a classifier of two classes into one of many: the class whose model is surest wins. */
export class OneVsRest extends Estimator<typeof oneVsRestParams, OneVsRestModel> {
  static readonly definition = {
    type: 'OneVsRest',
    params: oneVsRestParams,
    nested: ['classifier'],
    model: OneVsRestModel,
  };

  transformSchema(schema: Schema): Schema {
    return within(this.type, () => {
      exampleColumns(schema, this.params);
      const { classifier, inputs } = this.binaryProblem(schema);
      classifier.transformSchema(inputs);
      return withFields(schema, scoreFields(this.params));
    });
  }

  /** @internal Counts the classes. */
  passes(schema: Schema): Fit<number> {
    const label = labelField(schema, this.params);
    return singlePass({
      columns: [label.name],
      map: ({ rows, columns }) => ({ rows, largest: largestClass(asNumbers(columns[0]), label.name) }),
      merge: (left, right) => ({
        rows: left.rows + right.rows,
        largest: Math.max(left.largest, right.largest),
      }),
      finish: ({ rows, largest }) => countClasses(rows, largest, label),
    });
  }

  async fit(frame: Frame, overrides?: Overrides<typeof oneVsRestParams>): Promise<OneVsRestModel> {
    if (overrides !== undefined) return overridden(this, overrides).fit(frame);
    requireFrame(frame, `${this.type}.fit`);
    this.transformSchema(frame.schema);
    const { classifier, inputs } = this.binaryProblem(frame.schema);
    const examples = frame.select(namesOf(inputs));
    const numClasses = await runFit(examples, this);
    const models: BinaryModel[] = [];
    for (let value = 0; value < numClasses; value++)
      models.push(
        await classifier.fit(examples.with({ op: 'indicate', column: this.params.labelCol, value })),
      );
    return standingFor(
      this,
      new OneVsRestModel({ ...this.params, models }, {}, { schema: trainingFields(frame, inputs) }),
    );
  }

  /** The classifier on our columns. It sees only those that it reads, so that its outputs can clash with none. */
  private binaryProblem(schema: Schema): { classifier: BinaryClassifier; inputs: Schema } {
    const { featuresCol, labelCol, weightCol } = this.params;
    const classifier = this.params.classifier.copy({
      featuresCol,
      labelCol,
      ...(weightCol && { weightCol }),
    });
    const read = ['featuresCol', 'labelCol', 'weightCol', 'validationIndicatorCol'].map((param): unknown =>
      Reflect.get(classifier.params, param),
    );
    return { classifier, inputs: schema.filter(({ name }) => read.includes(name)) };
  }
}
