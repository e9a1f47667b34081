import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { exportSpark } from '../../../formats/spark/export.js';
import { typeRead } from '../../../formats/spark/inputs.js';
import { SPARK_CLASSES } from '../../../formats/spark/stages.js';
import { decodeTable } from '../../../formats/spark/tables.js';
import { defineTransformer, Frame, loadModel, loadPipeline, Pipeline, saveModel } from '../../../index.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { STAGES } from '../../../ml/catalogue/catalogue.js';
import { stageFromRecipe } from '../../../ml/catalogue/from-recipe.js';
import * as serve from '../../../serve.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import {
  expectScoresOf,
  rowsToScore,
  savedCases,
  savedFiles,
  savedFolder,
} from '../../support/spark-models.js';
import { exampleOf, pipelineOf, rowsOf } from '../../support/spark.js';

/** PySpark does not save a OneVsRestModel's rawPredictionCol, so the saved model has the default. */
const sparkRows = (folder) =>
  JSON.parse(readFileSync(join(folder, 'scored.json'), 'utf8').replaceAll('versusRaw', 'rawPrediction'));
const load = (files, options?) => loadModel(join(temporaryFolder(files), 'model'), options);
const run = (cwd, ...args) => millrace(args, { cwd });
const pathOf = (files, stage, part) =>
  Object.keys(files).find((path) => new RegExp(`^model/.*${stage}[^/]*/${part}/part-`).test(path));

function editMetadata(files, stage, edit) {
  const path = pathOf(files, stage, 'metadata');
  const metadata = JSON.parse(Buffer.from(files[path]).toString());
  edit(metadata);
  files[path] = JSON.stringify(metadata);
}

/** Writes a stage's rows again, with Spark's own schema less any column named `without`. */
async function editData(files, stage, edit, without?) {
  const path = pathOf(files, stage, 'data');
  const rows = await decodeTable(files[path]);
  edit(rows);
  const schema = parquetMetadata(files[path].slice().buffer).schema.filter(({ name }) => name !== without);
  if (without) schema[0].num_children--;
  const names = Object.keys(rows[0]).filter((name) => name !== without);
  const columnData = names.map((name) => ({ name, data: rows.map((row) => row[name]) }));
  files[path] = new Uint8Array(parquetWriteBuffer({ schema, columnData }));
}

describe.each([3, 4])('what Spark %i saved', (major) => {
  it.each(Object.keys(savedCases))('%s scores as it did in Spark, also once saved here', async (name) => {
    const folder = savedFolder(name, major);
    const model = await loadModel(join(folder, 'model'));
    await saveModel(model, join(folder, 'ours'));
    for (const each of [model, await serve.loadModel(join(folder, 'ours'))])
      await expectScoresOf(each, rowsToScore(savedCases[name]), sparkRows(folder));
  });

  it.each(['text', 'learners', 'split', 'churn'])('the unfitted %s can be fitted here', async (name) => {
    const pipeline = await loadPipeline(join(savedFolder(name, major), 'pipeline'));
    const { stages, data } = savedCases[name];
    expect(pipeline.stages).toMatchObject(
      stages.map(({ type, estimator, evaluator, classifier, ...params }) => ({ type, params })),
    );
    expect((await pipeline.fit(Frame.fromRows(rowsOf(data)))).stages).toHaveLength(stages.length);
  });

  it('a search keeps its settings and their metrics', async () => {
    const model = await load(savedFiles('tuned', major));
    expect(model.params.estimatorParamMaps).toEqual(savedCases.tuned.stages[0].estimatorParamMaps);
    expect(model.avgMetrics).toHaveLength(2);
  });
});

describe("Spark's folders", () => {
  it('are covered for every stage', () => {
    const known = SPARK_CLASSES.map(({ stageClass }) => stageClass);
    expect(STAGES.filter((stage) => !known.includes(stage))).toEqual([]);
    const types = STAGES.map(({ definition }) => definition.type).filter(
      (type) => !type.endsWith('Evaluator'),
    );
    expect(types.filter((type) => !JSON.stringify(savedCases).includes(`"${type}"`))).toEqual([]);
  });

  it('have a layout for every model', () => {
    const known = SPARK_CLASSES.map(({ stageClass }) => stageClass);
    const models = STAGES.flatMap(({ definition }) => definition.model ?? []);
    expect(models.filter((model) => !known.includes(model))).toEqual([]);
  });

  it.each(
    Object.entries({
      double: 'Binarizer Bucketizer Imputer IndexToString OneHotEncoder QuantileDiscretizer VectorAssembler',
      vector:
        'IDF KMeans MaxAbsScaler MinMaxScaler Normalizer PCA RobustScaler StandardScaler VectorIndexer VectorSlicer',
      strings: 'CountVectorizer HashingTF NGram StopWordsRemover',
      string: 'RegexTokenizer Tokenizer',
    }).flatMap(([reads, types]) => types.split(' ').map((type) => [type, reads])),
  )('name no types, so the input of %s is taken for %s', (type, reads) => {
    const form = SPARK_CLASSES.find(({ stageClass }) => stageClass.definition.type === type);
    const { params } = stageFromRecipe(exampleOf(type).spec);
    expect(typeRead({ form, params })).toBe(reads);
  });

  it('are not for millrace/serve', async () => {
    await expect(serve.loadModel(join(savedFolder('churn'), 'model'))).rejects.toThrow('no saved model');
  });

  it('get one message that lists all that is in the way', async () => {
    const files = savedFiles('text');
    editMetadata(files, 'NGram', (saved) => (saved.class = 'org.apache.spark.ml.feature.Word2VecModel'));
    editMetadata(files, 'StopWords', (saved) => (saved.class = 'com.example.Stemmer'));
    editMetadata(files, 'HashingTF', (saved) => (saved.sparkVersion = '2.4.8'));
    editMetadata(files, 'CountVectorizer', (saved) => (saved.sparkVersion = '5.0.0'));
    editMetadata(files, 'RegexTokenizer', (saved) => (saved.paramMap.novelty = 1));
    Reflect.deleteProperty(files, pathOf(files, 'IDF', 'data'));
    files[pathOf(files, 'NaiveBayes', 'data')] = 'PAR1';
    const cwd = temporaryFolder(files);
    const { code, stderr } = await run(cwd, 'import-spark', 'model', '--name', 'text');
    expect(code).toBe(2);
    for (const problem of [
      /Word2VecModel" is not supported/,
      /Stemmer" is not supported/,
      /HashingTF from before Spark 3.0/,
      /Spark "5.0.0"/,
      /"novelty" is not a known key/,
      /IDF\w+: data\/part-\* is missing/,
      /NaiveBayes\w+: data is not valid Parquet/,
    ])
      expect(stderr).toMatch(problem);
    expect(existsSync(join(cwd, '.millrace'))).toBe(false);
  });

  it('are refused if only their markers were copied', async () => {
    const markers = Object.entries(savedFiles('churn')).filter(([path]) => path.endsWith('_SUCCESS'));
    await expect(load(Object.fromEntries(markers))).rejects.toThrow('metadata/part-* is missing');
  });

  it('may hold trees without rawCount, as in Spark 2.4', async () => {
    const files = savedFiles('churn', 3);
    editMetadata(files, 'DecisionTree', (saved) => (saved.sparkVersion = '2.4.8'));
    await editData(files, 'DecisionTree', () => undefined, 'rawCount');
    await expectScoresOf(await load(files), rowsToScore(savedCases.churn), sparkRows(temporaryFolder(files)));
  });

  it.each([
    ['a cycle on the left', (root) => (root.leftChild = 0), 'node 0 leads to node 0'],
    ['a cycle on the right', (root) => (root.rightChild = 0), 'leads to node 0'],
    ['a child out of range', (root) => (root.rightChild = 999), 'leads to node 999'],
    ['a feature out of range', (root) => (root.split.featureIndex = 4), 'splits on feature 4'],
    [
      'a category out of range',
      (root) => Object.assign(root.split, { numCategories: 2, leftCategoriesOrThreshold: [2] }),
      'out of range',
    ],
  ])('are refused for a tree with %s', async (_, damage, message) => {
    const files = savedFiles('churn');
    await editData(files, 'DecisionTree', (nodes) => damage(nodes.find(({ id }) => id === 0)));
    await expect(load(files)).rejects.toThrow(message);
  });

  it('keep a saved default that is not ours', async () => {
    const files = savedFiles('churn');
    editMetadata(files, '1_StringIndexer', (saved) => (saved.defaultParamMap.handleInvalid = 'keep'));
    expect((await load(files)).stages[1].params.handleInvalid).toBe('keep');
  });

  it("take corrections to their inputs' types", async () => {
    const files = savedFiles('features');
    const row = { ...rowsOf()[0], gappy: null };
    const { filled } = (await load(files)).predict(row);
    expect(filled).not.toBe(Math.trunc(filled));
    expect((await load(files, { inputTypes: { gappy: 'int' } })).predict(row).filled).toBe(
      Math.trunc(filled),
    );
    await expect(load(files, { inputTypes: { gapy: 'int' } })).rejects.toThrow('Did you mean "gappy"?');
  });
});

describe('millrace import-spark', () => {
  it("goes live only if it agrees with Spark's predictions", async () => {
    const cwd = savedFolder('churn');
    const rows = sparkRows(cwd).map((row) => ({ ...row, probability: { type: 1, values: row.probability } }));
    const write = (name) => writeFileSync(join(cwd, name), rows.map((row) => JSON.stringify(row)).join('\n'));
    write('right.jsonl');
    rows[6].probability.values[0] += 1e-8;
    write('wrong.jsonl');
    const importing = (file) =>
      run(cwd, 'import-spark', 'model', '--name', 'churn', '--json', '--verify', file);

    expect(await importing('wrong.jsonl')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/1 of 20 rows.*row 7: "probability"/),
    });
    expect(JSON.parse((await importing('scored.parquet')).stdout)).toMatchObject({
      version: 1,
      live: true,
      verified: { rows: 20, columns: ['rawPrediction', 'probability', 'prediction'] },
      inputs: ['city', 'binary', 'x1', 'x2'].map((name) => ({ name })),
    });
    await run(cwd, 'models', 'pin', 'churn');
    expect(JSON.parse((await importing('right.jsonl')).stdout)).toMatchObject({ version: 2, live: false });
  });

  it.each([
    ['nowhere', 'churn', 'it is not a folder with files in it'],
    ['scored/part-0.json', 'churn', 'it is not a folder with files in it'],
    ['scored', 'churn', 'it has no "metadata" folder'],
    ['partial', 'churn', 'Copy the whole folder'],
    ['nowhere', '../churn', '--name'],
  ])('says what is wrong with %s as %s', async (path, name, message) => {
    const cwd = temporaryFolder({ 'scored/part-0.json': '{}', 'partial/data/_SUCCESS': '' });
    expect(await run(cwd, 'import-spark', path, '--name', name)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it('gives an unfitted pipeline as a recipe that trains', async () => {
    const cwd = savedFolder('churn');
    writeFileSync(
      join(cwd, 'recipe.json'),
      (await run(cwd, 'import-spark', 'pipeline', '--name', 'churn')).stdout,
    );
    writeFileSync(join(cwd, 'rows.json'), JSON.stringify(rowsOf()));
    expect(await run(cwd, 'train', 'recipe.json', '--data', 'rows.json')).toMatchObject({ code: 0 });
  });
});

describe('millrace export-spark', () => {
  it.each(['features', 'text', 'learners'])('gives back the %s that Spark saved', async (name) => {
    const folder = savedFolder(name);
    await exportSpark(await loadModel(join(folder, 'model')), await openStore(join(folder, 'again')));
    await expectScoresOf(
      await loadModel(join(folder, 'again')),
      rowsToScore(savedCases[name]),
      sparkRows(folder),
    );
  });

  it('says what the clean step did, and writes over nothing', async () => {
    const recipe = { name: 'churn', clean: { fillna: { x1: 0 } }, stages: savedCases.churn.stages };
    const cwd = temporaryFolder({
      'recipe.json': JSON.stringify(recipe),
      'rows.json': JSON.stringify(rowsOf()),
    });
    await run(cwd, 'train', 'recipe.json', '--data', 'rows.json');
    expect(await run(cwd, 'export-spark', 'churn', 'out')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('fill the gaps of "x1" with 0'),
    });
    expect(await run(cwd, 'export-spark', 'churn', 'out')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is not empty'),
    });
  });

  it('says which types Spark needs', async () => {
    const stages = [
      { type: 'StringIndexer', inputCols: ['flag', 'count', 'city'], outputCols: ['a', 'b', 'c'] },
    ];
    const model = await pipelineOf(stages).fit(Frame.fromRows(rowsOf()));
    expect(await exportSpark(model, await openStore(temporaryFolder()))).toEqual([
      'In Spark, give "flag" to StringIndexerModel as a string.',
      'In Spark, give "count" to StringIndexerModel as an integer.',
    ]);
  });

  it('lists each stage that has no Spark form, and writes nothing', async () => {
    const Doubler = defineTransformer({
      type: 'Doubler',
      input: 'double',
      output: 'double',
      transform: (x) => 2 * x,
    });
    const { stages } = pipelineOf([
      { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' },
      { type: 'NaiveBayes', modelType: 'complement' },
    ]);
    const rows = [1, 2].map((label) => ({ x: label, label }));
    const model = await new Pipeline({
      stages: [new Doubler({ inputCol: 'x', outputCol: 'twice' }), ...stages],
    }).fit(Frame.fromRows(rows));
    const folder = join(temporaryFolder(), 'out');
    await expect(exportSpark(model, await openStore(folder))).rejects.toThrow(
      /Doubler: it has no Spark form.*\n.*NaiveBayesModel: class 0 had no rows/,
    );
    expect(existsSync(folder)).toBe(false);
  });
});
