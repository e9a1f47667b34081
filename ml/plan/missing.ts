import { InputError, quote } from '../../core/errors.js';
import { isMissing, numberColumn, type Column } from '../columns/column.js';
import { NestedShapeFinder } from '../columns/nested-shape.js';
import { fieldOf, type ColumnType, type Field, type Schema } from '../columns/schema.js';
import { sqlTypeName, type SqlType } from '../columns/sql-type.js';
import { textColumn, textReader } from '../columns/text.js';
import { nestedIn } from '../spelling/conform.js';
import { parseText } from '../spelling/spelling.js';
import type { ColumnStep } from './step.js';

export type Fill = number | string | boolean;

export function dropnaStep(columns: readonly string[]): ColumnStep {
  return {
    inputs: columns,
    outputs: [],
    skipsRows: true,
    run(inputs, rows) {
      inputs.forEach((column, i) => {
        const reason = `column ${quote(columns[i])} is missing.`;
        for (let row = 0; row < rows.count; row++) if (isMissing(column, row)) rows.skip(row, reason);
      });
      return [];
    },
  };
}

/** The types of column that a lone fill value applies to. */
export function typesFilledBy(fill: Fill): ColumnType[] {
  if (typeof fill === 'number') return ['int', 'double'];
  return [typeof fill === 'string' ? 'string' : 'boolean'];
}

function fillColumn(column: Column, fill: Fill): Column {
  if (column.kind === 'number') {
    return numberColumn(column.values.map((value) => (Number.isNaN(value) ? Number(fill) : value)));
  }
  if (column.kind !== 'text' || !column.nulls) return column;
  const read = textReader(column);
  return textColumn(Array.from({ length: column.length }, (_, row) => read(row) ?? String(fill)));
}

/** What a fill of a text column spells. */
function valueIn(fill: Fill): unknown {
  if (typeof fill !== 'string') return fill;
  return /^-?\d+$/.test(fill) ? BigInt(fill) : nestedIn(fill);
}

/** A nested column that is filled with `[]` stays nested, and one that is filled with a word does not. */
function fits(type: SqlType, fill: unknown): boolean {
  const shape = new NestedShapeFinder().addType(type);
  shape.add(fill);
  return fill !== undefined && sqlTypeName(shape.type) === sqlTypeName(type);
}

export function fillnaSteps(schema: Schema, fills: readonly (readonly [string, Fill])[]): ColumnStep[] {
  return fills.map(([name, given]) => {
    const { type, sqlType } = fieldOf(schema, name);
    const time = type === 'timestamp' && typeof given === 'string' ? parseText(given, type) : undefined;
    if (time === undefined && !typesFilledBy(given).includes(type)) {
      throw new InputError(
        `column ${quote(name)} has type ${type}, so ${quote(given)} cannot fill it. Cast it, or give another value.`,
      );
    }
    // Spark would cut the fraction off. Our ints are often only inferred, so the column widens instead.
    const field: Field = {
      name,
      type: type === 'int' && !Number.isInteger(given) ? 'double' : type,
      ...(sqlType && fits(sqlType, time === undefined ? valueIn(given) : new Date(time)) && { sqlType }),
    };
    return { inputs: [name], outputs: [field], run: ([column]) => [fillColumn(column, time ?? given)] };
  });
}
