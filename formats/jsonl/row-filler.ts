import type { Schema } from '../../ml/columns/schema.js';
import { buildColumn, isTextList } from '../../ml/plan/build-column.js';
import { changedWhileRead, isPartitionFull } from '../limits.js';
import type { PartitionStore } from '../partition-store.js';

function textBytesOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  return isTextList(value) ? value.reduce((sum, text) => sum + 1 + Buffer.byteLength(text), 0) : 0;
}

/** Takes rows of values that fit the schema, and fills a store with partitions. */
export class RowFiller {
  private readonly values: unknown[][];
  private readonly cellsPerRow: number;
  private rows = 0;
  private textBytes = 0;
  private isEmpty = true;

  constructor(
    private readonly schema: Schema,
    private readonly store: PartitionStore,
  ) {
    this.values = schema.map(() => []);
    this.cellsPerRow = schema.reduce((sum, { size }) => sum + (size ?? 1), 0);
  }

  add(row: readonly unknown[]): void {
    row.forEach((value, place) => {
      this.values[place].push(value);
      this.textBytes += textBytesOf(value);
    });
    if (isPartitionFull(++this.rows, this.cellsPerRow, this.textBytes)) this.endPartition();
  }

  finish(): Schema {
    if (this.rows > 0 || this.isEmpty) this.endPartition();
    return this.schema;
  }

  private endPartition(): void {
    const fail = (): never => {
      throw changedWhileRead();
    };
    this.store.add(
      this.rows,
      this.schema.map((field, place) => buildColumn(field, this.values[place].splice(0), fail)),
    );
    [this.rows, this.textBytes, this.isEmpty] = [0, 0, false];
  }
}
