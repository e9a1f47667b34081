import { InputError } from '../../../core/errors.js';
import { MOST_BUILT, TOO_MUCH_BUILT } from './limits.js';

/** Rows that each keep to their limit could still fill the memory together. */
const MOST_BUILT_AT_ONCE = 16 * MOST_BUILT;

/** The rows that are being evaluated together, and what has gone wrong with each. */
export class Block {
  count = 0;
  /** 1 for a row whose value will not be used, as in a branch that it does not take. Such a row cannot fail. */
  skipped: Uint8Array = new Uint8Array(0);
  /** By row, the first fault. */
  faults: Map<number, string> | undefined = undefined;
  /** By row, the characters built so far. */
  built = new Float64Array(0);
  totalBuilt = 0;
  private noRows = new Uint8Array(0);

  start(count: number): this {
    if (count > this.noRows.length) {
      this.noRows = new Uint8Array(count);
      this.built = new Float64Array(count);
    } else if (this.totalBuilt > 0) for (let row = 0; row < this.count; row++) this.built[row] = 0;
    this.count = count;
    this.skipped = this.noRows;
    this.faults = undefined;
    this.totalBuilt = 0;
    return this;
  }

  fail(row: number, message: string): void {
    if (!this.skipped[row] && !this.faults?.has(row)) (this.faults ??= new Map()).set(row, message);
  }

  /** Counts what was built for a row. False, and the row fails, if that takes it past its limit. */
  charge(row: number, characters: number): boolean {
    this.totalBuilt += characters;
    if (this.totalBuilt > MOST_BUILT_AT_ONCE) {
      throw new InputError(
        'an expression builds more text or items than fit in memory at once. Shorten what it works on.',
      );
    }
    if ((this.built[row] += characters) <= MOST_BUILT) return true;
    this.fail(row, TOO_MUCH_BUILT);
    return false;
  }
}
