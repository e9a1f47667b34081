import type { ColumnStep, StepRows } from './step.js';

type Changeable<T> = { -readonly [Key in keyof T]: T[Key] };

/** Starts what a step says of a row with these words. It allocates nothing as it runs, which one event would feel. */
export function prefixedStep(step: ColumnStep, prefixes: { skip?: string; fail: string }): ColumnStep {
  let outer: StepRows;
  const inner: Changeable<StepRows> = {
    count: 0,
    partition: 0,
    skip: (row, reason) => outer.skip(row, (prefixes.skip ?? '') + reason),
    fail: (row, message) => outer.fail(row, prefixes.fail + message),
    warn: undefined,
    lost: undefined,
    decoded: undefined,
  };
  return {
    ...step,
    run(inputs, rows) {
      outer = rows;
      inner.count = rows.count;
      inner.partition = rows.partition;
      inner.warn = rows.warn;
      inner.lost = rows.lost;
      inner.decoded = rows.decoded;
      const outputs = step.run(inputs, inner);
      // The partition's columns hang on these, and must not outlive its run.
      outer = inner;
      inner.decoded = undefined;
      return outputs;
    },
  };
}
