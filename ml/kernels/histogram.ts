/*
 * A histogram is a list of slots, each of `width` sums. Slot 0 covers all of a node's rows, and the rest cover one
 * bin of one feature each. Nodes are summed one at a time, so that the histogram stays in the processor's cache.
 *
 * A node lists its rows as entries. An entry is a row's number, with the times that it was drawn in its top byte.
 */
import { bytesOf, type BinArray } from './bins.js';
import { allocateReloading, kernels } from './wasm.js';

export const COUNT_SHIFT = 24;
export const ROW_MASK = (1 << COUNT_SHIFT) - 1;

/** What the rows add to a slot. */
export interface Targets {
  readonly labels: Float64Array;
  readonly weights?: Float64Array;
}

/**
 * With no classes, a slot holds the rows' weight, their count, and the weighted sums of their labels and of the
 * squares, or at a width of 2 only their count and the sum of their labels. With classes, it holds a weight and a
 * count for each, or only the count if the rows have no weights.
 */
export interface SlotShape {
  readonly numClasses: number;
  readonly width: number;
}

/**
 * Features rise. Bin `b` of `features[i]` has the slot `starts[i] + b`. One more start, at the end, is the number
 * of slots.
 */
export interface HistogramLayout {
  readonly features: Int32Array;
  readonly starts: Int32Array;
}

/** A node's histogram, and the rows to add to it in the order given. */
export interface NodeHistogram {
  readonly entries: Int32Array;
  readonly layout: HistogramLayout;
  readonly histogram: Float64Array;
}

/** Rows as bin numbers, and the two things that growing a tree does with them. */
export interface BinTable {
  /** Moves to the front, in order, the entries whose bin of `feature` has a 1 in `sides`, and counts them. */
  split(entries: Int32Array, feature: number, sides: Uint8Array): number;
  /** Adds each node's rows to its histogram. */
  add(targets: Targets, nodes: readonly NodeHistogram[]): void;
}

const { placeFeatures, addToHistogram, splitEntries } = kernels<{
  placeFeatures: (
    features: number,
    starts: number,
    count: number,
    binBytes: number,
    slotBytes: number,
    places: number,
    placesEnd: number,
  ) => void;
  addToHistogram: (
    histogram: number,
    classes: number,
    slotBytes: number,
    entries: number,
    count: number,
    labels: number,
    weights: number,
    bins: number,
    binBytes: number,
    size: number,
    places: number,
    placesEnd: number,
  ) => void;
  splitEntries: (
    entries: number,
    count: number,
    spare: number,
    found: number,
    column: number,
    binBytes: number,
    size: number,
    sides: number,
  ) => number;
}>();

/** The kernels take entries and bins in groups, and the last may reach past the end. */
const PADDING = 16;

export function slotCount({ features, starts }: HistogramLayout): number {
  return starts[features.length];
}

/** The bins, `size` for each row, are copied into the kernels' memory when they are first needed. */
export class DenseTable implements BinTable {
  private readonly window;

  constructor(
    private readonly bins: BinArray,
    private readonly size: number,
    private readonly shape: SlotShape,
    most: { readonly slots: number; readonly bins: number },
  ) {
    const rows = bins.length / size;
    const layout = {
      histogram: [Float64Array, most.slots * shape.width],
      features: [Int32Array, size],
      starts: [Int32Array, size + 1],
      places: [Int32Array, 3 * size],
      sides: [Uint8Array, most.bins],
      entries: [Int32Array, rows + PADDING],
      spare: [Int32Array, rows + PADDING],
      found: [Uint8Array, Math.ceil(rows / 4)],
      labels: [Float64Array, rows],
      weights: [Float64Array, rows],
      bins: [Uint8Array, bins.byteLength + PADDING],
    } as const;
    this.window = allocateReloading(layout, (window) => window.bins.set(bytesOf(bins)));
  }

  split(entries: Int32Array, feature: number, sides: Uint8Array): number {
    const window = this.window();
    const binBytes = this.bins.BYTES_PER_ELEMENT;
    window.entries.set(entries);
    window.sides.set(sides);
    const lefts = splitEntries(
      window.entries.byteOffset,
      entries.length,
      window.spare.byteOffset,
      window.found.byteOffset,
      window.bins.byteOffset + feature * binBytes,
      binBytes,
      this.size,
      window.sides.byteOffset,
    );
    entries.set(window.entries.subarray(0, entries.length));
    return lefts;
  }

  add({ labels, weights }: Targets, nodes: readonly NodeHistogram[]): void {
    const window = this.window();
    const binBytes = this.bins.BYTES_PER_ELEMENT;
    const slotBytes = this.shape.width * Float64Array.BYTES_PER_ELEMENT;
    const places = window.places.byteOffset;
    const placesEnd = places + window.places.byteLength;
    window.labels.set(labels);
    if (weights) window.weights.set(weights);
    let placed: HistogramLayout | undefined;
    for (const { entries, layout, histogram } of nodes) {
      if (layout !== placed) {
        const { features, starts } = (placed = layout);
        window.features.set(features);
        window.starts.set(starts);
        placeFeatures(
          window.features.byteOffset,
          window.starts.byteOffset,
          features.length,
          binBytes,
          slotBytes,
          places,
          placesEnd,
        );
      }
      window.histogram.set(histogram);
      window.entries.set(entries);
      addToHistogram(
        window.histogram.byteOffset,
        this.shape.numClasses,
        slotBytes,
        window.entries.byteOffset,
        entries.length,
        window.labels.byteOffset,
        weights ? window.weights.byteOffset : 0,
        window.bins.byteOffset,
        binBytes,
        this.size,
        places,
        placesEnd,
      );
      histogram.set(window.histogram.subarray(0, histogram.length));
    }
  }
}
