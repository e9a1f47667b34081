import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { Frame, LinearRegression, Pipeline, read, VectorAssembler, write } from '../../../../index.js';
import { sqlTypeOf } from '../../../../ml/columns/sql-fields.js';
import { sqlTypeName } from '../../../../ml/columns/sql-type.js';
import { withFeaturesFirst } from '../../../../ml/feature/derived/in-pipeline.js';
import { withPaths } from '../../../../ml/plan/paths.js';
import { parseRowJson } from '../../../../ml/spelling/row-json.js';
import { featuredRows } from '../../../../recipe/featured-rows.js';
import { lookupSourceKey, lookupTablesOf } from '../../../../recipe/features.js';
import { parseRecipeForPreview } from '../../../../recipe/recipe.js';
import { answerOf, difference } from '../../../support/expressions.js';
import { temporaryFolder } from '../../../support/folder.js';
import { readText } from '../../../support/reading.js';

const FIXTURES = fileURLToPath(new URL('../../../fixtures/spark-column-types/', import.meta.url));
const REFUSED = '!! ';
const LONG = '1500000000000000001';

const rowsIn = (format) => read(join(FIXTURES, `rows.${format}`));
const typesOf = ({ schema }) => schema.map((field) => `${field.type} ${sqlTypeName(sqlTypeOf(field))}`);

describe('a column has the type that Spark reads it with', () => {
  test.for([
    ['jsonl', 'jsonl'],
    ['csv', 'csv'],
    ['parquet', 'parquet'],
    ['arrow', 'parquet'],
  ])('from %s', async ([format, recorded]) => {
    const frame = await rowsIn(format);
    const answers = JSON.parse(readFileSync(join(FIXTURES, `${recorded}.json`), 'utf8'));
    const lines = readFileSync(
      new URL(`../../../spark/column-types/${recorded}.txt`, import.meta.url),
      'utf8',
    )
      .split('\n')
      .filter((line) => line && !line.startsWith('#'));
    expect(Object.keys(answers)).toEqual(lines);
    const differences = [];
    for (const line of lines) {
      const [last, first] = line.replace(REFUSED, '').split(' => ').reverse();
      const ours = await answerOf(first ? frame.withColumn('j', first) : frame, last);
      const found = difference(
        ours,
        line.startsWith(REFUSED) ? { error: 'it must be refused' } : answers[line],
      );
      if (found) differences.push(`${line}  ==>  ${found}`);
    }
    expect(differences).toEqual([]);
  });

  test('as a path too', async () => {
    const frame = await rowsIn('parquet');
    const leaves = frame.with(withPaths(frame.schema, ['item.id', 'item.price', 'ids[0]']));
    expect(typesOf(leaves).slice(-3)).toEqual([
      'string wide bigint',
      'double decimal(10,2)',
      'string wide bigint',
    ]);
    expect((await answerOf(leaves, 'item.id % 10 + ids[0] % 10')).values).toEqual([5, 2, null]);
  });

  test('over many files', async () => {
    const folder = temporaryFolder({
      'a.csv': 'id,day,late\n1,2011-01-01,2011-01-01\n',
      'b.csv': `id,day,late\n${LONG},2011-01-02,2011-01-02 08:00\n`,
    });
    expect(typesOf(await read(folder))).toEqual([
      'string wide bigint',
      'timestamp date',
      'timestamp timestamp',
    ]);
  });

  test('but not if a late value rules it out, or its type is given', async () => {
    const text = `id,code,day\n${`${LONG},${LONG},2011-01-01\n`.repeat(5000)}${LONG},007,2011-01-01 00:00:01\n`;
    expect(typesOf(await readText(text))).toEqual([
      'string wide bigint',
      'string string',
      'timestamp timestamp',
    ]);
    const columnTypes = { id: 'string', day: 'timestamp' };
    expect(typesOf(await readText(`id,day\n${LONG},2011-01-01\n`, { columnTypes }))).toEqual([
      'string string',
      'timestamp timestamp',
    ]);
  });
});

test.for(['parquet', 'arrow'])('the %s that we write keeps those types', async (format) => {
  for (const source of ['jsonl', 'parquet']) {
    const frame = await rowsIn(source);
    const path = join(temporaryFolder({}), `copy.${format}`);
    await write(frame, path);
    const copy = await read(path);
    expect(typesOf(copy)).toEqual(typesOf(frame));
    expect(await copy.collect()).toEqual(await frame.collect());
  }
});

const stagesOver = (inputCols, labelCol) => [
  new VectorAssembler({ inputCols, outputCol: 'features', handleInvalid: 'skip' }),
  new LinearRegression({ labelCol }),
];

test('a model with no expression keeps no type that only one could tell', async () => {
  const frame = (await rowsIn('parquet')).dropna();
  const model = await new Pipeline({ stages: stagesOver(['i32', 'f32', 'sizes'], 'price') }).fit(frame);
  const models = [model, ...model.stages.slice(1), model.withPreparation(frame.schema, [])];
  expect(models.flatMap(({ saved }) => saved.training.schema).filter(({ sqlType }) => sqlType)).toEqual([]);
});

/** A model of the feature, and a function from an event's JSON to the feature's value or the row's error. */
async function servedFeature(source, f, table?) {
  const frame = source.withColumn('one', '1');
  const recipe = parseRecipeForPreview({ name: 'm', features: { f, x: 'length(string(f))' } }, 'r.yaml');
  const tables = new Map(lookupTablesOf(recipe).map((each) => [lookupSourceKey(each), { frame: table }]));
  const featured = await featuredRows(frame, recipe, tables);
  const fitted = await new Pipeline({ stages: stagesOver(['x'], 'one') }).fit(featured.frame);
  const model = withFeaturesFirst(fitted, featured.features, frame.schema).withPreparation(frame.schema, []);
  expect(await model.transform(frame).count()).toBeGreaterThan(0);
  const scorer = model.scorerShowing({ kept: ['f'] });
  return (json) => {
    const [outcome] = scorer.scoreRows([parseRowJson(json)]);
    return outcome.error ?? outcome.kept.f;
  };
}

describe("an event is read by training's types", () => {
  test.for([
    ['jsonl', 'id % 10', `{"id":${LONG}}`, 1],
    ['jsonl', 'id % 10', '{"id":17}', 7],
    ['jsonl', 'array_max(all) % 10', '{"all":[17]}', 7],
    ['jsonl', "array_join(pair, '-')", '{"pair":[1,2,3]}', '1-2-3'],
    ['jsonl', 'size(pair)', '{"pair":[]}', 0],
    ['jsonl', 'array_max(pair)', '{"pair":{"size":3,"indices":[1],"values":[4]}}', 4],
    ['parquet', "array_join(weights, '-')", '{"weights":[0.1]}', '0.1'],
    ['parquet', 'double(f32)', '{"f32":0.1}', Math.fround(0.1)],
    ['parquet', 'string(price)', '{"price":1.005}', '1.01'],
    ['csv', 'right(day, 2)', '{"day":"2020-03-04T00:00:00Z"}', '04'],
  ])('%s: %s of %s', async ([format, feature, event, value]) => {
    expect((await servedFeature(await rowsIn(format), feature))(event)).toBe(value);
  });

  test.for([
    ['jsonl', 'n % 10', `{"n":${LONG}}`, 'too long to be held exactly'],
    ['jsonl', 'array_max(pair)', `{"pair":[${LONG}]}`, 'too long to be held exactly'],
    ['jsonl', 'id % 10', '{"id":"abc"}', '"abc" is no wide bigint'],
    ['parquet', 'hash(i32)', '{"i32":3000000000}', 'is no int'],
    ['parquet', 'string(price)', '{"price":1e9}', 'is no decimal(10,2)'],
    ['csv', 'hour(day)', '{"day":"2020-03-04 08:00"}', 'has a time of day'],
  ])('%s: %s fails for %s', async ([format, feature, event, message]) => {
    expect((await servedFeature(await rowsIn(format), feature))(event)).toContain(message);
  });

  test('a lookup tells long ids apart, and takes no rounded one', async () => {
    const table = await readText(`id,kind\n${LONG},a\n1500000000000000002,b\n12,c\n`);
    const lookup = { lookup: 'kinds.csv', by: 'id', take: 'kind' };
    expect((await servedFeature(await rowsIn('jsonl'), lookup, table))('{"id":1500000000000000002}')).toBe(
      'b',
    );
    const ofSmallIds = await servedFeature(Frame.fromRows([{ id: 12 }]), lookup, table);
    expect(ofSmallIds(`{"id":${LONG}}`)).toContain('too long to be held exactly');
  });
});
