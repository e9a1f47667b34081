/* V8 checks an array afresh on each turn of a loop, so the two hot loops take four numbers a turn, still in order. */

export function dot(left: Float64Array, right: Float64Array): number {
  const { length } = left;
  let sum = 0;
  let i = 0;
  for (; i < length % 4; i++) sum += left[i] * right[i];
  for (; i < length; i += 4) {
    sum += left[i] * right[i];
    sum += left[i + 1] * right[i + 1];
    sum += left[i + 2] * right[i + 2];
    sum += left[i + 3] * right[i + 3];
  }
  return sum;
}

export function sum(vector: Float64Array): number {
  return vector.reduce((total, value) => total + value, 0);
}

export function norm(vector: Float64Array): number {
  return Math.sqrt(dot(vector, vector));
}

/** Adds `factor * vector` to `target`, in place, and gives `target`. */
export function addScaled(target: Float64Array, factor: number, vector: Float64Array): Float64Array {
  const { length } = target;
  let i = 0;
  for (; i < length % 4; i++) target[i] += factor * vector[i];
  for (; i < length; i += 4) {
    target[i] += factor * vector[i];
    target[i + 1] += factor * vector[i + 1];
    target[i + 2] += factor * vector[i + 2];
    target[i + 3] += factor * vector[i + 3];
  }
  return target;
}

export function difference(left: Float64Array, right: Float64Array): Float64Array {
  return addScaled(left.slice(), -1, right);
}

export function areEqual(left: Float64Array, right: Float64Array): boolean {
  return left.every((value, i) => value === right[i]);
}
