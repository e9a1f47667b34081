/*
 * Cuts rows into partitions where the text readers would. A row's draws and the order of sums follow from its partition,
 * so the same table must be cut alike whatever row groups, batches or files it came in.
 */
import type { Column } from '../ml/columns/column.js';
import { concat, type Span } from '../ml/columns/concat.js';
import type { Field } from '../ml/columns/schema.js';
import { buildColumn } from '../ml/plan/build-column.js';
import { isPartitionFull } from './limits.js';
import type { PartitionStore } from './partition-store.js';
import { scatteredNumbers, scatteredTexts, type ScatteredColumn } from './scattered.js';
import { asKind } from './uniform-partitions.js';

/** A field, and whether its vectors are held sparse, which holds for the whole table. */
export interface Form extends Field {
  readonly isSparse?: boolean;
}

const SPARSE_ENTRY_BYTES = 12;

export function fieldsOf(forms: readonly Form[]): Field[] {
  return forms.map(({ isSparse, ...field }) => field);
}

export function inForm({ isSparse }: Form, column: Column): Column {
  return isSparse ? asKind(column, 'sparse') : column;
}

export function missingColumn(form: Form, rows: number): Column {
  if (!form.isSparse) return buildColumn(form, new Array<null>(rows).fill(null), () => undefined);
  const entries = {
    offsets: new Int32Array(rows + 1),
    indices: new Int32Array(),
    values: new Float64Array(),
  };
  return {
    kind: 'sparse',
    length: rows,
    size: form.size ?? 0,
    ...entries,
    nulls: new Uint8Array(rows).fill(1),
  };
}

export function cellsPerRow(forms: readonly Form[]): number {
  return forms.reduce((sum, { size = 1, isSparse }) => sum + (isSparse ? 1 : size), 0);
}

function looseBytesOf(column: Column, first: number, end: number): number {
  if (column.kind === 'number' || column.kind === 'dense') return 0;
  const [from, to] = [column.offsets[first], column.offsets[end]];
  if (column.kind === 'textList') return to - from + looseBytesOf(column.items, from, to);
  return (to - from) * (column.kind === 'sparse' ? SPARSE_ENTRY_BYTES : 1);
}

/** The size of what varies from row to row: text, and the entries of sparse vectors. */
export function looseBytes(columns: readonly Column[], first: number, end: number): number {
  return columns.reduce((sum, column) => sum + looseBytesOf(column, first, end), 0);
}

/** Tells how far each partition reaches, as rows are offered to it. */
export class Gauge {
  rows = 0;
  private bytes = 0;

  constructor(private readonly cells: number) {}

  get isFull(): boolean {
    return isPartitionFull(this.rows, this.cells, this.bytes);
  }

  /** Takes rows from `first` until it is full or reaches `end`, and gives where it stopped. */
  take(columns: readonly Column[], first: number, end: number): number {
    let [short, enough] = [first, end];
    while (enough - short > 1) {
      const middle = (short + enough) >>> 1;
      const bytes = this.bytes + looseBytes(columns, first, middle);
      if (isPartitionFull(this.rows + middle - first, this.cells, bytes)) enough = middle;
      else short = middle;
    }
    this.rows += enough - first;
    this.bytes += looseBytes(columns, first, enough);
    return enough;
  }
}

/** Takes runs of rows of any length, and fills a store with whole partitions. */
export class PartitionFiller {
  private gauge: Gauge;
  private waiting: Span<readonly Column[]>[] = [];
  private borrowed: (() => void)[] = [];
  private isEmpty = true;
  private readonly rooms: (ArrayBuffer | undefined)[] = [];

  constructor(
    private readonly forms: readonly Form[],
    private readonly store: PartitionStore,
  ) {
    this.gauge = new Gauge(cellsPerRow(forms));
  }

  /** The columns' buffers must stay as they are until `release` is called. */
  add(rows: number, columns: readonly Column[], release?: () => void): void {
    for (let first = 0; first < rows;) {
      const end = this.gauge.take(columns, first, rows);
      this.waiting.push({ column: columns, first, end });
      if (this.gauge.isFull) this.flush();
      first = end;
    }
    if (rows === 0 || this.waiting.length === 0) release?.();
    else if (release) this.borrowed.push(release);
  }

  finish(): void {
    if (this.waiting.length > 0) this.flush();
    const none = this.forms.map((form) => missingColumn(form, 0));
    if (this.isEmpty) this.store.add(0, none);
  }

  /** The store copies a partition, so its buffers serve again. New ones would keep the garbage collector busy. */
  private room(place: number, bytes: number): ArrayBuffer {
    const last = this.rooms[place];
    return last && last.byteLength >= bytes ? last : (this.rooms[place] = new ArrayBuffer(bytes));
  }

  private joined(place: number): Column | ScatteredColumn {
    const spans = this.waiting.map((span) => ({ ...span, column: span.column[place] }));
    const [{ column }] = spans;
    if (column.kind === 'number') return scatteredNumbers(spans as Span<typeof column>[], this.gauge.rows);
    if (column.kind === 'text') return scatteredTexts(spans as Span<typeof column>[], this.gauge.rows);
    return concat(spans, (bytes) => this.room(place, bytes));
  }

  private flush(): void {
    const columns = this.forms.map((_, place) => this.joined(place));
    this.store.add(this.gauge.rows, columns);
    for (const release of this.borrowed.splice(0)) release();
    [this.gauge, this.waiting, this.isEmpty] = [new Gauge(cellsPerRow(this.forms)), [], false];
  }
}
