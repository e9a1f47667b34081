import type { SqlType } from '../../columns/sql-type.js';
import { compareTexts } from '../../columns/text.js';
import type { Datum } from '../terms/vector.js';

export type Comparator = (left: Datum, right: Datum) => number;

/** As in Spark, NaN equals itself, and is greater than any other number. */
function compareNumbers(left: number, right: number): number {
  if (left === right) return 0;
  if (left < right) return -1;
  return left > right ? 1 : Number(left !== left) - Number(right !== right);
}

function listComparator(compareItems: Comparator): Comparator {
  return (left, right) => {
    const [first, second] = [left, right] as (readonly Datum[])[];
    for (let at = 0; at < first.length && at < second.length; at++) {
      const order = compareItems(first[at], second[at]);
      if (order !== 0) return order;
    }
    return first.length - second.length;
  };
}

function presentComparator(type: SqlType): Comparator | undefined {
  if (type.kind === 'struct' || type.kind === 'map') return undefined;
  if (type.kind !== 'array') return (type.kind === 'string' ? compareTexts : compareNumbers) as Comparator;
  const compareItems = comparatorOf(type.item);
  return compareItems && listComparator(compareItems);
}

/** A missing value comes first. Undefined for structs and maps, whose order of fields Spark would decide by. */
export function comparatorOf(type: SqlType): Comparator | undefined {
  const compare = presentComparator(type);
  if (!compare) return undefined;
  return (left, right) =>
    left === null || right === null ? Number(right === null) - Number(left === null) : compare(left, right);
}
