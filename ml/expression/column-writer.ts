/* Makes a column of a term's vectors. NaN becomes missing there, and a time keeps its milliseconds. */
import { InputError } from '../../core/errors.js';
import { numberColumn, type Column } from '../columns/column.js';
import { fieldHolding } from '../columns/sql-fields.js';
import type { SqlType } from '../columns/sql-type.js';
import { nullsOf, textColumn } from '../columns/text.js';
import { builtSize } from './terms/limits.js';
import type { Vector } from './terms/vector.js';
import { decimalToDouble } from './types/decimal.js';
import { MS_PER_DAY, toJsonValue } from './types/json-values.js';

/** A column's offsets have 31 bits, and a character takes up to three bytes. */
const MOST_CHARACTERS = 2 ** 28;

export interface ColumnWriter {
  start(rows: number): void;
  write(vector: Vector, start: number, count: number): void;
  finish(): Column;
}

class NumberWriter implements ColumnWriter {
  private values = new Float64Array(0);

  constructor(private readonly type: SqlType) {}

  start(rows: number): void {
    this.values = new Float64Array(rows);
  }

  write({ numbers, objects, nulls }: Vector, start: number, count: number): void {
    const { values, type } = this;
    if (type.kind === 'decimal') {
      for (let row = 0; row < count; row++)
        values[start + row] = nulls[row] ? NaN : decimalToDouble(objects[row] as bigint, type.scale);
    } else if (type.kind === 'timestamp') {
      for (let row = 0; row < count; row++)
        values[start + row] = nulls[row] ? NaN : Math.floor(numbers[row] / 1000);
    } else {
      const scale = type.kind === 'date' ? MS_PER_DAY : 1;
      for (let row = 0; row < count; row++) values[start + row] = nulls[row] ? NaN : numbers[row] * scale;
    }
  }

  finish(): Column {
    return numberColumn(this.values);
  }
}

class TextWriter implements ColumnWriter {
  private values: unknown[] = [];
  private size = 0;

  constructor(
    private readonly type: SqlType,
    private readonly isList: boolean,
  ) {}

  start(): void {
    this.values = [];
    this.size = 0;
  }

  write(vector: Vector, _start: number, count: number): void {
    const isJson = !this.isList && this.type.kind !== 'string';
    for (let row = 0; row < count; row++) {
      const datum = vector.get(row);
      const value = isJson && datum !== null ? JSON.stringify(toJsonValue(datum, this.type)) : datum;
      this.values.push(value);
      if ((this.size += builtSize(value)) > MOST_CHARACTERS)
        throw new InputError('an expression gives more text than fits in one column. Shorten its results.');
    }
  }

  finish(): Column {
    const { values } = this;
    this.start();
    if (!this.isList) return textColumn(values as (string | null)[]);
    const lists = values as ((string | null)[] | null)[];
    const offsets = new Int32Array(lists.length + 1);
    lists.forEach((list, row) => (offsets[row + 1] = offsets[row] + (list?.length ?? 0)));
    const items = textColumn(lists.flatMap((list) => list ?? []));
    return { kind: 'textList', length: lists.length, offsets, items, nulls: nullsOf(lists) };
  }
}

export function columnWriter(type: SqlType): ColumnWriter {
  const { type: held } = fieldHolding('', type);
  return held === 'string' || held === 'strings'
    ? new TextWriter(type, held === 'strings')
    : new NumberWriter(type);
}
