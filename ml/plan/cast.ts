import { InputError, quote } from '../../core/errors.js';
import { asNumbers, numberColumn, type Column, type TextColumn } from '../columns/column.js';
import { fieldOf, scalarType, type Field, type ScalarType, type Schema } from '../columns/schema.js';
import { distinctTexts, textColumn } from '../columns/text.js';
import { parseText, spell, type NumberBackedType } from '../spelling/spelling.js';
import { misfit } from './build-column.js';
import type { ColumnStep, StepRows } from './step.js';

const LATEST_TIME = 8.64e15;
const THOUSANDS_POINT = /^\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*$/;

/** A reader ends a column's note with this where 1.500 is not known to be one and a half. */
export const MAY_GROUP_BY_POINTS = 'Its file may have decimal commas.';

/** A cast knows only the decimal point. Skipping such rows would not do, since a model would misread them later. */
function checkDecimalMark({ name, note }: Field, texts: readonly string[]): void {
  const text = note?.endsWith(MAY_GROUP_BY_POINTS) && texts.find((each) => THOUSANDS_POINT.test(each));
  if (!text) return;
  throw new InputError(
    `column ${quote(name)} holds ${quote(text)}, where the point may separate thousands, and a cast knows only decimal points. ` +
      'Give its type in columnTypes instead, or set decimal to "." if the point is one.',
  );
}

function parseColumn(column: TextColumn, field: Field, type: NumberBackedType, rows: StepRows): Float64Array {
  const { name, note } = field;
  const { texts, codes } = distinctTexts(column);
  if (type === 'int' || type === 'double') checkDecimalMark(field, texts);
  const parsed = texts.map((text) => parseText(text, type));
  const why = note === undefined ? '' : ` It was read as text because ${note}`;
  return Float64Array.from(codes, (code, row) => {
    if (code < 0) return NaN;
    if (parsed[code] === undefined) rows.fail(row, misfit({ name, type }, texts[code]) + why);
    return parsed[code] ?? NaN;
  });
}

/** As in Spark, a cast to int drops the fraction, and a timestamp counts as seconds since 1970. */
function convertNumbers(values: Float64Array, from: ScalarType, to: Field, rows: StepRows): Float64Array {
  const scale = (value: number): number => {
    if (from === 'timestamp') return value / 1000;
    return to.type === 'timestamp' && from !== 'string' ? Math.round(value * 1000) : value;
  };
  const limit =
    to.type === 'timestamp' ? LATEST_TIME : to.type === 'int' ? Number.MAX_SAFE_INTEGER : Infinity;
  return values.map((given, row) => {
    if (Number.isNaN(given)) return NaN;
    const value = scale(given);
    if (Math.abs(value) > limit) {
      rows.fail(
        row,
        `column ${quote(to.name)} holds ${given}, which is too large for ${to.type}. Use double.`,
      );
    }
    if (to.type === 'boolean') return Number(value !== 0);
    return to.type === 'int' ? Math.trunc(value) + 0 : value;
  });
}

function castColumn(column: Column, source: Field, to: Field & { type: ScalarType }, rows: StepRows): Column {
  const from = source.type as ScalarType;
  if (to.type === 'string') {
    if (from === 'string') return column;
    const long =
      from === 'int' && asNumbers(column).some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER);
    if (long)
      rows.warn?.(
        `column ${quote(to.name)} holds a whole number past 2^53, which was rounded before it was cast. Give it the type string in columnTypes, and train again.`,
      );
    return textColumn(
      Array.from(asNumbers(column), (value) => (Number.isNaN(value) ? null : spell(value, from))),
    );
  }
  if (from === 'timestamp' && to.type === 'timestamp') return column;
  const values = column.kind === 'text' ? parseColumn(column, source, to.type, rows) : asNumbers(column);
  return numberColumn(convertNumbers(values, from, to, rows));
}

export function castSteps(schema: Schema, types: readonly (readonly [string, ScalarType])[]): ColumnStep[] {
  return types.flatMap(([name, type]) => {
    const from = fieldOf(schema, name, scalarType.options);
    // An int column is cast all the same: an event may put a fraction where training saw none.
    // So is a date or a nested column, which becomes a plain time or text.
    if (from.type === type && type !== 'int' && !from.sqlType) return [];
    const field = { name, type };
    return {
      inputs: [name],
      outputs: [field],
      run: ([column], rows) => [castColumn(column, from, field, rows)],
    };
  });
}
