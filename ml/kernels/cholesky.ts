/*
 * The cubic work on a symmetric matrix, given as a packed lower triangle. A row of the factor L, and a column of its
 * inverse, each come from a forward substitution through L. Both take 16 at a time, for one read of L.
 */
import { triangleStart } from './gram.js';
import { allocate, kernels } from './wasm.js';

const choleskyKernels = kernels<{ eliminate(factors: number, sides: number, count: number): void }>();

const SIDES = 16;

/** A column counts as a combination of those before it if they explain all of it but this share. */
const SINGULAR_SHARE = 1e-12;

type Window = Record<'factor' | 'sides', Float64Array>;

export const diagonalAt = (row: number): number => triangleStart(row) + row;

function windowWith(triangle: Float64Array, order: number): Window {
  const window = allocate({ factor: [Float64Array, triangle.length], sides: [Float64Array, order * SIDES] });
  window.factor.set(triangle);
  return window;
}

/** The sides are 0 above row `first`. */
function eliminate({ factor, sides }: Window, row: number, first: number): void {
  choleskyKernels.eliminate(
    factor.byteOffset + 8 * (triangleStart(row) + first),
    sides.byteOffset + 8 * first * SIDES,
    row - first,
  );
}

function divide({ factor, sides }: Window, row: number): void {
  const diagonal = factor[diagonalAt(row)];
  for (let at = row * SIDES; at < (row + 1) * SIDES; at++) sides[at] /= diagonal;
}

/** The factor L with L × Lᵀ = matrix, or nothing if the matrix is singular. */
export function cholesky(matrix: Float64Array, order: number): Float64Array | undefined {
  for (let row = 0; row < order; row++) if (matrix[diagonalAt(row)] === 0) return undefined;
  const window = windowWith(matrix, order);
  const { factor, sides } = window;
  for (let first = 0; first < order; first += SIDES) {
    const end = Math.min(order, first + SIDES);
    sides.fill(0);
    for (let row = first; row < end; row++) {
      for (let j = 0, at = triangleStart(row); j <= row; j++) sides[j * SIDES + row - first] = matrix[at++];
    }
    for (let row = 0; row < first; row++) {
      eliminate(window, row, 0);
      divide(window, row);
    }
    for (let row = first; row < end; row++) {
      for (let j = 0, at = triangleStart(row); j < row; j++) factor[at++] = sides[j * SIDES + row - first];
      eliminate(window, row, 0);
      const rest = sides[row * SIDES + row - first];
      if (!(rest > SINGULAR_SHARE * matrix[diagonalAt(row)])) return undefined;
      factor[diagonalAt(row)] = Math.sqrt(rest);
      divide(window, row);
    }
  }
  return factor.slice();
}

/** The diagonal of a matrix's inverse, from the matrix's factor. */
export function inverseDiagonal(factor: Float64Array, order: number): Float64Array {
  const window = windowWith(factor, order);
  const { sides } = window;
  const diagonal = new Float64Array(order);
  for (let first = 0; first < order; first += SIDES) {
    const count = Math.min(SIDES, order - first);
    sides.fill(0);
    for (let side = 0; side < count; side++) sides[(first + side) * SIDES + side] = 1;
    for (let row = first; row < order; row++) {
      eliminate(window, row, first);
      divide(window, row);
      for (let side = 0; side < count; side++) diagonal[first + side] += sides[row * SIDES + side] ** 2;
    }
  }
  return diagonal;
}
