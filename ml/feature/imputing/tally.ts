/** Distinct numbers, rising, with how often each occurs. A Map would take several times the memory, and has a limit. */
export interface ValueCounts {
  readonly values: Float64Array;
  readonly counts: Float64Array;
}

/** NaN is left out, and -0 counts as 0. */
export function tallyOf(numbers: Float64Array): ValueCounts {
  const values = numbers.slice().sort();
  const counts = new Float64Array(values.length);
  let distinct = 0;
  for (const value of values) {
    if (Number.isNaN(value)) break;
    if (distinct === 0 || value !== values[distinct - 1]) values[distinct++] = value + 0;
    counts[distinct - 1]++;
  }
  return { values: values.slice(0, distinct), counts: counts.slice(0, distinct) };
}

export function mergeTallies(left: ValueCounts, right: ValueCounts): ValueCounts {
  const values = new Float64Array(left.values.length + right.values.length);
  const counts = new Float64Array(values.length);
  let distinct = 0;
  for (let l = 0, r = 0; l + r < values.length; distinct++) {
    const value = Math.min(left.values.at(l) ?? Infinity, right.values.at(r) ?? Infinity);
    values[distinct] = value;
    if (left.values[l] === value) counts[distinct] += left.counts[l++];
    if (right.values[r] === value) counts[distinct] += right.counts[r++];
  }
  return { values: values.slice(0, distinct), counts: counts.slice(0, distinct) };
}

/** The commonest number, and the least of them if several are. An empty tally has none. */
export function modeOf({ values, counts }: ValueCounts): number | undefined {
  return values.at(counts.reduce((best, count, at) => (count > counts[best] ? at : best), 0));
}
