/* Makes a column of a term's vectors. NaN becomes missing there, and a time keeps its milliseconds. */
import { InputError } from '../../core/errors.js';
import { numberColumn, type Column, type TextColumn } from '../columns/column.js';
import { fieldHolding } from '../columns/sql-fields.js';
import { isNestedType, type SqlType } from '../columns/sql-type.js';
import { TextBuilder, textColumn, textListColumn, type TextSlices } from '../columns/text.js';
import { epochMillis } from './calendar/instants.js';
import { builtSize } from './terms/limits.js';
import { FEW_ROWS, hasMark, rowPlaces, type Dictionary, type Vector } from './terms/vector.js';
import { decimalToDouble } from './types/decimal.js';
import { MS_PER_DAY } from './types/held-values.js';
import { toJsonValue } from './types/json-values.js';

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
        values[start + row] = nulls[row] ? NaN : epochMillis(numbers[row]);
    } else if (type.kind !== 'date' && count >= FEW_ROWS && !hasMark(nulls, count)) {
      values.set(numbers.subarray(0, count), start);
    } else {
      const scale = type.kind === 'date' ? MS_PER_DAY : 1;
      for (let row = 0; row < count; row++) values[start + row] = nulls[row] ? NaN : numbers[row] * scale;
    }
  }

  finish(): Column {
    return numberColumn(this.values);
  }
}

function checkColumnSize(size: number): void {
  if (size > MOST_CHARACTERS)
    throw new InputError('an expression gives more text than fits in one column. Shorten its results.');
}

class TextWriter implements ColumnWriter {
  private readonly texts = new TextBuilder();
  private readonly encoded = new WeakMap<Dictionary, TextColumn>();
  private readonly starts = rowPlaces();
  private readonly ends = rowPlaces();

  constructor(private readonly type: SqlType) {}

  start(rows: number): void {
    this.texts.start(rows);
  }

  write(vector: Vector, _start: number, count: number): void {
    const { dictionary, slices, nulls } = vector;
    if (count < FEW_ROWS || this.type.kind !== 'string') this.writeObjects(vector, count);
    else if (slices) this.writeSlices(slices, nulls, count);
    else if (dictionary) this.writeSlices(this.slicesOf(dictionary, vector.firstCode, count), nulls, count);
    else this.writeObjects(vector, count);
  }

  finish(): Column {
    return this.texts.finish();
  }

  /** Each of a dictionary's texts is encoded once. */
  private slicesOf(dictionary: Dictionary, first: number, count: number): TextSlices {
    const { entries, codes } = dictionary;
    const column =
      this.encoded.get(dictionary) ??
      textColumn(Array.from(entries.nulls, (_, code) => entries.get(code) as string | null));
    this.encoded.set(dictionary, column);
    const { offsets, bytes } = column;
    const [starts, ends] = [this.starts(count), this.ends(count)];
    for (let row = 0; row < count; row++) {
      const code = codes[first + row];
      starts[row] = offsets[code];
      ends[row] = offsets[code + 1];
    }
    return { bytes, starts, ends };
  }

  private writeSlices(slices: TextSlices, nulls: Uint8Array, count: number): void {
    const { starts, ends } = slices;
    let size = 0;
    for (let row = 0; row < count; row++) if (!nulls[row]) size += ends[row] - starts[row];
    checkColumnSize(this.texts.used + size);
    this.texts.addSlices(slices, nulls, count, size);
  }

  private writeObjects({ objects, nulls }: Vector, count: number): void {
    const { texts, type } = this;
    const isJson = isNestedType(type);
    for (let row = 0; row < count; row++) {
      if (nulls[row]) texts.add(null);
      else
        texts.add(
          isJson
            ? JSON.stringify(toJsonValue(objects[row], type))
            : (objects[row] as string | bigint).toString(),
        );
      checkColumnSize(texts.used);
    }
  }
}

class TextListWriter implements ColumnWriter {
  private lists: ((string | null)[] | null)[] = [];
  private size = 0;

  start(): void {
    this.lists = [];
    this.size = 0;
  }

  write(vector: Vector, _start: number, count: number): void {
    for (let row = 0; row < count; row++) {
      const list = vector.get(row) as (string | null)[] | null;
      this.lists.push(list);
      checkColumnSize((this.size += builtSize(list)));
    }
  }

  finish(): Column {
    const { lists } = this;
    this.start();
    return textListColumn(lists);
  }
}

export function columnWriter(type: SqlType): ColumnWriter {
  const { type: held } = fieldHolding('', type);
  if (held === 'strings') return new TextListWriter();
  return held === 'string' ? new TextWriter(type) : new NumberWriter(type);
}
