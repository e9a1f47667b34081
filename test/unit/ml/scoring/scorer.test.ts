import { expect, test } from 'vitest';
import { Frame, Pipeline, VectorAssembler } from '../../../../index.js';
import { numberColumn } from '../../../../ml/columns/column.js';

async function assembling(name, missing?) {
  const frame = Frame.fromRows([{ [name]: 0.5 }]);
  const stages = [new VectorAssembler({ inputCols: [name], outputCol: 'v', handleInvalid: 'keep' })];
  return (await new Pipeline({ stages }).fit(frame)).withPreparation(frame.schema, [], missing);
}

test('an event is read alike, whether or not the rest of its batch holds plain numbers', async () => {
  for (const [name, row, value] of [
    ['x', { x: -999 }, NaN],
    ['x', Object.create({ x: 2 }), 2],
    ['valueOf', { valueOf: 2 }, 2],
    ['valueOf', Object.create({ valueOf: 2 }), NaN],
  ]) {
    const { scorer } = await assembling(name, ['-999']);
    for (const other of [1, '1'])
      expect(scorer.scoreRows([row, { [name]: other }])[0]).toEqual({ prediction: { v: [value] } });
  }
});

test("a partition's columns are scored as their reader left them", async () => {
  const { scorer } = await assembling('x', ['-999']);
  const columns = [numberColumn(Float64Array.of(-999, NaN))];
  const scored = scorer.scorePartition(scorer.inputs, { index: 0, rows: 2, columns });
  expect([...scored.columns[0].values]).toEqual([-999, NaN]);
});
