import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  loadModel,
  MinMaxScaler,
  MinMaxScalerModel,
  Pipeline,
  saveModel,
  VectorAssembler,
} from '../../../index.js';
import { listing } from '../../../store/documents.js';
import { root, startNode } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { frameOf, partitioned } from '../../support/frames.js';
import { pipelineOf, rowsOf } from '../../support/spark.js';

const scaler = (...vectors) => new MinMaxScaler({ inputCol: 'v', outputCol: 'w' }).fit(frameOf('v', vectors));

async function savedScaler() {
  const folder = temporaryFolder();
  await saveModel(await scaler([0], [2]), folder);
  const data = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('model-')),
  );
  const editManifest = (changes) => {
    const path = join(folder, 'manifest.json');
    writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...changes }));
  };
  return { folder, data, editManifest };
}

test('a new process that loads only millrace/serve gives the same bits, with no heavy dependency', async () => {
  const model = await pipelineOf([
    { type: 'StringIndexer', inputCol: 'colour', outputCol: 'label' },
    { type: 'VectorAssembler', inputCols: ['x1', 'x2', 'x3'], outputCol: 'features' },
    { type: 'LogisticRegression' },
  ]).fit(partitioned(rowsOf(), 1));
  const folder = temporaryFolder();
  await saveModel(model, folder);
  const events = rowsOf().slice(0, 20);
  const script = `
    import { createRequire } from 'node:module';
    import { loadModel } from 'millrace/serve';
    const model = await loadModel(${JSON.stringify(folder)});
    const loaded = Object.keys(createRequire(import.meta.url).cache).filter((path) => /temporalio|aws-sdk|kafkajs|\\.node$/.test(path));
    console.log(JSON.stringify({ loaded, predictions: ${JSON.stringify(events)}.map((event) => model.predict(event)) }));`;
  const { stdout } = await startNode(['--input-type=module', '-e', script], { cwd: root }).finished;
  expect(JSON.parse(stdout)).toEqual({
    loaded: [],
    predictions: events.map((event) => model.predict(event)),
  });
});

test('numbers that JSON lacks come back as they were', async () => {
  const folder = temporaryFolder();
  // A fit refuses infinities, but a model from Spark may hold them.
  const { params, saved } = await scaler([0, 0, 0]);
  const bounds = {
    originalMin: Float64Array.of(-0, -Infinity, 5e-324),
    originalMax: Float64Array.of(1, Infinity, 0.1 + 0.2),
  };
  await saveModel(new MinMaxScalerModel(params, bounds, saved.training), folder);
  const { originalMin, originalMax } = await loadModel(folder);
  expect([originalMin, originalMax]).toEqual([
    [-0, -Infinity, 5e-324],
    [1, Infinity, 0.1 + 0.2],
  ]);
});

test('a changed or missing data file is caught', async () => {
  const { folder, data } = await savedScaler();
  writeFileSync(data, readFileSync(data, 'utf8').replace('[2]', '[3]'));
  await expect(loadModel(folder)).rejects.toThrow(`${data} does not match its checksum`);
  rmSync(data);
  await expect(loadModel(folder)).rejects.toThrow(`${data} is missing`);
});

test.each([
  [{ formatVersion: 2 }, 'has format 2, from a newer Millrace'],
  [{ file: { name: '../outside.json', bytes: 1, sha256: '' } }, 'manifest.json is damaged'],
])('a manifest with %j is refused', async (changes, message) => {
  const { folder, editManifest } = await savedScaler();
  editManifest(changes);
  await expect(loadModel(folder)).rejects.toThrow(message);
});

test.each([
  ['"MinMaxScalerModel"', '"constructor"', 'there is no stage "constructor"'],
  ['[2]', '[2,3]', 'lists of two lengths'],
  ['"size":1', '"size":5', 'fitted on 1'],
])('a model whose %s became %s is refused, even with a good checksum', async (from, to, message) => {
  const { folder, data, editManifest } = await savedScaler();
  const content = Buffer.from(readFileSync(data, 'utf8').replace(from, to));
  writeFileSync(join(folder, 'other.json'), content);
  editManifest({ file: listing('other.json', content) });
  await expect(loadModel(folder)).rejects.toThrow(message);
});

test("overwriting spares a manifest that is not a model's", async () => {
  const folder = temporaryFolder({ 'manifest.json': '{"mine":true}' });
  await expect(saveModel(await scaler([1]), folder, { overwrite: true })).rejects.toThrow(
    'does not belong to a model',
  );
  expect(readdirSync(folder)).toEqual(['manifest.json']);
});

test('a model that could not be loaded again is not saved', async () => {
  class Mine extends VectorAssembler {}
  const model = await new Pipeline({ stages: [new Mine({ inputCols: ['x'], outputCol: 'v' })] }).fit(
    frameOf('x', [1]),
  );
  const folder = temporaryFolder();
  await expect(saveModel(model, folder)).rejects.toThrow('Mine is not');
  expect(readdirSync(folder)).toEqual([]);
});
