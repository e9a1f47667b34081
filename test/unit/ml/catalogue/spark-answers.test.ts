import { expect, test } from 'vitest';
import { Frame } from '../../../../index.js';
import { stageFromRecipe } from '../../../../ml/catalogue/from-recipe.js';
import { partitioned, valuesOf } from '../../../support/frames.js';
import { expectClose, pipelineOf, rowsOf, sparkCases } from '../../../support/spark.js';

test.each(sparkCases.map((given) => [given.name, given]))('%s', async (_name, given) => {
  const { data, score, stages, evaluate, tolerance, because, spark } = given;
  expect(Boolean(because), 'a tolerance of its own needs a reason').toBe(tolerance !== undefined);
  const frame = partitioned(rowsOf(data), given.partitions ?? 3).withExecution({ threads: 1 });
  const model = await pipelineOf(stages).fit(frame);
  const scored = model.transform(score ? Frame.fromRows(rowsOf(score)) : frame);

  expect(await scored.count()).toBe(spark.rows);
  for (const name of given.columns ?? []) {
    const expected = spark.columns[name];
    expectClose((await valuesOf(scored, name)).slice(0, expected.length), expected, tolerance, name);
  }
  for (const path of given.attributes ?? []) {
    const value = path.split('.').reduce((owner, key) => owner[key], model.stages.at(-1));
    expectClose(value, spark.attributes[path], tolerance, path);
  }
  expectClose(
    await Promise.all(evaluate.map((entry) => stageFromRecipe(entry).evaluate(scored))),
    spark.metrics,
    tolerance,
    'metrics',
  );
});
