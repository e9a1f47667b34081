/* The two usual ways to make a term: from a function of values, and for a hot one, from a loop over vectors. */
import type { SqlType } from '../../columns/sql-type.js';
import type { Block } from './block.js';
import { builtSize, RowFault, UNCOUNTED_SIZE } from './limits.js';
import { makeTerm, type Term } from './term.js';
import { FEW_ROWS, hasMark, Vector, type Datum } from './vector.js';

/**
 * Fills `out.numbers` or `out.objects`. `out.nulls` already marks each row where an argument is missing. The loop may
 * mark more, and must bear any value in those rows.
 */
export type VectorKernel = (out: Vector, args: readonly Vector[], block: Block) => void;

export function vectorTerm(type: SqlType, args: readonly Term[], kernel: VectorKernel): Term {
  const out = new Vector(type);
  const inputs = args.map(() => out);
  const nullable = args.flatMap(({ constant }, i) => (constant && constant.value !== null ? [] : i));
  return makeTerm(type, args, (block) => {
    const { count } = block;
    for (let i = 0; i < args.length; i++) inputs[i] = args[i].evaluate(block);
    const { nulls } = out.reserve(count);
    if (nullable.length === 0) nulls.fill(0);
    for (let i = 0; i < nullable.length; i++) {
      const given = inputs[nullable[i]].nulls;
      if (i > 0 && count >= FEW_ROWS && !hasMark(given, count)) continue;
      if (i > 0) for (let row = 0; row < count; row++) nulls[row] |= given[row];
      else if (count > 1 && given.length <= nulls.length) nulls.set(given);
      else for (let row = 0; row < count; row++) nulls[row] = given[row];
    }
    kernel(out, inputs, block);
    return out;
  });
}

/** Gives null for a missing value, and throws a `RowFault` to fail the row. */
export type ValueFunction = (...values: never[]) => Datum;

export function rowByRow(compute: ValueFunction, isStrict: boolean): VectorKernel {
  const call = compute as (...values: Datum[]) => Datum;
  const valueAt = (args: readonly Vector[], row: number): Datum => {
    if (args.length === 1) return call(args[0].get(row));
    if (args.length === 2) return call(args[0].get(row), args[1].get(row));
    if (args.length === 3) return call(args[0].get(row), args[1].get(row), args[2].get(row));
    return call(...args.map((arg) => arg.get(row)));
  };
  return (out, args, block) => {
    const { count, skipped } = block;
    for (let row = 0; row < count; row++) {
      let value: Datum = null;
      try {
        if (!skipped[row] && !(isStrict && out.nulls[row])) value = valueAt(args, row);
      } catch (error) {
        if (!(error instanceof RowFault)) throw error;
        block.fail(row, error.message);
      }
      const size = out.holdsObjects ? builtSize(value) : 0;
      out.set(row, size <= UNCOUNTED_SIZE || block.charge(row, size) ? value : null);
    }
  };
}

/** A missing argument gives a missing value, and `compute` is not called. */
export function valueTerm(type: SqlType, args: readonly Term[], compute: ValueFunction): Term {
  return vectorTerm(type, args, rowByRow(compute, true));
}

/** `compute` is given null for a missing argument. */
export function nullAwareTerm(type: SqlType, args: readonly Term[], compute: ValueFunction): Term {
  return vectorTerm(type, args, rowByRow(compute, false));
}

/** For a function of one number that cannot fail and always has a value. */
export function numberTerm(type: SqlType, arg: Term, compute: (value: number) => number): Term {
  return vectorTerm(type, [arg], ({ numbers }, [{ numbers: given }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = compute(given[row]);
  });
}
