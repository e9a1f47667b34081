import * as arrow from 'apache-arrow';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it } from 'vitest';
import { decodeStage, encodeStage } from '../../../ml/catalogue/encoding.js';
import { newInputs } from '../../../store/models/new-inputs.js';
import { runOn, scoredFile, trainedOn } from '../../support/serving.js';

const stages = [{ type: 'VectorAssembler', inputCols: ['wait'], outputCol: 'v' }];
const tableIn = (unit, ticks) =>
  new arrow.Table({ wait: arrow.vectorFromArray(ticks, new arrow.Duration(arrow.TimeUnit[unit])) });
const arrowIn = (unit, ticks) => arrow.tableToIPC(tableIn(unit, ticks), 'file');

/** As pyarrow writes it: plain integers, and the Arrow schema beside them. */
function parquetIn(unit, ticks) {
  const value = Buffer.from(arrow.tableToIPC(tableIn(unit, ticks), 'stream')).toString('base64');
  const columnData = [{ name: 'wait', data: ticks, type: 'INT64' }];
  return new Uint8Array(parquetWriteBuffer({ columnData, kvMetadata: [{ key: 'ARROW:schema', value }] }));
}

it.each([arrowIn, parquetIn])('a duration counts in the unit of training, from %o', async (write) => {
  const { model } = await trainedOn({ data: write('MILLISECOND', [1500n, 2000n]) }, { stages });
  const scored = async (content, by = model) => (await scoredFile(by, content))[0].v[0];
  expect(await scored(parquetIn('SECOND', [3n]))).toBe(3000);
  expect(await scored(arrowIn('MICROSECOND', [2500n]))).toBe(2.5);
  expect(await scored(arrowIn('NANOSECOND', [10n ** 16n]))).toBe(1e10);
  expect(await scored('wait\n7\n')).toBe(7);

  const released = encodeStage(model);
  expect(released.training.preparation.shift()).toEqual({ op: 'read', convertsUnits: true });
  delete released.training.schema[0].timeUnit;
  expect(await scored(arrowIn('SECOND', [3n]), decodeStage(released))).toBe(3);
});

it('files in two units are not joined', async () => {
  const { run } = await runOn(
    { 'data/a': arrowIn('SECOND', [1n]), 'data/b': arrowIn('NANOSECOND', [1n]) },
    { stages },
  );
  expect(run.error).toContain('"wait" is a duration in s and in ns');
});

it('a version that takes a duration in another unit needs a new input', () => {
  const wait = (timeUnit) => [{ name: 'wait', type: 'int', timeUnit }];
  expect(['ms', 'ns', undefined].map((unit) => newInputs(wait('ms'), wait(unit)))).toEqual([
    [],
    ['wait'],
    [],
  ]);
});
