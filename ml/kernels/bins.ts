/* Turns dense feature values into bin numbers, with the kernels of assembly/bins.ts. */
import { blocksOf, loadBlock, rowsPerBlock } from './dense-rows.js';
import { allocate, kernels } from './wasm.js';

export type BinArray = Uint8Array | Uint16Array | Uint32Array;

/** Feature `f` is cut at the rising values from `cuts[cutOffsets[f]]` up to `cuts[cutOffsets[f + 1]]`. */
export interface Cuts {
  readonly cuts: Float64Array;
  readonly cutOffsets: Int32Array;
}

const { areFinite, findBins, makeGuides } = kernels<{
  areFinite: (values: number, count: number) => number;
  makeGuides: (size: number, cuts: number, cutOffsets: number, guides: number) => void;
  findBins: (
    values: number,
    bins: number,
    binBytes: number,
    rows: number,
    size: number,
    cuts: number,
    cutOffsets: number,
    guides: number,
  ) => void;
}>();

/** As in assembly/bins.ts, which explains zones and guides. */
const ZONES_PER_BIN = 4;

export function bytesOf({ buffer, byteOffset, byteLength }: BinArray): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/**
 * Writes each value's bin: the number of its feature's cuts that lie below it. Both arrays run row after row. Tells
 * whether all the values were finite, which costs little while they are at hand.
 */
export function fillBins(bins: BinArray, values: Float64Array, { cuts, cutOffsets }: Cuts): boolean {
  const size = cutOffsets.length - 1;
  const binBytes = bins.BYTES_PER_ELEMENT;
  // The kernel crosses a block once for each feature, so the block and the guides should fit the fastest cache.
  const blockRows = rowsPerBlock(2 * size);
  const window = allocate({
    cuts: [Float64Array, cuts.length],
    cutOffsets: [Int32Array, cutOffsets.length],
    guides: [Int32Array, ZONES_PER_BIN * (cuts.length + size)],
    values: [Float64Array, blockRows * size],
    bins: [Uint8Array, blockRows * size * binBytes],
  });
  window.cuts.set(cuts);
  window.cutOffsets.set(cutOffsets);
  makeGuides(size, window.cuts.byteOffset, window.cutOffsets.byteOffset, window.guides.byteOffset);
  const target = bytesOf(bins);
  let isFinite = true;
  for (const block of blocksOf(values.length / size, blockRows)) {
    const rows = block.end - block.start;
    loadBlock(window.values, values, block, size);
    isFinite &&= areFinite(window.values.byteOffset, block.count * size) === 1;
    findBins(
      window.values.byteOffset,
      window.bins.byteOffset,
      binBytes,
      block.count,
      size,
      window.cuts.byteOffset,
      window.cutOffsets.byteOffset,
      window.guides.byteOffset,
    );
    target.set(window.bins.subarray(0, rows * size * binBytes), block.start * size * binBytes);
  }
  return isFinite;
}
