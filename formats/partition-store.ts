/*
 * Keeps what a reader decodes. A partition's buffers are laid end to end: in one SharedArrayBuffer while the memory
 * budget lasts, so that threads see them with no copy, and after that in a temporary file.
 */
import type { Column } from '../ml/columns/column.js';
import type { Schema } from '../ml/columns/schema.js';
import type { Source } from '../ml/columns/source.js';
import { memoryBudget } from '../ml/runner/execution.js';
import { bufferOver, copyBytes } from './bytes.js';
import type { ScatteredColumn } from './scattered.js';
import { TemporaryFile } from './temporary-file.js';

type View = Float64Array | Int32Array | Uint8Array;
type ViewType = new (buffer: ArrayBufferLike, offset: number, length: number) => View;

/** Where one of a column's buffers lies, counted from the column's start. */
class Extent {
  constructor(
    readonly type: ViewType,
    readonly offset: number,
    readonly length: number,
  ) {}
}

/** A column with an Extent in place of each buffer. */
interface Layout {
  readonly outline: unknown;
  readonly start: number;
  readonly size: number;
}

interface Kept {
  readonly rows: number;
  readonly layouts: readonly Layout[];
  readonly home: SharedArrayBuffer | TemporaryFile;
}

const DEFAULT_MOST_BYTES = 512 * 2 ** 20;
const ALIGNMENT = 8;
const PADDING = new Uint8Array(ALIGNMENT);

// Shared buffers do not hurry the garbage collector, so one budget covers all that this process has yet to free.
let bytesHeld = 0;
const freed = new FinalizationRegistry((bytes: number) => (bytesHeld -= bytes));

/** By default a reader holds little, since the system's cache keeps a temporary file in whatever memory is free. */
export function readingBudget(): number {
  return process.env.MILLRACE_MEMORY_MB ? memoryBudget() : Math.min(memoryBudget(), DEFAULT_MOST_BYTES);
}

function aligned(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}

function mapValues(record: unknown, change: (value: unknown) => unknown): unknown {
  if (typeof record !== 'object' || record === null) return record;
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

function typeOf(view: ArrayBufferView): ViewType {
  if (view instanceof Float64Array) return Float64Array;
  return view instanceof Int32Array ? Int32Array : Uint8Array;
}

/** The columns' layouts, and the bytes to lay end to end. */
function layOut(columns: readonly (Column | ScatteredColumn)[]): {
  layouts: Layout[];
  pieces: Uint8Array[];
  size: number;
} {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const layouts = columns.map((column) => {
    const start = size;
    const extentOf = (views: readonly View[]): Extent => {
      const length = views.reduce((sum, view) => sum + view.length, 0);
      const extent = new Extent(typeOf(views[0]), size - start, length);
      for (const view of views) pieces.push(bufferOver(view));
      const end = size + length * views[0].BYTES_PER_ELEMENT;
      size = aligned(end);
      if (size > end) pieces.push(PADDING.subarray(0, size - end));
      return extent;
    };
    const outlineOf = (part: unknown): unknown => {
      if (Array.isArray(part)) return extentOf(part as View[]);
      return ArrayBuffer.isView(part) ? extentOf([part as View]) : mapValues(part, outlineOf);
    };
    return { outline: outlineOf(column), start, size: size - start };
  });
  return { layouts, pieces, size };
}

function columnOver({ outline }: Layout, buffer: ArrayBufferLike, start: number): Column {
  const fill = (part: unknown): unknown =>
    part instanceof Extent ? new part.type(buffer, start + part.offset, part.length) : mapValues(part, fill);
  return fill(outline) as Column;
}

async function loadColumn(home: Kept['home'], layout: Layout): Promise<Column> {
  if (home instanceof SharedArrayBuffer) return columnOver(layout, home, layout.start);
  return columnOver(layout, (await home.read(layout.start, layout.size)).buffer, 0);
}

export class PartitionStore {
  private kept: Kept[] = [];
  private file?: TemporaryFile;

  constructor(private readonly budget: number) {}

  /** Copies the columns, so the reader may use their buffers again. */
  add(rows: number, columns: readonly (Column | ScatteredColumn)[]): void {
    const { layouts, pieces, size } = layOut(columns);
    if (bytesHeld + size <= this.budget) {
      this.kept.push({ rows, layouts, home: share(pieces, size) });
      return;
    }
    const home = (this.file ??= new TemporaryFile());
    const moved = layouts.map((layout) => ({ ...layout, start: home.size + layout.start }));
    home.append(pieces);
    this.kept.push({ rows, layouts: moved, home });
  }

  /** Forgets every partition. A source that was made before must not be used again. */
  clear(): void {
    this.file?.close();
    this.file = undefined;
    this.kept = [];
  }

  source(schema: Schema): Source {
    const { kept } = this;
    return {
      schema,
      partitionCount: kept.length,
      async load(index, places) {
        const { rows, layouts, home } = kept[index];
        const columns = await Promise.all(places.map((place) => loadColumn(home, layouts[place])));
        return { index, rows, columns };
      },
    };
  }
}

function share(pieces: readonly Uint8Array[], size: number): SharedArrayBuffer {
  const buffer = new SharedArrayBuffer(size);
  const bytes = new Uint8Array(buffer);
  let at = 0;
  for (const piece of pieces) {
    copyBytes(piece, bytes, at);
    at += piece.length;
  }
  bytesHeld += size;
  freed.register(buffer, size);
  return buffer;
}
