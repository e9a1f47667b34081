/** Divides each run of `numClasses` weights by its sum. A run of zeros is filled with `ifNone`. */
export function classShares(weights: Float64Array, numClasses: number, ifNone: number): Float64Array {
  const shares = new Float64Array(weights.length);
  for (let start = 0; start < weights.length; start += numClasses) {
    const end = start + numClasses;
    let total = 0;
    for (let at = start; at < end; at++) total += weights[at];
    for (let at = start; at < end; at++) shares[at] = total > 0 ? weights[at] / total : ifNone;
  }
  return shares;
}
