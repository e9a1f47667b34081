/*
 * What Parquet and Arrow share. A file is batches of rows, and a batch is decoded a column at a time, in slices. If a
 * value late in the file changes its column's form, as an id past 2^53 does, the file is decoded a second time.
 */
import { setImmediate } from 'node:timers/promises';
import { InputError, quote } from '../../core/errors.js';
import {
  asNumbers,
  byteSize,
  type Column,
  type DenseColumn,
  type NumberColumn,
} from '../../ml/columns/column.js';
import { NestedShapeFinder } from '../../ml/columns/nested-shape.js';
import { namesOf, type Field, type Schema } from '../../ml/columns/schema.js';
import { rowsPerPartition } from '../../ml/columns/source.js';
import { sqlTypeOf, typedAs } from '../../ml/columns/sql-fields.js';
import { isNestedType, type SqlType } from '../../ml/columns/sql-type.js';
import { buildColumn, misfit } from '../../ml/plan/build-column.js';
import { withoutMissing } from '../../ml/spelling/missing-words.js';
import { fieldsOf, PartitionFiller, type Form } from '../cutting.js';
import { givenTypes, type GivenType } from '../forced-type.js';
import { MOST_COLUMNS, MOST_RECORD_BYTES } from '../limits.js';
import { PartitionStore } from '../partition-store.js';
import type { ReadContext } from '../reading.js';
import { asTextColumn, columnOf, type Values } from './columns.js';
import { checkPiece, damaged } from './unpacking.js';

export interface TypedBatch {
  readonly rows: number;
  /** Gives the way to a column's plain values. Without `ready`, each row is asked for once, and in order. */
  column(place: number): Promise<(first: number, end: number) => Values>;
  /** Some rows of a column that is laid out as ours are, and so needs no decoding. */
  ready?(place: number, first: number, end: number): NumberColumn | DenseColumn | undefined;
}

export interface TypedTable {
  /** As the file declares them. An `sqlType` of void is one that only the values tell. */
  readonly fields: Schema;
  /** What our own writer noted of some columns. Another program may have changed them since. */
  readonly noted?: Schema;
  /** Whether a column of booleans is Arrow's bool8, which stores them as integers. */
  isBool8(place: number): boolean;
  batches(): Iterable<TypedBatch> | AsyncIterable<TypedBatch>;
}

/** A batch's decoded columns past this wait in a temporary file. */
const MOST_HELD_BYTES = 256 * 2 ** 20;

function checkFields(fields: Schema): void {
  if (fields.length > MOST_COLUMNS)
    throw new InputError(
      `there are more than ${MOST_COLUMNS} columns. Remove some, or put them in a vector.`,
    );
  const names = new Set<string>();
  for (const { name } of fields) {
    if (names.has(name)) throw new InputError(`two columns are named ${quote(name)}. Rename one.`);
    names.add(name);
  }
}

/** A dictionary lets a few bytes stand for a long text in every row. */
function checkTextSize({ name }: Field, values: Values, rowsBefore: number): void {
  let total = 0;
  values.forEach((value, row) => {
    if (typeof value !== 'string') return;
    total += value.length;
    if (value.length < MOST_RECORD_BYTES) return;
    checkPiece(
      `row ${rowsBefore + row + 1}: column ${quote(name)}`,
      value.length,
      'Shorten it.',
      MOST_RECORD_BYTES,
    );
  });
  checkPiece(`the text of column ${quote(name)}`, total, 'Write smaller row groups or batches.');
}

function forcedColumn(field: Field, values: Values, rowsBefore: number): Column {
  if (field.type === 'string') return asTextColumn(values);
  const fail = (row: number, message: string): never => {
    throw new InputError(`row ${rowsBefore + row + 1}: ${message}`);
  };
  const column = buildColumn(field, values, fail);
  const isFraction = (value: number): boolean => !Number.isSafeInteger(value) && !Number.isNaN(value);
  const row = field.type === 'int' ? asNumbers(column).findIndex(isFraction) : -1;
  return row < 0 ? column : fail(row, misfit(field, values[row]).replace('a number', 'a whole number'));
}

class TypedReader {
  readonly forms: Form[];
  private readonly given: ReadonlyMap<string, GivenType>;
  /** The columns whose times out of range have been warned of. */
  private readonly endless = new Set<string>();
  /** For the columns that nest or hold whole numbers. Values may widen what is declared, as an id past 2^53 does. */
  private readonly shapes: (NestedShapeFinder | undefined)[];
  private rows = 0;
  /** Whether a form has changed since this pass made a column of it. */
  private isStale = false;

  constructor(
    private readonly table: TypedTable,
    private readonly reading: ReadContext,
  ) {
    // A model's inputs are converted when they are scored, where a bad value fails only its own row.
    this.given = givenTypes(namesOf(table.fields), { ...reading, scoring: undefined });
    const scored = givenTypes(namesOf(table.fields), reading);
    this.shapes = table.fields.map((field) =>
      field.type === 'int' || (field.sqlType && field.type !== 'timestamp' && field.type !== 'double')
        ? new NestedShapeFinder().addType(sqlTypeOf(field))
        : undefined,
    );
    this.forms = table.fields.map(({ name, type }, place) => {
      // A model may have been trained on those integers.
      if (type === 'boolean' && scored.get(name) === 'number' && table.isBool8(place))
        return { name, type: 'int' };
      const given = this.given.get(name);
      return { name, type: given === undefined || given === 'number' ? type : given };
    });
  }

  /** False if the forms changed on the way, so that the store must be filled again. */
  async pass(): Promise<boolean> {
    const { store, onProgress } = this.reading;
    store.clear();
    [this.rows, this.isStale] = [0, false];
    let filler: PartitionFiller | undefined;
    let bytes = 0;
    for await (const batch of this.table.batches()) {
      for await (const { rows, columns } of this.slices(batch)) {
        (filler ??= new PartitionFiller(this.sizedForms(), store)).add(rows, columns);
        onProgress?.({ bytes: (bytes += byteSize(columns)), rows: this.rows + rows });
      }
      this.rows += batch.rows;
    }
    if (this.needsAnotherPass()) return false;
    (filler ?? new PartitionFiller(this.schema, store)).finish();
    return true;
  }

  get schema(): Schema {
    const noted = new Map(this.table.noted?.map((field) => [field.name, field]));
    return fieldsOf(this.sizedForms()).map((field, place) => {
      const { timeUnit } = this.table.fields[place];
      const sqlType = this.sqlTypeAt(place, noted.get(field.name));
      return typedAs({ ...field, ...(timeUnit && { timeUnit }) }, sqlType);
    });
  }

  /** A type that is given leaves only the shape of what nests. */
  private sqlTypeAt(place: number, noted?: Field): SqlType | undefined {
    const declared = this.table.fields[place];
    const isAsNoted = noted?.type === declared.type && noted.type === this.forms[place].type;
    const found = isAsNoted ? noted.sqlType : (this.shapes[place]?.type ?? declared.sqlType);
    return found && (isNestedType(found) || !this.given.has(declared.name)) ? found : undefined;
  }

  /** A vector column with no values has no size of its own. */
  private sizedForms(): Form[] {
    return this.forms.map((form) => (form.type === 'vector' ? { size: 0, ...form } : form));
  }

  private needsAnotherPass(): boolean {
    return this.isStale;
  }

  private async *slices(batch: TypedBatch): AsyncGenerator<{ rows: number; columns: Column[] }> {
    const step = rowsPerPartition(this.forms.length);
    const starts = Array.from({ length: Math.ceil(batch.rows / step) }, (_, i) => i * step);
    const slices = starts.map((): (Column | number)[] => []);
    const spill = new PartitionStore(0);
    let [held, spilled] = [0, 0];
    try {
      for (let place = 0; place < this.forms.length && batch.rows > 0; place++) {
        const valuesIn = await batch.column(place);
        starts.forEach((first, i) => {
          const end = Math.min(batch.rows, first + step);
          const ready = batch.ready?.(place, first, end);
          // One row settles the size of a column's vectors.
          if (ready) this.convert(place, valuesIn(first, first + 1), first);
          const column =
            ready && this.suits(place, ready) ? ready : this.convert(place, valuesIn(first, end), first);
          const isHeld = (held += byteSize(column)) <= MOST_HELD_BYTES;
          if (!isHeld) spill.add(column.length, [column]);
          slices[i].push(isHeld ? column : spilled++);
        });
        // Heartbeats and cancellations need the event loop.
        await setImmediate();
        this.reading.signal?.throwIfAborted();
      }
      const source = spill.source([]);
      const load = async (kept: Column | number): Promise<Column> =>
        typeof kept === 'number' ? (await source.load(kept, [0])).columns[0] : kept;
      for (const [i, first] of this.isStale ? [] : starts.entries()) {
        const columns = await Promise.all(slices[i].splice(0).map(load));
        yield { rows: Math.min(step, batch.rows - first), columns };
      }
    } finally {
      spill.clear();
    }
  }

  /** Whether `convert` would change nothing, neither in the values nor in the column's form. */
  private suits(place: number, column: NumberColumn | DenseColumn): boolean {
    const { type, size, isSparse } = this.forms[place];
    if (this.reading.options.missing || type !== this.table.fields[place].type) return false;
    return column.kind === 'number' || (size === column.size && !isSparse);
  }

  private warnOfEndlessTimes({ name }: Field, values: Values): void {
    const isEndless = (value: unknown): boolean => value instanceof Date && Number.isNaN(value.getTime());
    if (this.endless.has(name) || !values.some(isEndless)) return;
    this.endless.add(name);
    this.reading.findings.doubts.push({
      warning: `column ${quote(name)} holds times that are infinite or out of range, which are read as missing. Replace them if they matter.`,
    });
  }

  private convert(place: number, stored: Values, first: number): Column {
    const { options } = this.reading;
    const values = options.missing ? stored.map(withoutMissing(options.missing)) : stored;
    const [before, rowsBefore] = [this.forms[place], this.rows + first];
    if (before.type === 'string') checkTextSize(before, values, rowsBefore);
    if (before.type === 'timestamp') this.warnOfEndlessTimes(before, values);
    const isForced = before.type !== this.table.fields[place].type && this.given.has(before.name);
    const { form, column } = isForced
      ? { form: before, column: forcedColumn(before, values, rowsBefore) }
      : columnOf(before, values);
    const shape = this.shapes[place];
    if (shape && form.type === 'string') for (const value of values) shape.add(value);
    if (form !== before && rowsBefore > 0) this.isStale = true;
    this.forms[place] = form;
    return column;
  }
}

/** `format` names it in the error for whatever its library throws. */
export async function readTypedTable(
  format: string,
  open: () => Promise<TypedTable>,
  reading: ReadContext,
): Promise<Schema> {
  try {
    const table = await open();
    checkFields(table.fields);
    const reader = new TypedReader(table, reading);
    // Forms only widen, and the first pass sees every value.
    if (!(await reader.pass())) await reader.pass();
    return reader.schema;
  } catch (error) {
    reading.signal?.throwIfAborted();
    throw damaged(format, error);
  }
}
