import type { StepContext } from '../../runtime/context.js';
import { spread } from '../../runtime/spread.js';
import type { Dataset } from '../../store/datasets/datasets.js';
import type { Column } from '../columns/column.js';
import type { Frame } from '../frame/frame.js';
import type { Range } from '../runner/shard.js';

/** Marks a partition's test rows with 1. It may depend on nothing but its arguments, so any worker agrees. */
export type Dealer = (columns: readonly Column[], rows: number, partition: number) => Uint8Array;

export interface Surveyed {
  readonly context: StepContext;
  readonly data: Dataset;
  readonly frame: Frame;
}

export interface Splitting extends Surveyed {
  readonly testShare: number;
  readonly seed: number;
}

/** The training side and the test side. */
export function dealt(frame: Frame, inputs: readonly string[], deal: Dealer): Frame[] {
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
              const sides = deal(columns, rows.count, rows.partition);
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

/** One pass over a column, spread where the run fans out. `look` gets the partitions of one range. */
export function survey<Part>(
  { context, data, frame }: Surveyed,
  pass: string,
  name: string,
  look: (columns: AsyncIterable<Column>) => Promise<Part>,
): Promise<Part[]> {
  async function* columnsIn(range: Range): AsyncIterable<Column> {
    for await (const { columns } of frame.partitions([name], range)) yield columns[0];
  }
  return spread(context, {
    name: `split-${data.id}-${pass}`,
    count: frame.source.partitionCount,
    bytes: data.bytes,
    run: (range) => look(columnsIn(range)),
  });
}
