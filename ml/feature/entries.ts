/* The entries of vectors, dense and sparse alike. */
import { InputError, quote } from '../../core/errors.js';
import { toDense, type DenseColumn, type VectorColumn } from '../columns/column.js';
import { slotAt, type Field } from '../columns/schema.js';
import { allFinite } from '../pipeline/examples.js';
import type { StepRows } from '../plan/step.js';

/** Two gigabytes, for one partition. */
const MOST_DENSE_CELLS = 2 ** 28;

/** Where a row's entries start in `values`. They end where the next row's start. */
export function entriesStart(vectors: VectorColumn, row: number): number {
  return vectors.kind === 'dense' ? row * vectors.size : vectors.offsets[row];
}

/** Visits the stored entries in the order of `values`. The zeros that a sparse vector leaves out are not among them. */
export function forEachEntry(
  vectors: VectorColumn,
  visit: (value: number, slot: number, at: number, row: number) => void,
): void {
  const { length, values } = vectors;
  const indices = vectors.kind === 'sparse' ? vectors.indices : undefined;
  for (let row = 0; row < length; row++) {
    const start = entriesStart(vectors, row);
    const end = entriesStart(vectors, row + 1);
    for (let at = start; at < end; at++) visit(values[at], indices ? indices[at] : at - start, at, row);
  }
}

/** The same vectors, with each stored entry converted. */
export function mapEntries(
  vectors: VectorColumn,
  convert: (value: number, slot: number, row: number) => number,
): VectorColumn {
  const values = new Float64Array(vectors.values.length);
  forEachEntry(vectors, (value, slot, at, row) => (values[at] = convert(value, slot, row)));
  return { ...vectors, values };
}

/** For a stage that turns zeros into other numbers. `remedy` says how to keep the vectors sparse. */
export function densified(vectors: VectorColumn, remedy: string): DenseColumn {
  if (vectors.kind === 'dense' || vectors.length * vectors.size <= MOST_DENSE_CELLS) return toDense(vectors);
  throw new InputError(
    `${vectors.length} sparse vectors of ${vectors.size} numbers are too many to make dense. ${remedy}`,
  );
}

export function featureName(field: Field, slot: number): string {
  return `feature ${quote(slotAt(field, slot).name)}`;
}

/** Stands in for `StepRows.fail` in a fit, which any bad row stops. */
export function refuseRow(_row: number, message: string): never {
  throw new InputError(message);
}

const hasInfinite = (values: Float64Array): boolean =>
  values.includes(Infinity) || values.includes(-Infinity);

/** Fails each row that holds an infinite value, by the feature's name. */
export function refuseInfinite(
  vectors: VectorColumn,
  field: Field,
  fail: StepRows['fail'] = refuseRow,
): void {
  if (allFinite(vectors.values) || !hasInfinite(vectors.values)) return;
  forEachEntry(vectors, (value, slot, _at, row) => {
    if (Math.abs(value) === Infinity)
      fail(row, `${featureName(field, slot)} is ${value}. Correct or remove such rows.`);
  });
}
