import { isMissing, type Column } from '../../ml/columns/column.js';
import type { Field } from '../../ml/columns/schema.js';
import { valueReader } from '../../ml/columns/values.js';

/** JSON has no infinity, and null would pass for a missing value, so it is written as text. */
function spellNumber(value: number): string {
  if (Number.isFinite(value)) return String(value);
  return Number.isNaN(value) ? 'null' : `"${value}"`;
}

function slotReader(column: Column): ((row: number) => Float64Array) | undefined {
  if (column.kind === 'dense')
    return (row) => column.values.subarray(row * column.size, (row + 1) * column.size);
  if (column.kind !== 'sparse') return undefined;
  const { size, offsets, indices, values } = column;
  const slots = new Float64Array(size);
  return (row) => {
    slots.fill(0);
    for (let at = offsets[row]; at < offsets[row + 1]; at++) slots[indices[at]] = values[at];
    return slots;
  };
}

function presentSpeller(column: Column, field: Field): (row: number) => string {
  const readSlots = slotReader(column);
  if (readSlots) {
    const labels = field.keys?.map((key) => `${JSON.stringify(key)}:`);
    return (row) => {
      const slots = readSlots(row);
      let text = '';
      for (let slot = 0; slot < slots.length; slot++)
        text += `${slot > 0 ? ',' : ''}${labels?.[slot] ?? ''}${spellNumber(slots[slot])}`;
      return labels ? `{${text}}` : `[${text}]`;
    };
  }
  const read = valueReader(column, field);
  return (row) => {
    const value = read(row);
    return typeof value === 'number' ? spellNumber(value) : JSON.stringify(value);
  };
}

/** A column's values as JSON text. A vector is a plain array, or an object if it has keys. */
export function jsonSpeller(column: Column, field: Field): (row: number) => string {
  const spell = presentSpeller(column, field);
  return (row) => (isMissing(column, row) ? 'null' : spell(row));
}
