/* Every param that Spark has for a stage is taken with Spark's default, or refused by name. See test/spark/record_params.py. */
import { describe, expect, test } from 'vitest';
import { STAGES } from '../../../../ml/catalogue/catalogue.js';
import { stageFromRecipe } from '../../../../ml/catalogue/from-recipe.js';
import recorded from '../../../fixtures/spark-params.json' with { type: 'json' };
import { exampleOf } from '../../../support/spark.js';

/** Only these may be taken and then have no effect. Each changes how Spark runs, or how near it gets to the exact result. */
const EXECUTION = [
  'aggregationDepth',
  'cacheNodeIds',
  'checkpointInterval',
  'intermediateStorageLevel',
  'KMeans.solver',
  'maxBlockSizeInMB',
  'maxMemoryInMB',
  'parallelism',
  'relativeError',
];

test.each([
  ['DecisionTreeClassifier', 'impurity', 'Entropy'],
  ['RandomForestRegressor', 'impurity', 'VARIANCE'],
  ['GBTClassifier', 'lossType', 'Logistic'],
  ['GBTRegressor', 'lossType', 'Absolute'],
  ['LogisticRegression', 'family', 'Multinomial'],
])('%s takes its %s in any case, as Spark does', (type, name, value) => {
  expect(stageFromRecipe({ type, [name]: value }).params[name]).toBe(value.toLowerCase());
  expect(() => stageFromRecipe({ type, [name]: `${value}s` })).toThrow(`${name} cannot be`);
});

describe.each(STAGES.map(({ definition }) => [definition.type, definition.params.shape]))(
  '%s',
  (type, shape) => {
    test("has Spark's params, and no others", () => {
      expect(Object.keys(shape).sort()).toEqual(Object.keys(recorded[type]).sort());
    });

    test("has Spark's defaults, and refuses by name what it does not support", () => {
      const { spec } = exampleOf(type);
      for (const [name, standard] of Object.entries(recorded[type])) {
        const param = shape[name];
        const description = param?.description ?? '';
        const ours = param?.safeParse(undefined).data;
        if (description.startsWith('Not supported')) {
          expect(() => stageFromRecipe({ ...spec, [name]: standard ?? 1 })).toThrow(
            `${name} is not supported`,
          );
        } else if (description.includes('has no effect')) {
          expect(EXECUTION.includes(name) || EXECUTION.includes(`${type}.${name}`), name).toBe(true);
          expect(param.safeParse(standard).success, name).toBe(true);
        } else if (standard === null) {
          // Spark's default seed is a hash of the class's name, and would draw other numbers here anyway.
          if (name !== 'seed') expect(ours, name).toBeUndefined();
        } else {
          expect(param?.safeParse(standard).success, name).toBe(true);
          expect(ours, name).toEqual(param.parse(standard));
        }
      }
    });
  },
);
