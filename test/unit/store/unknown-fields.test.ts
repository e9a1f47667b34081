import { expect, test } from 'vitest';
import { DecisionTreeRegressor, Frame, Pipeline, VectorAssembler } from '../../../index.js';
import { encodeStage } from '../../../ml/catalogue/encoding.js';
import { encodeDocument, listing, MANIFEST } from '../../../store/documents.js';
import { readModel } from '../../../store/models/saved-model.js';
import { newFolderStore } from '../../support/models.js';

const frame = Frame.fromRows([1, 2, 3, 4].map((x) => ({ x, label: x * x })));
const stages = [
  new VectorAssembler({ inputCols: ['x'], outputCol: 'features' }),
  new DecisionTreeRegressor(),
];
const model = (await new Pipeline({ stages }).fit(frame)).withPreparation(
  frame.schema,
  [{ op: 'fillna', fills: [['x', 0]] }],
  undefined,
  { decimal: ',' },
);

test.each([
  [
    'stages[1]: DecisionTreeRegressionModel has the unknown field "fitted.tree.missingGoesLeft"',
    ({ params }) => (params.stages[1].fitted.tree.missingGoesLeft = [1]),
  ],
  ['PipelineModel has the unknown field "training.clip"', ({ training }) => (training.clip = 1)],
  ['"training.schema[0].unit"', ({ training }) => (training.schema[0].unit = 'ms')],
  ['"training.preparation[0].where"', ({ training }) => (training.preparation[0].where = 'x')],
  ['"training.notation.zone"', ({ training }) => (training.notation.zone = 'CET')],
  ['VectorAssembler has the unknown field "fitted"', ({ params }) => (params.stages[0].fitted = {})],
  ['PipelineModel has the unknown field "calibration"', (saved) => (saved.calibration = [])],
  ['VectorAssembler: "scale" is not a known key', ({ params }) => (params.stages[0].params.scale = 2)],
  ['PipelineModel: training.preparation[2]', ({ training }) => training.preparation.push({ op: 'clip' })],
])('a model from a later release is refused: %s', async (message, change) => {
  const [saved, store] = [encodeStage(model), await newFolderStore()];
  change(saved);
  const content = Buffer.from(JSON.stringify(saved));
  await store.put('model.json', content);
  await store.put(
    MANIFEST,
    encodeDocument({ type: '', fingerprint: '', file: listing('model.json', content) }),
  );

  const error = await readModel(store).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(error.message.match(/upgrade this one/g)).toHaveLength(1);
});
