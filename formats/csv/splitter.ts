/*
 * Splits a block of whole lines into a table of cells, each a start and an end in the kernels' memory. The kernel runs
 * until a record is out of the ordinary, and the caller says what becomes of that one. There is one such memory on a
 * thread, so a splitter is good only until the next is made or the caller awaits.
 */
import { allocate, kernels } from '../../ml/kernels/wasm.js';
import { copyBytes, nextBreak } from '../bytes.js';

export interface Dialect {
  readonly delimiter: string;
  /** Empty if cells are never quoted. */
  readonly quote: string;
  /** What comes before a quote inside quotes. Doubling is always understood. */
  readonly escape: string;
  readonly trim: boolean;
}

/** How the kernel is to read a column. The kinds are bits of ml/kernels/assembly/csv-values.ts. */
export interface ValuesRequest {
  readonly place: number;
  readonly mark: string;
  readonly kinds: number;
  readonly seenKinds: number;
}

/** Where the kernel stopped. The last two leave the record without cells. */
export const STOP = { end: 0, record: 1, strayQuotes: 2, openQuote: 3, badQuote: 4 } as const;

const kernel = kernels<{
  setCsvDialect(delimiter: number, quote: number, escape: number, trims: boolean): void;
  splitCsv(state: number, end: number, width: number, table: number, rows: number, stops: boolean): number;
  copyCsvTexts(cells: number, width: number, rows: number, offsets: number, texts: number): void;
  emptyCsvCells(table: number, count: number, word: number, length: number): void;
  readCsvValues(
    table: number,
    width: number,
    rows: number,
    requests: number,
    count: number,
    values: number,
    left: number,
  ): void;
}>();

const [AT, LINE, ROWS, CELL_COUNT, NEXT_AT, NEXT_LINE] = [0, 1, 2, 3, 4, 5];
/** A request is these words, of which the kernel fills in the last. */
const [REQUEST_WORDS, LEFT_COUNT] = [5, 4];
/** The kernels read and write several SIMD words at a time. */
const SLACK = 64;
const NO_QUOTE = 0xff;
const PLACE_BITS = 0x7fffffff;

type Memory = Record<'state' | 'rows' | 'offsets' | 'requests' | 'left' | 'table', Int32Array> &
  Record<'text' | 'copied', Uint8Array> & { values: Float64Array };

function layOut(bytes: number, width: number): Memory {
  const rows = width > 0 ? Math.floor(bytes / width) + 2 : 2;
  return allocate({
    state: [Int32Array, NEXT_LINE + 1],
    text: [Uint8Array, bytes + SLACK],
    /** The start and the line of each row. */
    rows: [Int32Array, 2 * rows],
    offsets: [Int32Array, rows],
    requests: [Int32Array, REQUEST_WORDS * width],
    left: [Int32Array, rows * width],
    values: [Float64Array, rows * width],
    copied: [Uint8Array, bytes + SLACK],
    table: [Int32Array, 2 * bytes + SLACK],
  });
}

/** Places count from the block's start, and lines from 0. */
export class Splitter {
  private readonly memory: Memory;
  private readonly base: number;

  /** With a width of 0, there is no table and each record is a stop. */
  constructor(
    private readonly block: Buffer,
    dialect: Dialect,
    private readonly width: number,
  ) {
    this.memory = layOut(block.length, width);
    this.base = this.memory.text.byteOffset;
    copyBytes(block, this.memory.text);
    this.memory.state.set([this.base, 0, 0]);
    this.use(dialect);
  }

  get at(): number {
    return this.memory.state[AT] - this.base;
  }

  get line(): number {
    return this.memory.state[LINE];
  }

  get rows(): number {
    return this.memory.state[ROWS];
  }

  /** Of the record that is stopped at. Its cells are those of row `rows`. */
  get cellCount(): number {
    return this.memory.state[CELL_COUNT];
  }

  get record(): Buffer {
    return this.block.subarray(this.at, this.memory.state[NEXT_AT] - this.base);
  }

  use({ delimiter, quote, escape, trim }: Dialect): void {
    const quoteByte = quote ? quote.charCodeAt(0) : NO_QUOTE;
    kernel.setCsvDialect(delimiter.charCodeAt(0), quoteByte, escape === '\\' ? 0x5c : quoteByte, trim);
  }

  split(stopsAtEach = false): number {
    const { state, table, rows } = this.memory;
    const end = this.base + this.block.length;
    return kernel.splitCsv(state.byteOffset, end, this.width, table.byteOffset, rows.byteOffset, stopsAtEach);
  }

  /** Moves past the record that is stopped at. */
  pass({ keeps }: { keeps: boolean }): void {
    const { state } = this.memory;
    state.set([state[NEXT_AT], state[NEXT_LINE], state[ROWS] + Number(keeps)]);
  }

  startOf(row: number): number {
    return this.memory.rows[2 * row] - this.base;
  }

  lineOf(row: number): number {
    return this.memory.rows[2 * row + 1];
  }

  /** A row as it was written. */
  textOf(row: number): string {
    const lastEnd = (this.memory.table[2 * (row + 1) * this.width - 1] & PLACE_BITS) - this.base;
    return this.block.toString('utf8', this.startOf(row), nextBreak(this.block, lastEnd));
  }

  cell(row: number, place: number): string {
    const index = 2 * (row * this.width + place);
    const [start, end] = [this.memory.table[index], this.memory.table[index + 1]];
    if (end >= 0) return this.block.toString('utf8', start - this.base, end - this.base);
    return Buffer.from(this.texts(place, row, 1).bytes).toString();
  }

  removeRows(isRemoved: (row: number) => boolean): void {
    const { table, rows, state } = this.memory;
    const size = 2 * this.width;
    let kept = 0;
    for (let row = 0; row < this.rows; row++) {
      if (isRemoved(row)) continue;
      table.copyWithin(kept * size, row * size, (row + 1) * size);
      rows.copyWithin(2 * kept++, 2 * row, 2 * row + 2);
    }
    state[ROWS] = kept;
  }

  /** Empties every cell that holds just this word. */
  empty(word: string): void {
    const { copied, table } = this.memory;
    const bytes = Buffer.from(word);
    if (bytes.length > copied.length) return;
    copied.set(bytes);
    kernel.emptyCsvCells(table.byteOffset, this.rows * this.width, copied.byteOffset, bytes.length);
  }

  /** A column's texts, as views that are good until the next call. */
  texts(place: number, first = 0, count = this.rows): { offsets: Int32Array; bytes: Uint8Array } {
    const { offsets, copied } = this.memory;
    offsets[0] = 0;
    kernel.copyCsvTexts(this.cellsAt(first, place), this.width, count, offsets.byteOffset, copied.byteOffset);
    return { offsets: offsets.subarray(0, count + 1), bytes: copied.subarray(0, offsets[count]) };
  }

  /**
   * The values of some columns end to end, and for each the rows that the kernel left to the caller, as views that are
   * good until the next call.
   */
  values(columns: readonly ValuesRequest[]): { values: Float64Array; left: Int32Array[] } {
    const { rows, width } = this;
    const { table, requests, values, left } = this.memory;
    columns.forEach(({ place, mark, kinds, seenKinds }, slot) =>
      requests.set([place, mark.charCodeAt(0), kinds, seenKinds & kinds, 0], REQUEST_WORDS * slot),
    );
    kernel.readCsvValues(
      table.byteOffset,
      width,
      rows,
      requests.byteOffset,
      columns.length,
      values.byteOffset,
      left.byteOffset,
    );
    return {
      values: values.subarray(0, rows * columns.length),
      left: columns.map((_, slot) =>
        left.subarray(rows * slot, rows * slot + requests[REQUEST_WORDS * slot + LEFT_COUNT]),
      ),
    };
  }

  private cellsAt(row: number, place: number): number {
    return this.memory.table.byteOffset + 8 * (row * this.width + place);
  }
}
