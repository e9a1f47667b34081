import { isNestedType, type SqlType } from '../../columns/sql-type.js';

/** A struct or a map, as JSON gave it. A part gets its type when it is taken out. */
export type JsonRecord = Readonly<Record<string, unknown>>;

/**
 * One value. A date is a count of days, a timestamp of microseconds, and an interval of months or microseconds. A
 * decimal is a bigint of its digits, and every other number is a number. Unlike in a column, NaN is not missing.
 */
export type Datum = null | boolean | number | bigint | string | readonly Datum[] | JsonRecord;

/** The distinct texts of a column, with null last, and each row's place among them. */
export interface Dictionary {
  readonly texts: Vector;
  readonly codes: Int32Array;
  /** The place in `codes` of the block's first row. */
  start: number;
}

/** One term's values for a block of rows. It is filled anew for each block, so an event allocates nothing. */
export class Vector {
  /** For booleans (0 or 1), times and numbers other than decimals. */
  numbers = new Float64Array(0);
  /** For the other types. */
  objects: Datum[] = [];
  /** 1 for a missing value. What `numbers` or `objects` has for that row means nothing. */
  nulls = new Uint8Array(0);
  dictionary: Dictionary | undefined = undefined;
  readonly holdsObjects: boolean;
  private readonly holdsBooleans: boolean;

  constructor(type: SqlType) {
    this.holdsObjects = type.kind === 'string' || type.kind === 'decimal' || isNestedType(type);
    this.holdsBooleans = type.kind === 'boolean';
  }

  /** Makes room for this many rows. It may lose those that it has. */
  reserve(count: number): this {
    if (count <= this.nulls.length) return this;
    this.nulls = new Uint8Array(count);
    if (this.holdsObjects) this.objects = new Array<Datum>(count).fill(null);
    else this.numbers = new Float64Array(count);
    return this;
  }

  get(row: number): Datum {
    if (this.nulls[row]) return null;
    if (this.holdsObjects) return this.objects[row];
    return this.holdsBooleans ? this.numbers[row] !== 0 : this.numbers[row];
  }

  set(row: number, value: Datum): void {
    this.nulls[row] = value === null ? 1 : 0;
    if (this.holdsObjects) this.objects[row] = value;
    else if (value !== null) this.numbers[row] = this.holdsBooleans ? (value ? 1 : 0) : (value as number);
  }

  /** Takes the rows of `source` that are not skipped. */
  merge(source: Vector, skipped: Uint8Array, count: number): void {
    const { numbers, objects, nulls } = this;
    const { numbers: itsNumbers, objects: itsObjects, nulls: itsNulls } = source;
    if (this.holdsObjects) {
      for (let row = 0; row < count; row++) {
        if (skipped[row]) continue;
        nulls[row] = itsNulls[row];
        objects[row] = itsObjects[row];
      }
      return;
    }
    for (let row = 0; row < count; row++) {
      if (skipped[row]) continue;
      nulls[row] = itsNulls[row];
      numbers[row] = itsNumbers[row];
    }
  }

  /** Takes the rows of `source` that `places` lists from `start` on. */
  gather(source: Vector, places: Int32Array, start: number, count: number): this {
    const { numbers, objects, nulls } = this.reserve(count);
    const { numbers: itsNumbers, objects: itsObjects, nulls: itsNulls } = source;
    for (let row = 0; row < count; row++) nulls[row] = itsNulls[places[start + row]];
    if (this.holdsObjects)
      for (let row = 0; row < count; row++) objects[row] = itsObjects[places[start + row]];
    else for (let row = 0; row < count; row++) numbers[row] = itsNumbers[places[start + row]];
    return this;
  }
}
