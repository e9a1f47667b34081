/* The trees' WebAssembly kernels, against plain loops. Both add in the same order, so the bits must agree. */
import { describe, expect, test } from 'vitest';
import { drawBag } from '../../../../ml/kernels/bagging.js';
import { fillBins } from '../../../../ml/kernels/bins.js';
import { logisticGradients } from '../../../../ml/kernels/gradients.js';
import { COUNT_SHIFT, DenseTable, ROW_MASK } from '../../../../ml/kernels/histogram.js';
import { randomStream, uniformAt } from '../../../../ml/random.js';
import { ClassCriterion } from '../../../../ml/tree/splitting/class-criterion.js';
import { MeanCriterion } from '../../../../ml/tree/splitting/mean-criterion.js';
import { VarianceCriterion } from '../../../../ml/tree/splitting/variance-criterion.js';

/** Rows and features. The last two cross the edge of a block, and have a row longer than a block. */
const SHAPES = [
  [0, 3],
  [1, 1],
  [3, 2],
  [17, 5],
  [33, 29],
  [1001, 7],
  [3, 2051],
];

const listOf = (length, item) => Array.from({ length }, (_, i) => item(i));

function dice(...path) {
  const stream = randomStream(1, ...path);
  let position = 0;
  return (sides) => Math.floor(uniformAt(stream, position++) * sides);
}

function offsetsOf(counts, first) {
  const offsets = [first];
  for (const count of counts) offsets.push(offsets.at(-1) + count);
  return Int32Array.from(offsets);
}

describe.each([
  [32, 1000, Uint8Array],
  [32, 10, Uint8Array],
  [256, 1, Uint8Array],
  [301, 1, Uint16Array],
  [65_539, 1, Uint32Array],
])('with %i bins in the first %i features', (mostBins, full, BinArray) => {
  const binCounts = (size, roll) => listOf(size, (feature) => (feature < full ? mostBins : 1 + roll(9)));

  test.each(SHAPES)('%i rows of %i values get the number of cuts below each', (rows, size) => {
    const roll = dice(rows, size);
    const cuts = binCounts(size, roll).map((bins) => listOf(bins - 1, (cut) => cut - 2));
    const extremes = [Number.MAX_VALUE, -Number.MAX_VALUE, -0];
    // Halves fall on the cuts, between them and past both ends.
    const values = listOf(rows * size, (at) => extremes[at] ?? roll(2 * cuts[at % size].length + 3) / 2 - 3);
    const bins = new BinArray(values.length);
    const lengths = cuts.map(({ length }) => length);

    fillBins(bins, Float64Array.from(values), {
      cuts: Float64Array.from(cuts.flat()),
      cutOffsets: offsetsOf(lengths, 0),
    });

    const below = (value, at) => cuts[at % size].findLastIndex((cut) => cut < value) + 1;
    expect([...bins]).toEqual(values.map(below));
  });

  function tableOf(rows, size, criterion) {
    const roll = dice(rows, size);
    const counts = binCounts(size, roll);
    const bins = BinArray.from(
      listOf(rows * size, (at) => (at === 0 ? mostBins - 1 : roll(counts[at % size]))),
    );
    const table = new DenseTable(bins, size, criterion, {
      slots: offsetsOf(counts, 1).at(-1),
      bins: mostBins,
    });
    const every = (step, length) => Int32Array.from(listOf(length, (i) => i).filter((i) => i % step === 0));
    const entriesOf = (step) => every(step, rows).map((row) => row | ((1 + roll(3)) << COUNT_SHIFT));
    return { roll, counts, bins, table, every, entriesOf };
  }

  describe.each([
    ['amounts', new VarianceCriterion(), false],
    ['weighted amounts', new VarianceCriterion(), true],
    ['means', new MeanCriterion(), false],
    ['two classes', new ClassCriterion('gini', 2, false), false],
    ['classes', new ClassCriterion('gini', 3, false), false],
    ['weighted classes', new ClassCriterion('gini', 3, true), true],
  ])('and %s', (_name, criterion, isWeighted) => {
    test.each(SHAPES.slice(1))('%i rows of %i bins are summed as a plain loop sums them', (rows, size) => {
      const { roll, counts, bins, table, every, entriesOf } = tableOf(rows, size, criterion);
      const { width, numClasses } = criterion;
      const labels = Float64Array.from(
        listOf(rows, () => (numClasses ? roll(numClasses) : roll(1000) / 7 - 50)),
      );
      const weights = isWeighted ? Float64Array.from(listOf(rows, () => roll(10) / 3)) : undefined;
      // A large histogram comes first, so that a later one would show what it left behind.
      const nodes = [1, 3, 2, 7].map((step) => {
        const features = every(step, size);
        const starts = offsetsOf(
          [...features].map((feature) => counts[feature]),
          1,
        );
        const histogram = new Float64Array(starts.at(-1) * width).fill(step);
        return { entries: entriesOf(step), layout: { features, starts }, histogram };
      });
      const before = nodes.map(({ histogram }) => histogram.slice());

      table.add({ labels, weights }, nodes);

      nodes.forEach(({ entries, layout: { features, starts }, histogram }, i) => {
        const sums = before[i];
        for (const entry of entries) {
          const row = entry & ROW_MASK;
          for (const slot of [0, ...features.map((feature, at) => starts[at] + bins[row * size + feature])])
            criterion.addRow(sums, slot * width, labels[row], weights?.[row] ?? 1, entry >> COUNT_SHIFT);
        }
        expect(sums.findIndex((sum, at) => sum !== histogram[at])).toBe(-1);
      });
    });
  });

  test.each(SHAPES)('%i rows of %i bins are split into two sides, in order', (rows, size) => {
    const { roll, counts, bins, table, entriesOf } = tableOf(rows, size, new VarianceCriterion());
    for (const feature of [0, size - 1]) {
      const sides = Uint8Array.from(listOf(counts[feature], () => roll(2)));
      const entries = entriesOf(2);
      const [rights, lefts] = [0, 1].map((side) =>
        entries.filter((entry) => sides[bins[(entry & ROW_MASK) * size + feature]] === side),
      );
      // Another kernel takes the window in between.
      drawBag(new Int32Array(2 * bins.byteLength + 12 * rows), 0, 1, Float64Array.of(0.5));
      expect(table.split(entries, feature, sides)).toBe(lefts.length);
      expect([...entries]).toEqual([...lefts, ...rights]);
    }
  });
});

test.each([
  ['skewed', listOf(31, (i) => 10 ** (i - 15))],
  ['clustered at the top', [-1e6, 1, 1.1, 1.2, 1.3]],
  ['too far apart to subtract', [-Number.MAX_VALUE, 0, Number.MAX_VALUE]],
  ['too close to divide by', [0, 5e-324, 1e-323]],
  ['infinite', [-Infinity, 0, Infinity]],
])('cuts that are %s give the right bins', (_name, cuts) => {
  const values = cuts
    .flatMap((cut) => [cut, cut * (1 - 1e-15), cut * (1 + 1e-15), -cut, cut + 1])
    .filter(Number.isFinite);
  const bins = new Uint8Array(values.length);
  fillBins(bins, Float64Array.from(values), {
    cuts: Float64Array.from(cuts),
    cutOffsets: Int32Array.of(0, cuts.length),
  });
  expect([...bins]).toEqual(values.map((value) => cuts.filter((cut) => cut < value).length));
});

test.each([NaN, Infinity, -Infinity])('binning finds %d wherever it is', (odd) => {
  const cuts = { cuts: Float64Array.of(1), cutOffsets: Int32Array.of(0, 1, 1, 1) };
  const values = new Float64Array(3 * 701).fill(-Number.MAX_VALUE);
  const isFinite = (given) => fillBins(new Uint8Array(given.length), given, cuts);
  expect(isFinite(values)).toBe(true);
  for (const at of [0, 1, 2, 3, 2051, 2052, values.length - 1])
    expect(isFinite(values.with(at, odd))).toBe(false);
});

test.each([0, 1, 3, 4001])(
  'the logistic slopes at %i margins agree with Math.exp but for the last bits',
  (count) => {
    const extremes = [0, 400, -400, Infinity, -Infinity, 150];
    const margins = Float64Array.from(listOf(count, (i) => extremes[i] ?? (i - 2000) / 41.3));
    const targets = margins.map((_, i) => (i % 3 === 2 ? -1 : 1));
    const slopes = new Float64Array(count).fill(NaN);
    logisticGradients(targets, margins, slopes);
    const isOff = (slope, i) => {
      const plain = (4 * targets[i]) / (1 + Math.exp(2 * targets[i] * margins[i]));
      return !(Math.abs(slope - plain) <= 2 * Number.EPSILON * Math.abs(plain));
    };
    expect(slopes.findIndex(isOff)).toBe(-1);
  },
);

test.each([0, 1, 7, 1001])('%i rows are drawn as a plain loop draws them', (count) => {
  const stream = randomStream(count);
  for (const chances of [[0.3], [1], [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.9, 1], [uniformAt(stream, 5)]]) {
    const times = (row) => chances.filter((chance) => uniformAt(stream, 5 + row) >= chance).length;
    const plain = listOf(count, (row) => row | (times(row) << COUNT_SHIFT)).filter(
      (entry) => entry > ROW_MASK,
    );
    const entries = new Int32Array(count);
    expect([...entries.subarray(0, drawBag(entries, 5, stream, Float64Array.from(chances)))]).toEqual(plain);
  }
});
