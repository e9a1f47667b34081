import { z } from 'zod';
import { InputError, within } from '../../../core/errors.js';
import { isWindowInput, markedWindow } from '../../columns/computed.js';
import { fieldOf, namesOf, NUMERIC, withFields, type Field, type Schema } from '../../columns/schema.js';
import { Model } from '../../pipeline/model.js';
import { expressionStep } from '../../plan/expression-steps.js';
import { prefixedStep } from '../../plan/prefixed-step.js';
import type { ColumnStep } from '../../plan/step.js';
import { InputReader } from '../../scoring/input-reader.js';
import type { WindowFeature } from '../../windows/definition.js';
import { columnsReadBy, windowInputs } from '../../windows/inputs.js';
import { featureDefinition, featurePlace, inRunningOrder, type FeatureDefinition } from './definitions.js';
import { lookupStep } from './lookup-step.js';
import { lookupTable, type LookupTable } from './lookup-table.js';

const params = z.strictObject({
  features: z.array(featureDefinition).describe('Each comes after those that it uses.'),
});

const fitted = z.object({ tables: z.array(lookupTable) });

function featureStep(schema: Schema, feature: FeatureDefinition, tables: readonly LookupTable[]): ColumnStep {
  switch (feature.kind) {
    case 'expression':
      return expressionStep(schema, feature.name, feature.text);
    case 'lookup': {
      const table = tables.at(feature.table);
      if (!table) throw new InputError('its table is missing.');
      return lookupStep(schema, feature, table);
    }
    case 'window':
      // Whoever has the history has filled the column.
      return {
        inputs: [feature.name],
        outputs: [windowInputs(schema, feature).field],
        run: ([column]) => [column],
      };
  }
}

function featureSteps(
  columns: Schema,
  features: readonly FeatureDefinition[],
  tables: readonly LookupTable[],
): ColumnStep[] {
  let schema = columns;
  return features.map((feature) => {
    const place = featurePlace(feature.name);
    const step = within(place, () => featureStep(schema, feature, tables));
    schema = withFields(schema, step.outputs);
    return prefixedStep(step, { fail: `${place}: ` });
  });
}

const isHeldAlike = (left: Field, right: Field): boolean =>
  left.timeUnit === right.timeUnit &&
  (left.type === right.type || (NUMERIC.includes(left.type) && NUMERIC.includes(right.type)));

/** The step, taking columns of the `given` types, which it first reads as a scorer would. */
function reading(step: ColumnStep, given: Schema, fitted: Schema): ColumnStep {
  // An expression takes a list of any length, as a vector or as JSON.
  const trained = fitted.map((field, i) =>
    field.type === 'vector' && ['vector', 'string'].includes(given[i].type) ? given[i] : field,
  );
  if (trained.every((field, i) => isHeldAlike(field, given[i]))) return step;
  const reader = new InputReader(trained, { convertsUnits: true }, new Map());
  return {
    ...step,
    run: (inputs, rows) => step.run(reader.fromColumns(given, inputs, rows.fail, rows.warn), rows),
  };
}

/**
 * A recipe's `features`, with its lookups' tables. Training puts it first in the model. Each feature keeps the types
 * that it was trained with, whatever types a later frame's reader found.
 */
export class DerivedFeatures extends Model<typeof params, z.infer<typeof fitted>> {
  static readonly definition = { type: 'DerivedFeatures', params, fitted };

  #trainedSteps?: readonly ColumnStep[];

  /** @internal Checks the features against the columns, and puts them in order. */
  static over(columns: Schema, given: readonly FeatureDefinition[], tables: LookupTable[]): DerivedFeatures {
    const features = inRunningOrder(given, namesOf(columns));
    const steps = featureSteps(columns, features, tables);
    const fields = steps.flatMap(({ outputs }) => outputs);
    const read = new Set([
      ...steps.flatMap(({ inputs }) => inputs),
      ...features.flatMap((each) =>
        each.kind === 'window' ? columnsReadBy([...columns, ...fields], each) : [],
      ),
    ]);
    const windows = fields.filter((_, place) => features[place].kind === 'window').map(markedWindow);
    // A note is about the training file, and would mislead in the error for a served row.
    const schema = columns.filter(({ name }) => read.has(name)).map(({ note, ...field }) => field);
    return new DerivedFeatures({ features }, { tables }, { schema: [...schema, ...windows] });
  }

  /** Each comes after those that it uses. */
  get features(): readonly FeatureDefinition[] {
    return this.params.features;
  }

  /** @internal */
  get windows(): WindowFeature[] {
    return this.features.filter((feature) => feature.kind === 'window');
  }

  /** @internal The windows' columns, which the stage takes as inputs. */
  get windowFields(): Schema {
    return this.training.schema.filter(isWindowInput);
  }

  /** @internal A lookup names its table by its place here. */
  get tables(): readonly LookupTable[] {
    return this.fitted.tables;
  }

  /** @internal One for each feature, in their order, over the columns as training had them. */
  get trainedSteps(): readonly ColumnStep[] {
    return (this.#trainedSteps ??= featureSteps(
      this.training.schema.filter((field) => !isWindowInput(field)),
      this.features,
      this.tables,
    ));
  }

  /** @internal The features' columns, in their order. */
  get fields(): Schema {
    return this.trainedSteps.flatMap(({ outputs }) => outputs);
  }

  protected steps(schema: Schema): ColumnStep[] {
    const added = this.fields.filter((_, place) => this.features[place].kind !== 'window');
    const [given, trained] = [schema, this.training.schema].map((columns) => withFields(columns, added));
    return this.trainedSteps.map((step) => {
      const fieldsIn = (fields: Schema): Schema => step.inputs.map((name) => fieldOf(fields, name));
      return reading(step, fieldsIn(given), fieldsIn(trained));
    });
  }

  /** @internal An error about a row names its feature, which says more than the stage's type. */
  override plan(schema: Schema): ColumnStep[] {
    return within(this.type, () => this.steps(schema));
  }
}
