/* Symmetric matrices and their Cholesky factors, each as a lower triangle packed row after row. */
import { diagonalAt } from '../kernels/cholesky.js';
import { triangleStart } from '../kernels/gram.js';
import { addScaled, dot } from '../vector-math.js';

/** The numbers before the diagonal. */
const rowOf = (triangle: Float64Array, row: number): Float64Array =>
  triangle.subarray(triangleStart(row), triangleStart(row) + row);

export function times(matrix: Float64Array, vector: Float64Array): Float64Array {
  const product = new Float64Array(vector.length);
  vector.forEach((value, i) => {
    const row = rowOf(matrix, i);
    product[i] = dot(row, vector) + matrix[diagonalAt(i)] * value;
    addScaled(product.subarray(0, i), value, row);
  });
  return product;
}

/** factor⁻¹ × vector. */
function solveLower(factor: Float64Array, vector: Float64Array): Float64Array {
  const solution = vector.slice();
  for (let i = 0; i < solution.length; i++)
    solution[i] = (solution[i] - dot(rowOf(factor, i), solution)) / factor[diagonalAt(i)];
  return solution;
}

/** matrix⁻¹ × vector, from the matrix's factor. */
export function solve(factor: Float64Array, vector: Float64Array): Float64Array {
  const solution = solveLower(factor, vector);
  for (let i = solution.length - 1; i >= 0; i--) {
    solution[i] /= factor[diagonalAt(i)];
    addScaled(solution.subarray(0, i), -solution[i], rowOf(factor, i));
  }
  return solution;
}

/** vectorᵀ × matrix⁻¹ × vector, from the matrix's factor. */
export function inverseForm(factor: Float64Array, vector: Float64Array): number {
  const half = solveLower(factor, vector);
  return dot(half, half);
}
