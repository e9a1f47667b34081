/* What must hold for every registered stage, and for custom ones. Each is tried on the first Spark case that ends with it. */
import { deserialize, serialize } from 'node:v8';
import { describe, expect, test } from 'vitest';
import * as millrace from '../../../../index.js';
import { STAGES } from '../../../../ml/catalogue/catalogue.js';
import { decodeStage, encodeStage, fingerprint } from '../../../../ml/catalogue/encoding.js';
import { stageFromRecipe } from '../../../../ml/catalogue/from-recipe.js';
import { passNamed } from '../../../../ml/runner/fit.js';
import { customExamples } from '../../../support/custom-examples.js';
import { partitioned } from '../../../support/frames.js';
import { exampleOf, pipelineOf } from '../../../support/spark.js';

const { Estimator, Evaluator, Frame, InputError, Model, Pipeline } = millrace;

const throughJson = (stage) => decodeStage(JSON.parse(JSON.stringify(encodeStage(stage))));

/** Each object in a saved stage, and its owner's type. A grid, and a custom stage's numbers, keep any key. */
function objectsIn(json, owner) {
  if (typeof json !== 'object' || json === null) return [];
  if (Array.isArray(json)) return json.flatMap((item) => objectsIn(item, owner));
  const type = 'params' in json && 'type' in json ? json.type : owner;
  const within = Object.entries(json).filter(
    ([key]) => key !== 'estimatorParamMaps' && !(json.custom && key === 'fitted'),
  );
  return [{ object: json, type }, ...within.flatMap(([, value]) => objectsIn(value, type))];
}

const withStage = (stage) => new Pipeline({ stages: [stage] });

function once(make) {
  let made;
  return () => (made ??= make());
}

const zeroOf = ({ type, size }) =>
  ({ vector: { size, indices: [], values: [] }, string: '0', strings: [], boolean: false })[type] ?? 0;

/** The frame with `value` in every other row of a column. The column keeps its categories and slots. */
async function withEveryOther(frame, field, value) {
  const rows = (await frame.collect()).map((row, i) => (i % 2 ? { ...row, [field.name]: value } : row));
  const { source } = partitioned(rows, 1);
  return Frame.of({ ...source, schema: frame.schema });
}

/** Runs passes as Temporal's workers do at worst: each part starts from nothing, and all state crosses as bytes. */
function spreading(run) {
  const crossed = (value) => deserialize(serialize(value));
  const part = async ({ pass, input }, range) => {
    const shard = await run.openShard(range);
    return crossed(await shard.run(pass, crossed(input)).finally(() => shard.close()));
  };
  const end = run.frame.source.partitionCount;
  return run.loop(async (state) => [
    ...(await part(state, { first: 3, end })),
    ...(await part(state, { first: 0, end: 3 })),
  ]);
}

/** All that a stage adds to a frame. */
async function resultOf(stage, frame) {
  if (stage instanceof Evaluator) return { metric: await stage.evaluate(frame) };
  const model = await withStage(stage).fit(frame);
  return {
    fingerprint: fingerprint(model),
    rows: await model.transform(frame).drop(frame.columns).collect(),
  };
}

test('every stage is exported, with its model', () => {
  for (const stageClass of STAGES.flatMap((stage) => [stage, stage.definition.model ?? stage]))
    expect(millrace[stageClass.definition.type], stageClass.definition.type).toBe(stageClass);
});

const examples = [...STAGES.map(({ definition }) => exampleOf(definition.type)), ...customExamples];

describe.each(examples.map((example) => [example.spec.type, example]))(
  '%s',
  (_type, { spec, before, rows }) => {
    const stage = stageFromRecipe(spec);
    const { shape } = stage.constructor.definition.params;
    const source = partitioned(rows).withExecution({ threads: 1, onWarning: () => undefined });
    const preparing = once(() => pipelineOf(before).fit(source));
    const prepare = async (execution = {}) => (await preparing()).transform(source.withExecution(execution));
    const expected = once(async () => resultOf(stage, await prepare()));

    test.each([
      ['on two threads', { threads: 2 }],
      ['on three threads', { threads: 3 }],
      ['with nothing kept between passes', { memory: 0 }],
      ['spread over workers', { runner: spreading }],
    ])('gives the same bits %s as inline', async (_where, execution) => {
      expect(await resultOf(stage, await prepare(execution))).toEqual(await expected());
    });

    test('gives the same bits when its state is copied between passes', async () => {
      const copying = stageFromRecipe(spec);
      for (const task of [copying, ...(copying.params.stages ?? [])].filter(
        (candidate) => candidate.passes,
      )) {
        const passes = task.passes.bind(task);
        task.passes = (schema) => {
          const fit = passes(schema);
          const copied = ({ name }) => {
            const pass = passNamed(passes(schema), name);
            return {
              ...passNamed(fit, name),
              step: (...state) => structuredClone(pass.step(...structuredClone(state))),
            };
          };
          return { ...fit, passes: fit.passes.map(copied) };
        };
      }
      expect(await resultOf(copying, await prepare())).toEqual(await expected());
    });

    test('is the same stage after saving and loading', async () => {
      expect(throughJson(stage).params).toEqual(stage.params);
      expect(await resultOf(throughJson(stage), await prepare())).toEqual(await expected());
    });

    test('gives an empty result or a clear error for no rows', async () => {
      const outcome = await resultOf(stage, (await prepare()).sample(0, 1)).catch((error) => error);
      if (stage instanceof Estimator || stage instanceof Evaluator) {
        expect(outcome).toBeInstanceOf(InputError);
        expect(outcome.message).toMatch(/no rows/);
      } else expect(outcome.rows).toEqual([]);
    });

    test('names a column that is not there, before it reads data', async () => {
      const unreadable = Frame.of({
        schema: [{ name: '?', type: 'int' }],
        partitionCount: 1,
        load: expect.unreachable,
      });
      await expect(resultOf(stage, unreadable)).rejects.toThrow(/there is no column "/);
    });

    test('explains every param, and refuses an unknown one or a wrong value by name', () => {
      for (const name of Object.keys(shape)) {
        expect(stage.explainParam(name)).toMatch(/^\w+: .+\. \((default|current|undefined)/);
        for (const wrong of [{ wrong: true }, null])
          expect(() => stageFromRecipe({ ...spec, [name]: wrong })).toThrow(name);
        expect(() => stageFromRecipe({ ...spec, [`${name}_`]: 1 })).toThrow(`Did you mean "${name}"?`);
      }
    });

    test('can be copied, and heeds overrides wherever it takes a frame', async () => {
      expect(stage.copy()).not.toBe(stage);
      expect(stage.copy().extractParamMap()).toEqual(stage.params);
      const action = ['fit', 'transform', 'evaluate'].find((name) => name in stage);
      const frame = await prepare();
      await expect(async () => stage[action](frame, { stray: 1 })).rejects.toThrow(
        '"stray" is not a known key',
      );
    });

    if (stage instanceof Evaluator) {
      test('refuses a missing value by its column', async () => {
        const frame = await prepare();
        for (const name of stage.passes(frame.schema).columns) {
          const gaps = await withEveryOther(frame, { name }, null);
          await expect(stage.evaluate(gaps)).rejects.toThrow(`"${name}" has a missing value`);
        }
      });
      return;
    }

    const fitted = once(async () => withStage(stage).fit(await prepare()));

    test('gives a model that scores the same bits once it is saved and loaded, or copied', async () => {
      const [frame, model] = [await prepare(), await fitted()];
      const { rows: scored } = await expected();
      for (const again of [throughJson(model), model.copy(stage.override({}))]) {
        expect(again).toBeInstanceOf(Model);
        expect(fingerprint(again)).toBe(fingerprint(model));
        expect(await again.transform(frame).drop(frame.columns).collect()).toEqual(scored);
      }
    });

    test('gives a model that is refused, by name, if any part of it has a field that is not known', async () => {
      const saved = encodeStage(await fitted());
      for (const { object, type } of objectsIn(saved)) {
        object.novelty = 1;
        expect(() => decodeStage(saved)).toThrow(new RegExp(`${type}.*novelty`));
        delete object.novelty;
      }
    });

    test('gives a model that takes no rows', async () => {
      const model = await fitted();
      expect(await model.transform((await prepare()).sample(0, 1)).collect()).toEqual([]);
      expect(model.scorer.scoreRows([])).toEqual([]);
    });

    test('scores an event as it scores a batch', async () => {
      const model = await fitted();
      const batch = await model.transform(await prepare()).collect(60);
      expect(batch.length).toBeGreaterThan(0);
      for (const row of batch) {
        const event = Object.fromEntries(model.inputSchema.map(({ name }) => [name, row[name]]));
        const { predictedLabel, probabilityByLabel, ...prediction } = model.predict(event);
        expect(Object.keys(prediction)).not.toEqual([]);
        expect(row).toMatchObject(prediction);
      }
    });

    test('never takes a missing value for zero in a fit', async () => {
      const frame = await prepare();
      for (const field of (await fitted()).saved.training.schema) {
        const outcomeOf = async (value) =>
          resultOf(stage, await withEveryOther(frame, field, value)).catch((error) => error);
        const outcome = await outcomeOf(null);
        if (outcome instanceof Error) {
          expect(outcome).toBeInstanceOf(InputError);
          expect(outcome.message).toContain(`"${field.name}"`);
        } else expect(outcome).not.toEqual(await outcomeOf(zeroOf(field)));
      }
    });

    test('never takes a missing value for zero in an event', async () => {
      const model = await fitted();
      const [row] = await (await prepare()).dropna(model.inputSchema.map(({ name }) => name)).collect(1);
      for (const field of model.inputSchema) {
        const [forNull, forZero] = model.scorer.scoreRows(
          [null, zeroOf(field)].map((value) => ({ ...row, [field.name]: value })),
        );
        if (forNull.error) expect(forNull.error).toContain(`"${field.name}"`);
        else if (field.type !== 'string') expect(forNull).not.toEqual(forZero);
      }
    });

    test('knows its output columns before the fit', async () => {
      const frame = await prepare();
      const namesAndTypes = (schema) => schema.map((field) => [field.name, field.type]);
      expect(namesAndTypes(stage.transformSchema(frame.schema))).toEqual(
        namesAndTypes((await fitted()).transform(frame).schema),
      );
    });
  },
);
