import { expect, test } from 'vitest';
import { z } from 'zod';
import { Model } from '../../../ml/pipeline/model.js';
import { Gaps } from '../../../report/gaps.js';
import { describeLearner } from '../../../report/learner.js';

class Plain extends Model {
  static definition = { type: 'Plain', params: z.object({ featuresCol: z.string() }) };
  steps = () => [];
}

class Unforeseen extends Plain {
  learningTask = 'regression';
  featureWeights = () => ({ kind: 'coefficients', rows: [[1, -3]] });
  recordedLoss = () => Float64Array.of(9, 4);
}

function described(modelClass) {
  const schema = [{ name: 'features', type: 'vector', size: 2, slots: [{ name: 'a' }, { name: 'b' }] }];
  return describeLearner(new modelClass({ featuresCol: 'features' }, {}, { schema }), undefined, new Gaps());
}

test('a model of a class that the report does not know is described by what it offers', async () => {
  const { weights, loss } = await described(Unforeseen);
  expect(weights.largest).toEqual([
    { name: 'b', values: [-3] },
    { name: 'a', values: [1] },
  ]);
  expect(loss.points).toEqual([
    [0, 9],
    [1, 4],
  ]);
});

test('a model with no learning task is not described', async () => {
  expect(await described(Plain)).toBeUndefined();
});
