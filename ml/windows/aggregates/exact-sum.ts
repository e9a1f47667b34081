/*
 * A sum with no rounding, after Shewchuk: a few doubles whose bits do not overlap, from the smallest up. Adding a value
 * passes it along them, and keeps each addition's error. So a value can be taken out again without a trace, and the
 * total is the same in any order. Sums of like values need two or three doubles.
 */

/** 2^27 + 1, which splits a double into halves whose products are exact. */
const SPLITTER = 134_217_729;

export class ExactSum {
  parts = new Float64Array(4);
  length = 0;

  add(value: number): void {
    const { parts } = this;
    let [carry, kept] = [value, 0];
    for (let at = 0; at < this.length; at++) {
      const sum = carry + parts[at];
      const taken = sum - carry;
      const error = carry - (sum - taken) + (parts[at] - taken);
      if (error !== 0) parts[kept++] = error;
      carry = sum;
    }
    if (kept === parts.length) (this.parts = new Float64Array(2 * kept)).set(parts);
    if (carry !== 0) this.parts[kept++] = carry;
    this.length = kept;
  }

  /** Dekker's product, which is exact unless it underflows. */
  addProduct(a: number, b: number): void {
    const [aSplit, bSplit, product] = [SPLITTER * a, SPLITTER * b, a * b];
    const [aHigh, bHigh] = [aSplit - (aSplit - a), bSplit - (bSplit - b)];
    const [aLow, bLow] = [a - aHigh, b - bHigh];
    const error = aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
    if (error !== 0) this.add(error);
    this.add(product);
  }

  /** The nearest double, with a tie going to the even one. */
  get value(): number {
    const { parts } = this;
    let [at, total, error] = [this.length, 0, 0];
    while (at > 0 && error === 0) {
      const before = total;
      total += parts[--at];
      error = parts[at] - (total - before);
    }
    // What looked like a tie is none if the parts below lean the same way.
    const leans = at > 0 && error < 0 === parts[at - 1] < 0;
    return leans && total + 2 * error - total === 2 * error ? total + 2 * error : total;
  }
}
