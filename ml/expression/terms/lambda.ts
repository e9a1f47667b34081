/*
 * A lambda runs over lists in rounds. Round k is a block of its own, which has the k-th item of each list that is long
 * enough, beside that row's values of whatever else the body reads. So the work is in proportion to the items.
 */
import { Block } from './block.js';
import { builtSize, ITEM_SIZE } from './limits.js';
import { withVectors, type Term, type Variable } from './term.js';
import { Vector, type Datum } from './vector.js';

export interface Rounds {
  /** How many times to call the lambda for a row. */
  countFor(row: number): number;
  /** The value of one of its parameters. */
  argument(row: number, round: number, parameter: number): Datum;
  /** Hears a result. True ends the calls for that row. */
  take(row: number, round: number, result: Datum): boolean;
}

export class Lambda {
  /** Of the body's variables, those that are not its parameters. */
  readonly reads: readonly Variable[];
  readonly size: number;
  private readonly captured: readonly Vector[];
  private readonly inner = new Block();

  constructor(
    readonly parameters: readonly Variable[],
    readonly body: Term,
  ) {
    this.reads = body.reads.filter((variable) => !parameters.includes(variable));
    this.size = body.size;
    this.captured = this.reads.map(({ type }) => new Vector(type));
  }

  run(block: Block, rounds: Rounds): void {
    const { inner, parameters, captured } = this;
    const outer = this.reads.map(({ vector }) => vector);
    const rows = new Int32Array(block.count);
    let count = 0;
    for (let row = 0; row < block.count; row++)
      if (!block.skipped[row] && !block.faults?.has(row) && rounds.countFor(row) > 0) rows[count++] = row;

    withVectors(this.reads, captured, () => {
      for (let round = 0; count > 0; round++) {
        inner.start(count);
        for (let i = 0; i < captured.length; i++) captured[i].gather(outer[i], rows, 0, count);
        for (let i = 0; i < parameters.length; i++) {
          const vector = parameters[i].vector.reserve(count);
          for (let at = 0; at < count; at++) vector.set(at, rounds.argument(rows[at], round, i));
        }
        const results = this.body.evaluate(inner);
        count = 0;
        for (let at = 0; at < inner.count; at++) {
          const [row, fault, result] = [rows[at], inner.faults?.get(at), results.get(at)];
          if (fault !== undefined) block.fail(row, fault);
          else if (block.charge(row, builtSize(result, ITEM_SIZE + inner.built[at]))) {
            const isDone = rounds.take(row, round, result) || round + 1 === rounds.countFor(row);
            if (!isDone) rows[count++] = row;
          }
        }
      }
    });
  }
}
