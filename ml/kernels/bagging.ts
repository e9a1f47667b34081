import { allocate, kernels } from './wasm.js';

const { drawEntries } = kernels<{
  drawEntries: (entries: number, count: number, firstRow: number, stream: number, limits: number) => number;
}>();

/** The kernel takes rows four at a time, and reads five limits at least. */
const PADDING = 5;

/**
 * Draws each row once for each of the rising, positive `chances` that `uniformAt(stream, firstRow + row)` reaches.
 * Writes the entries of the rows that are drawn, as histogram.ts has them, and counts them.
 */
export function drawBag(
  entries: Int32Array,
  firstRow: number,
  stream: number,
  chances: Float64Array,
): number {
  const window = allocate({
    entries: [Int32Array, entries.length + PADDING],
    limits: [Uint32Array, chances.length + PADDING],
  });
  window.limits.fill(2 ** 32 - 1).set(chances.map((chance) => Math.ceil(Math.min(chance, 1) * 2 ** 32) - 1));
  const drawn = drawEntries(
    window.entries.byteOffset,
    entries.length,
    firstRow,
    stream,
    window.limits.byteOffset,
  );
  entries.set(window.entries.subarray(0, drawn));
  return drawn;
}
