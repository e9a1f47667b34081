import { quote } from '../../../core/errors.js';
import { asNumbers, isMissing, type Column } from '../../columns/column.js';
import { fieldOf, namesOf, type Field, type Schema } from '../../columns/schema.js';
import { valueReader } from '../../columns/values.js';
import { roundedWhole } from '../../expression/types/held-values.js';
import type { ColumnStep, StepRows } from '../../plan/step.js';
import { matchName } from '../../spelling/names.js';
import type { LookupFeature } from './definitions.js';
import { checkKeyTypes, KeyIndex } from './key-index.js';
import { rowTaker, type LookupColumn, type LookupTable } from './lookup-table.js';

export function tableColumns({ columns }: LookupTable, names: readonly string[]): LookupColumn[] {
  return names.map((name) => fieldOf(columns, name));
}

export function keyFields(schema: Schema, { by }: LookupFeature): Schema {
  return by.map((name) => fieldOf(schema, matchName(name, namesOf(schema)) ?? name));
}

/** A row with no key gives a missing value too, but its key is not unknown. */
function countUnknown(
  column: string,
  by: Schema,
  keys: readonly Column[],
  found: Int32Array,
  rows: StepRows,
): void {
  let [count, first] = [0, 0];
  for (let row = 0; row < found.length; row++)
    if (found[row] < 0 && !keys.some((key) => isMissing(key, row)) && count++ === 0) first = row;
  if (count === 0) return;
  const parts = keys.map((key, i) => valueReader(key, by[i])(first));
  const example = parts.length === 1 ? parts[0] : parts;
  rows.lost?.({ column, cause: 'unknown-key', count, example });
}

/** An event's long id is rounded in a column of numbers, and so is no longer the key that it was. */
function checkExact({ name, type }: Field, key: Column, rows: StepRows): void {
  if (type !== 'int') return;
  asNumbers(key).forEach((value, row) => {
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER)
      rows.fail(row, `in column ${quote(name)}, ${roundedWhole(value)}`);
  });
}

/** The table is indexed when the step first runs, so a model that is only looked at, or has no need of it, loads quickly. */
export function lookupStep(schema: Schema, feature: LookupFeature, table: LookupTable): ColumnStep {
  const by = keyFields(schema, feature);
  const [taken, ...key] = tableColumns(table, [feature.take, ...feature.key]);
  by.forEach((field, i) => checkKeyTypes(field, key[i]));
  const { type, size, sqlType } = taken;
  let index: KeyIndex | undefined;
  let valuesAt: ((rows: Int32Array) => Column) | undefined;
  return {
    inputs: namesOf(by),
    outputs: [{ name: feature.name, type, ...(size !== undefined && { size }), ...(sqlType && { sqlType }) }],
    run(keys, rows) {
      by.forEach((field, i) => checkExact(field, keys[i], rows));
      const found = (index ??= KeyIndex.of(table, key, by)).find(keys);
      if (rows.lost) countUnknown(feature.name, by, keys, found, rows);
      return [(valuesAt ??= rowTaker(table, taken))(found)];
    },
  };
}
