import { isMissing, type Column } from '../../columns/column.js';
import { fieldOf, namesOf, type Schema } from '../../columns/schema.js';
import { valueReader } from '../../columns/values.js';
import { exactKeys } from '../../plan/exact-keys.js';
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
      by.forEach((field, i) => exactKeys(field, keys[i], rows.fail));
      const found = (index ??= KeyIndex.of(table, key, by)).find(keys);
      if (rows.lost) countUnknown(feature.name, by, keys, found, rows);
      return [(valuesAt ??= rowTaker(table, taken))(found)];
    },
  };
}
