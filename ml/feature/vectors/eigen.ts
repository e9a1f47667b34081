/*
 * The eigenvalues and eigenvectors of a symmetric matrix. Householder reflections make it tridiagonal. Plane rotations
 * (the implicit QR method, with Wilkinson's shift) then wear away what is left beside the diagonal. The same
 * reflections and rotations, applied to the identity, give the eigenvectors. Matrices are lists of rows.
 */
import { addScaled, dot, norm } from '../../vector-math.js';

export interface Eigenpair {
  readonly value: number;
  readonly vector: Float64Array;
}

interface Tridiagonal {
  readonly diagonal: Float64Array;
  /** Entry `i` joins rows `i` and `i + 1`. */
  readonly beside: Float64Array;
  /** Its rows are the basis in which the matrix has this form. */
  readonly basis: Float64Array[];
}

function tridiagonal(matrix: Float64Array[]): Tridiagonal {
  const { length: size } = matrix;
  const basis = matrix.map((_, i) => new Float64Array(size).fill(1, i, i + 1));
  const beside = new Float64Array(size);
  for (let step = 0; step < size - 1; step++) {
    // The reflection I - 2vv' takes the rest of this row onto its first axis.
    const v = matrix[step].slice(step + 1);
    beside[step] = (v[0] > 0 ? -1 : 1) * norm(v);
    if (Math.abs(beside[step]) < Number.EPSILON ** 2) continue;
    v[0] -= beside[step];
    const length = norm(v);
    v.forEach((entry, i) => (v[i] = entry / length));

    const block = matrix.slice(step + 1).map((row) => row.subarray(step + 1));
    const w = Float64Array.from(block, (row) => 2 * dot(row, v));
    addScaled(w, -dot(w, v), v);
    block.forEach((row, i) => {
      addScaled(row, -v[i], w);
      addScaled(row, -w[i], v);
    });

    const along = new Float64Array(size);
    v.forEach((entry, i) => addScaled(along, entry, basis[step + 1 + i]));
    v.forEach((entry, i) => addScaled(basis[step + 1 + i], -2 * entry, along));
  }
  return { diagonal: Float64Array.from(matrix, (row, i) => row[i]), beside, basis };
}

function rotate(upper: Float64Array, lower: Float64Array, cos: number, sin: number): void {
  for (let i = 0; i < upper.length; i++) {
    const above = upper[i];
    upper[i] = cos * above + sin * lower[i];
    lower[i] = cos * lower[i] - sin * above;
  }
}

/** One shifted step on the rows from `first` to `last`. Each rotation pushes a stray entry one row further down. */
function sweep({ diagonal, beside, basis }: Tridiagonal, first: number, last: number): void {
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const root = (half < 0 ? -1 : 1) * Math.hypot(half, beside[last - 1]);
  let kept = diagonal[first] - (diagonal[last] - beside[last - 1] ** 2 / (half + root));
  let stray = beside[first];
  for (let i = first; i < last; i++) {
    const radius = Math.hypot(kept, stray);
    const [cos, sin] = radius === 0 ? [1, 0] : [kept / radius, stray / radius];
    if (i > first) beside[i - 1] = radius;
    const gap = diagonal[i + 1] - diagonal[i];
    const moved = sin * (sin * gap + 2 * cos * beside[i]);
    diagonal[i] += moved;
    diagonal[i + 1] -= moved;
    kept = beside[i] = cos * sin * gap + (cos * cos - sin * sin) * beside[i];
    if (i + 1 < last) {
      stray = sin * beside[i + 1];
      beside[i + 1] *= cos;
    }
    rotate(basis[i], basis[i + 1], cos, sin);
  }
}

/** The greatest value first, with vectors of length 1. The matrix's largest entries must be near 1. It is used up. */
export function eigenpairs(matrix: Float64Array[]): Eigenpair[] {
  const form = tridiagonal(matrix);
  const { diagonal, beside, basis } = form;
  const isJoined = (i: number): boolean =>
    Math.abs(beside[i]) >
    Number.EPSILON * (Math.abs(diagonal[i]) + Math.abs(diagonal[i + 1]) + Number.EPSILON);
  for (let last = matrix.length - 1; last > 0;) {
    let first = last;
    while (first > 0 && isJoined(first - 1)) first--;
    if (first < last) sweep(form, first, last);
    else last--;
  }
  return basis.map((vector, i) => ({ value: diagonal[i], vector })).sort((a, b) => b.value - a.value);
}
