/* Fills a variable's vector from its column, a block at a time. */
import { quote } from '../../core/errors.js';
import type { Column, TextColumn } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { SQL } from '../columns/sql-type.js';
import { asciiSlices, decodeTexts, distinctTexts } from '../columns/text.js';
import { valueReader } from '../columns/values.js';
import { nestedIn } from '../spelling/conform.js';
import type { Block } from './terms/block.js';
import { RowFault } from './terms/limits.js';
import type { Variable } from './terms/term.js';
import { FEW_ROWS, Vector, type Datum, type Dictionary } from './terms/vector.js';
import { loadHeld } from './types/held-values.js';
import { fromJson } from './types/json-values.js';

/** What has been decoded of some columns, for the expressions that read them one after another. */
export type DecodedColumns = WeakMap<Column, unknown>;

const SAMPLED_ROWS = 2048;

/** True if any of the first `count` numbers is NaN, and seldom otherwise. A sum is far quicker than a test of each. */
function mayHaveNaN(numbers: Float64Array, count: number): boolean {
  let [sum, row] = [0, 0];
  for (; row + 3 < count; row += 4)
    sum += numbers[row] + numbers[row + 1] + (numbers[row + 2] + numbers[row + 3]);
  for (; row < count; row++) sum += numbers[row];
  return Number.isNaN(sum);
}

function loadDoubles({ numbers, nulls }: Vector, values: Float64Array, start: number, count: number): void {
  numbers.set(values.subarray(start, start + count));
  if (!mayHaveNaN(numbers, count)) nulls.fill(0);
  else for (let row = 0; row < count; row++) nulls[row] = Number(numbers[row] !== numbers[row]);
}

function loadTexts(vector: Vector, column: TextColumn, start: number, count: number): void {
  const slices = count < FEW_ROWS ? undefined : asciiSlices(column, start, start + count);
  if (slices) {
    vector.setSlices(slices, count);
    if (column.nulls) vector.nulls.set(column.nulls.subarray(start, start + count));
    else vector.nulls.fill(0);
    return;
  }
  const texts = decodeTexts(column, start, start + count);
  for (let row = 0; row < count; row++) vector.set(row, texts[row]);
}

/** Undefined where the first rows show that few texts repeat. */
function dictionaryOf(column: TextColumn): Dictionary | undefined {
  const sample = distinctTexts({ ...column, length: Math.min(column.length, SAMPLED_ROWS) });
  if (sample.texts.length > 0.9 * sample.codes.length) return undefined;
  const { texts, codes } = sample.codes.length === column.length ? sample : distinctTexts(column);
  if (column.nulls)
    for (let row = 0; row < codes.length; row++) if (codes[row] < 0) codes[row] = texts.length;
  const entries = new Vector(SQL.string).reserve(texts.length + 1);
  [...texts, null].forEach((text, code) => entries.set(code, text));
  return { entries, codes };
}

function listOf(column: Column, field: Field): (row: number) => unknown {
  if (column.kind === 'textList') {
    const [{ offsets, nulls }, items] = [column, decodeTexts(column.items)];
    return (row) => (nulls?.[row] ? null : items.slice(offsets[row], offsets[row + 1]));
  }
  const read = valueReader(column, { ...field, keys: undefined });
  if (column.kind !== 'sparse') return read;
  return (row) => {
    if (column.nulls?.[row]) return null;
    const list = new Array<number>(column.size).fill(0);
    for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++)
      list[column.indices[at]] = column.values[at];
    return list;
  };
}

export class ColumnLoader {
  private dictionary: Dictionary | undefined;
  /** For a column of objects: each row's value, as JSON would give it. */
  private valueAt: ((row: number) => unknown) | undefined;

  constructor(
    private readonly field: Field,
    private readonly variable: Variable,
  ) {}

  open(column: Column, decoded?: () => DecodedColumns): void {
    if (column.kind === 'number') return;
    if (column.kind !== 'text') {
      this.valueAt = listOf(column, this.field);
      return;
    }
    const cache = column.length < FEW_ROWS ? undefined : decoded?.();
    if (this.variable.type.kind === 'string') {
      if (column.length >= FEW_ROWS && !cache?.has(column)) this.dictionary = dictionaryOf(column);
      else this.dictionary = cache?.get(column) as Dictionary | undefined;
      cache?.set(column, this.dictionary);
      return;
    }
    const parsed = (cache?.get(column) ??
      decodeTexts(column).map((text) => text && (nestedIn(text) ?? text))) as unknown[];
    cache?.set(column, parsed);
    this.valueAt = (row) => parsed[row];
  }

  load(column: Column, start: number, block: Block): void {
    const { count } = block;
    const vector = this.variable.vector.reserve(count);
    if (column.kind === 'number' && count >= FEW_ROWS && this.variable.type.kind === 'double')
      loadDoubles(vector, column.values, start, count);
    else if (column.kind === 'number')
      loadHeld(vector, column.values, start, this.variable.type, block, this.field.name);
    else if (this.valueAt) this.loadNested(this.valueAt, start, block);
    else if (this.dictionary) vector.setCodes(this.dictionary, start, count);
    else loadTexts(vector, column as TextColumn, start, count);
  }

  close(): void {
    this.dictionary = this.valueAt = undefined;
    this.variable.vector.reserve(0);
  }

  private loadNested(valueAt: (row: number) => unknown, start: number, block: Block): void {
    const { vector, type } = this.variable;
    for (let row = 0; row < block.count; row++) {
      let value: Datum = null;
      try {
        value = fromJson(valueAt(start + row), type);
      } catch (error) {
        if (!(error instanceof RowFault)) throw error;
        block.fail(row, `in column ${quote(this.field.name)}, ${error.message}`);
      }
      vector.set(row, value);
    }
  }
}
