import { quote } from '../../core/errors.js';
import { asNumbers, numberColumn, type Column } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { roundedWhole } from '../expression/types/held-values.js';
import type { StepRows } from './step.js';

/** An event's long id is rounded in a column of numbers, and so is no longer the key that it was. Its row fails, and has no key. */
export function exactKeys({ name, type }: Field, key: Column, fail: StepRows['fail']): Column {
  if (type !== 'int') return key;
  const values = asNumbers(key);
  let exact: Float64Array | undefined;
  for (let row = 0; row < values.length; row++) {
    if (!(Math.abs(values[row]) > Number.MAX_SAFE_INTEGER)) continue;
    fail(row, `in column ${quote(name)}, ${roundedWhole(values[row])}`);
    (exact ??= values.slice())[row] = NaN;
  }
  return exact ? numberColumn(exact) : key;
}
