import { isNestedType, type SqlType } from '../../columns/sql-type.js';
import { decodeSlices, type TextSlices } from '../../columns/text.js';

/** A struct or a map, as JSON gave it. A part gets its type when it is taken out. */
export type JsonRecord = Readonly<Record<string, unknown>>;

/**
 * One value. A date is a count of days, a timestamp of microseconds, and an interval of months or microseconds. A
 * decimal is a bigint of its digits, and every other number is a number. Unlike in a column, NaN is not missing.
 */
export type Datum = null | boolean | number | bigint | string | readonly Datum[] | JsonRecord;

/** Some distinct values, and each row's place among them. A column's are its texts, with null last. */
export interface Dictionary {
  readonly entries: Vector;
  readonly codes: Int32Array;
}

/** Fewer rows than this are not worth a dictionary, or a call into Node in place of a loop. */
export const FEW_ROWS = 32;

let zeros = new Uint8Array(0);

/** Whether any of the first `count` marks is set. */
export function hasMark(marks: Uint8Array, count: number): boolean {
  if (count > zeros.length) zeros = new Uint8Array(count);
  return Buffer.compare(marks.subarray(0, count), zeros.subarray(0, count)) !== 0;
}

/** Room for one whole number to a row, which is kept from block to block. */
export function rowPlaces(): (count: number) => Int32Array {
  let places = new Int32Array(0);
  return (count) => (count <= places.length ? places : (places = new Int32Array(count)));
}

/**
 * One term's values for a block of rows. It is filled anew for each block, so an event allocates nothing. Texts may be
 * held as codes or as slices of bytes. They then become strings only if someone asks for `objects`.
 */
export class Vector {
  /** For booleans (0 or 1), times and numbers other than decimals. It has one place to spare. */
  numbers = new Float64Array(0);
  /** 1 for a missing value. What `numbers` or `objects` has for that row means nothing. */
  nulls = new Uint8Array(0);
  dictionary: Dictionary | undefined = undefined;
  /** The place in the dictionary's codes of the block's first row. */
  firstCode = 0;
  /** All in ASCII. */
  slices: TextSlices | undefined = undefined;
  readonly holdsObjects: boolean;
  private held: Datum[] = [];
  /** The rows that `held` has yet to take from the dictionary or the slices. */
  private deferred = 0;
  private readonly holdsBooleans: boolean;

  constructor(type: SqlType) {
    this.holdsObjects = type.kind === 'string' || type.kind === 'decimal' || isNestedType(type);
    this.holdsBooleans = type.kind === 'boolean';
  }

  /** For the types that `numbers` is not for. */
  get objects(): Datum[] {
    if (this.deferred > 0) this.makeObjects();
    return this.held;
  }

  /** Makes room for this many rows. It may lose those that it has. */
  reserve(count: number): this {
    this.dictionary = this.slices = undefined;
    this.deferred = 0;
    if (count <= this.nulls.length) return this;
    this.nulls = new Uint8Array(count);
    if (this.holdsObjects) this.held = new Array<Datum>(count).fill(null);
    else this.numbers = new Float64Array(count + 1);
    return this;
  }

  get(row: number): Datum {
    if (this.nulls[row]) return null;
    if (this.holdsObjects) return this.objects[row];
    return this.holdsBooleans ? this.numbers[row] !== 0 : this.numbers[row];
  }

  set(row: number, value: Datum): void {
    this.nulls[row] = value === null ? 1 : 0;
    if (this.holdsObjects) this.held[row] = value;
    else if (value !== null) this.numbers[row] = this.holdsBooleans ? (value ? 1 : 0) : (value as number);
  }

  copy(source: Vector, count: number): void {
    if (this.holdsObjects || count < FEW_ROWS) {
      for (let row = 0; row < count; row++) this.set(row, source.get(row));
      return;
    }
    this.nulls.set(source.nulls.subarray(0, count));
    this.numbers.set(source.numbers.subarray(0, count));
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
    // A skipped row's number goes to the spare place, since a branch on the data is often mispredicted.
    const spare = this.nulls.length;
    for (let row = 0; row < count; row++) {
      const skips = skipped[row];
      nulls[row] = (nulls[row] & skips) | (itsNulls[row] & ~skips);
      numbers[row + skips * (spare - row)] = itsNumbers[row];
    }
  }

  /** Takes the rows of `source` that `places` lists from `start` on. */
  gather(source: Vector, places: Int32Array, start: number, count: number): this {
    this.reserve(count).gatherNulls(source, places, start, count);
    this.gatherValues(source, places, start, count);
    return this;
  }

  /** As `gather`, for codes that will not change while the vector is in use. */
  setCodes(dictionary: Dictionary, start: number, count: number): this {
    const { entries, codes } = dictionary;
    if (!this.holdsObjects) return this.gather(entries, codes, start, count);
    this.reserve(count).gatherNulls(entries, codes, start, count);
    this.dictionary = dictionary;
    this.firstCode = start;
    this.deferred = count;
    return this;
  }

  /** Leaves `nulls` to the caller. */
  setSlices(slices: TextSlices, count: number): void {
    this.slices = slices;
    this.deferred = count;
  }

  private makeObjects(): void {
    const { dictionary, slices, deferred } = this;
    this.deferred = 0;
    if (dictionary) this.gatherValues(dictionary.entries, dictionary.codes, this.firstCode, deferred);
    else if (slices) decodeSlices(slices, deferred, this.held);
  }

  private gatherNulls({ nulls: itsNulls }: Vector, places: Int32Array, start: number, count: number): void {
    const { nulls } = this;
    for (let row = 0; row < count; row++) nulls[row] = itsNulls[places[start + row]];
  }

  private gatherValues(source: Vector, places: Int32Array, start: number, count: number): void {
    const { numbers, held } = this;
    const { numbers: itsNumbers, objects: itsObjects } = source;
    if (this.holdsObjects) for (let row = 0; row < count; row++) held[row] = itsObjects[places[start + row]];
    else for (let row = 0; row < count; row++) numbers[row] = itsNumbers[places[start + row]];
  }
}
