import { denseColumn, numberColumn, type Partition } from '../ml/columns/column.js';
import { memorySource, rowsPerPartition } from '../ml/columns/source.js';
import { Frame } from '../ml/frame/frame.js';
import { randomStream, uniformAt } from '../ml/random.js';

export const FEATURES = 28;

const shared = (length: number): Float64Array => new Float64Array(new SharedArrayBuffer(length * 8));

/** Normal features, and a 0/1 label from a noisy score that is linear but for one interaction. */
function makePartition(seed: number, index: number, rows: number, size: number): Partition {
  const stream = randomStream(seed, index);
  let position = 0;
  const uniform = (): number => uniformAt(stream, position++);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const [features, labels] = [shared(rows * size), shared(rows)];
  for (let row = 0; row < rows; row++) {
    const start = row * size;
    let score = normal();
    for (let slot = 0; slot < size; slot++) {
      features[start + slot] = normal();
      score += (features[start + slot] * (-1) ** slot) / Math.sqrt(slot + 1);
    }
    labels[row] = Number(score + features[start] * features[start + 1] > 0);
  }
  return { index, rows, columns: [denseColumn(rows, size, features), numberColumn(labels)] };
}

/** A frame of `features` and `label` that is held in memory, as Spark's cached one is. */
export function generate(rows: number, size: number, seed = 1): Frame {
  const most = rowsPerPartition(size + 1);
  const partitions = Array.from({ length: Math.ceil(rows / most) }, (_, index) =>
    makePartition(seed, index, Math.min(most, rows - index * most), size),
  );
  const schema = [
    { name: 'features', type: 'vector', size },
    { name: 'label', type: 'double' },
  ] as const;
  return Frame.of(memorySource(schema, partitions));
}
