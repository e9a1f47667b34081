import type { Column } from '../columns/column.js';
import type { Frame } from '../frame/frame.js';

/** Marks a partition's test rows with 1, and with 2 any that neither side has. It may depend on nothing but its arguments, so any worker agrees. */
type TestMask = (columns: readonly Column[], rows: number, partition: number) => Uint8Array;

export interface SplitSettings {
  /** The share of the rows that goes to the test side. */
  readonly testShare: number;
  readonly seed: number;
}

/** The training side and the test side. */
export function splitByMask(frame: Frame, inputs: readonly string[], maskOf: TestMask): Frame[] {
  return [0, 1].map((side) =>
    frame.with({
      op: 'transform',
      by: {
        plan: () => [
          {
            inputs,
            outputs: [],
            skipsRows: true,
            run(columns, rows) {
              const sides = maskOf(columns, rows.count, rows.partition);
              for (let row = 0; row < rows.count; row++)
                if (sides[row] !== side) rows.skip(row, 'it is on the other side.');
              return [];
            },
          },
        ],
      },
    }),
  );
}
