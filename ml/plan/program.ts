import { InputError } from '../../core/errors.js';
import type { Column, Partition } from '../columns/column.js';
import type { Field, Schema } from '../columns/schema.js';
import { take } from '../columns/take.js';
import type { ColumnStep, StepRows } from './step.js';

export interface Instruction {
  readonly step: ColumnStep;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

/** Hears of each row that leaves, by its place in the input. */
export type Rejections = (row: number, message: string) => void;

function keptRows(gone: Uint8Array): Int32Array {
  const kept = new Int32Array(gone.length);
  let count = 0;
  for (let row = 0; row < gone.length; row++) if (!gone[row]) kept[count++] = row;
  return kept.subarray(0, count);
}

function stop(_row: number, message: string): never {
  throw new InputError(message);
}

/** A compiled plan: the steps that some columns need, with every name resolved. */
export class Program {
  readonly schema: Schema;
  /** For each column, the last instruction that reads it. When rows leave, only those still needed are copied. */
  private readonly lastReads = new Map<number, number>();
  /** Room for the columns by their numbers, so that one event does not pay for the list's growth. */
  private readonly width: number;

  constructor(
    /** The places in the source's schema of the columns that `run` takes. */
    readonly places: readonly number[],
    private readonly instructions: readonly Instruction[],
    private readonly outputs: readonly { readonly field: Field; readonly id: number }[],
  ) {
    this.schema = outputs.map(({ field }) => field);
    instructions.forEach(({ inputs }, at) => inputs.forEach((id) => this.lastReads.set(id, at)));
    for (const { id } of outputs) this.lastReads.set(id, Infinity);
    this.width = (instructions.at(-1)?.outputs.at(-1) ?? places.at(-1) ?? 0) + 1;
  }

  /** Without `rejections`, a row that fails stops the run. Rows that remain keep their order. */
  run(
    input: Partition,
    rejections?: Rejections,
    warn?: StepRows['warn'],
    lost?: StepRows['lost'],
  ): Partition {
    const columns = new Array<Column>(this.width);
    for (let i = 0; i < this.places.length; i++) columns[this.places[i]] = input.columns[i];
    let origins: Int32Array | undefined;
    let gone: Uint8Array | undefined;
    let cache: WeakMap<Column, unknown> | undefined;
    const skip = (row: number, reason: string): void => {
      gone ??= new Uint8Array(rows.count);
      if (!gone[row]) rejections?.(origins?.[row] ?? row, reason);
      gone[row] = 1;
    };
    const decoded = (): WeakMap<Column, unknown> => (cache ??= new WeakMap());
    let rows: StepRows = {
      count: input.rows,
      partition: input.index,
      skip,
      fail: rejections ? skip : stop,
      warn,
      lost,
      decoded,
    };

    for (let at = 0; at < this.instructions.length; at++) {
      const { step, inputs, outputs } = this.instructions[at];
      const given = new Array<Column>(inputs.length);
      for (let i = 0; i < inputs.length; i++) given[i] = columns[inputs[i]];
      const made = step.run(given, rows);
      for (let i = 0; i < made.length; i++) columns[outputs[i]] = made[i];
      if (!gone) continue;

      const kept = keptRows(gone);
      for (const [id, last] of this.lastReads)
        if (last > at && id in columns) columns[id] = take(columns[id], kept);
      origins = rejections && kept.map((row) => origins?.[row] ?? row);
      rows = { ...rows, count: kept.length };
      gone = undefined;
    }
    return { index: input.index, rows: rows.count, columns: this.outputs.map(({ id }) => columns[id]) };
  }
}
