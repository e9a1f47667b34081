import {
  denseColumn,
  numberColumn,
  type Column,
  type DenseColumn,
  type SparseColumn,
  type TextColumn,
  type TextListColumn,
} from './column.js';

/** The rows of a column from `first` up to `end`. */
export interface Span<Of = Column> {
  readonly column: Of;
  readonly first: number;
  readonly end: number;
}

type Buffers = Float64Array | Int32Array | Uint8Array;

/** Gives a buffer of at least that many bytes, which need not be zeroed. */
export type Room = (bytes: number) => ArrayBuffer;

const lengthOf = (spans: readonly Span<unknown>[]): number =>
  spans.reduce((sum, { first, end }) => sum + end - first, 0);

function gather<Of, Into extends Buffers>(
  type: { new (buffer: ArrayBuffer, offset: number, length: number): Into; BYTES_PER_ELEMENT: number },
  spans: readonly Span<Of>[],
  bufferOf: (column: Of) => Into | undefined,
  perRow = 1,
  room: Room = (bytes) => new ArrayBuffer(bytes),
): Into {
  const length = lengthOf(spans) * perRow;
  const gathered = new type(room(length * type.BYTES_PER_ELEMENT), 0, length);
  let at = 0;
  for (const { column, first, end } of spans) {
    gathered.set(bufferOf(column)?.subarray(first * perRow, end * perRow) ?? [], at);
    at += (end - first) * perRow;
  }
  return gathered;
}

function nullsIn(spans: readonly Span<{ readonly nulls?: Uint8Array }>[]): Uint8Array | undefined {
  const nulls = gather(Uint8Array, spans, (column) => column.nulls);
  return nulls.includes(1) ? nulls : undefined;
}

/** For columns whose rows are ranges of entries, such as text: the joined rows' offsets, and the spans of their entries. */
function joinRanges<Of extends { readonly offsets: Int32Array }>(
  spans: readonly Span<Of>[],
): { offsets: Int32Array; entries: Span<Of>[] } {
  const offsets = new Int32Array(lengthOf(spans) + 1);
  let at = 0;
  const entries = spans.map(({ column, first, end }) => {
    const shift = offsets[at] - column.offsets[first];
    for (let row = first; row < end; row++) offsets[++at] = column.offsets[row + 1] + shift;
    return { column, first: column.offsets[first], end: column.offsets[end] };
  });
  return { offsets, entries };
}

function concatText(spans: readonly Span<TextColumn>[], room?: Room): TextColumn {
  const { offsets, entries } = joinRanges(spans);
  const bytes = gather<TextColumn, Uint8Array>(Uint8Array, entries, (column) => column.bytes, 1, room);
  return { kind: 'text', length: lengthOf(spans), offsets, bytes, nulls: nullsIn(spans) };
}

function concatTextLists(spans: readonly Span<TextListColumn>[]): TextListColumn {
  const { offsets, entries } = joinRanges(spans);
  const items = concatText(entries.map((span) => ({ ...span, column: span.column.items })));
  return { kind: 'textList', length: lengthOf(spans), offsets, items, nulls: nullsIn(spans) };
}

function numbersIn(
  spans: readonly Span<{ readonly values: Float64Array }>[],
  perRow = 1,
  room?: Room,
): Float64Array {
  return gather(Float64Array, spans, (column) => column.values as Float64Array<ArrayBuffer>, perRow, room);
}

function concatSparse(spans: readonly Span<SparseColumn>[]): SparseColumn {
  const { offsets, entries } = joinRanges(spans);
  const indices = gather<SparseColumn, Int32Array>(Int32Array, entries, (column) => column.indices);
  const shape = { length: lengthOf(spans), size: spans[0].column.size };
  return { kind: 'sparse', ...shape, offsets, indices, values: numbersIn(entries), nulls: nullsIn(spans) };
}

/** One or more spans, all of one kind and size, as one column. Its numbers or its text may go in `room`. */
export function concat(spans: readonly Span[], room?: Room): Column {
  const [{ column }] = spans;
  switch (column.kind) {
    case 'number':
      return numberColumn(numbersIn(spans as Span<typeof column>[], 1, room));
    case 'text':
      return concatText(spans as Span<TextColumn>[], room);
    case 'textList':
      return concatTextLists(spans as Span<TextListColumn>[]);
    case 'sparse':
      return concatSparse(spans as Span<SparseColumn>[]);
    case 'dense': {
      const dense = spans as Span<DenseColumn>[];
      return denseColumn(lengthOf(spans), column.size, numbersIn(dense, column.size), nullsIn(dense));
    }
  }
}
