/* JSON takes two passes: one to find the columns and their types, and one to fill them. */
import { InputError, quote } from '../../core/errors.js';
import { asNumbers } from '../../ml/columns/column.js';
import { namesOf, NUMERIC, type Field, type Schema } from '../../ml/columns/schema.js';
import { getOwn } from '../../ml/columns/values.js';
import { buildColumn } from '../../ml/plan/build-column.js';
import { KnownFields } from '../../ml/scoring/known-fields.js';
import type { ConformedField } from '../../ml/spelling/conform.js';
import { withoutMissing } from '../../ml/spelling/missing-words.js';
import { matchNames } from '../../ml/spelling/names.js';
import { ADDRESS, CODE, COMMA, isGap, meaningOf } from '../../ml/spelling/notation.js';
import { parseWithBigints } from '../../ml/spelling/row-json.js';
import { noteLine, type LineRun } from '../findings.js';
import { givenTypes } from '../forced-type.js';
import { changedWhileRead, lineError, MOST_COLUMNS, tooManyColumns } from '../limits.js';
import { trainedDecimal, type ReadContext, type TextTable } from '../reading.js';
import type { TextRecord } from '../text/lines.js';
import { FAULT_FIELD, faultText, Rejects, type Fault } from '../text/malformed.js';
import { misfitOf } from '../text/misfit.js';
import type { TextInput } from '../text/text-input.js';
import { Keys, sharedForms } from './keys.js';
import { parseObject, type JsonObject } from './parse.js';
import { RowFiller } from './row-filler.js';
import { unknownRowNote } from './unknown-rows.js';

type Records = () => AsyncIterable<readonly TextRecord[]>;

/** Keys that are really values, such as ids, make a table that grows with the square of the file. */
const MOST_CELLS_PER_VALUE = 1000;
const FEW_CELLS = 2 ** 25;

/** The fields whose type was given, so that a value may not fit. A model's input has the model's own reader. */
type Checked = ReadonlyMap<Field, ConformedField['conform']>;

const NUMBER_BACKED = ['int', 'double', 'boolean', 'timestamp'];

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** A lone object that wraps the rows, or holds them by column as pandas writes them, would be read as one row. */
function checkIsNoWrapper(object: JsonObject): void {
  const entries = Object.entries(object);
  const list = entries.find(([, value]) => Array.isArray(value) && isNested(value[0]))?.[0];
  if (list !== undefined)
    throw new InputError(
      `it is one object, with a list under ${quote(list)}. Take the rows out, as \`jq '.[${quote(list)}]'\` does.`,
    );
  const lengths = new Set(entries.map(([, value]) => (Array.isArray(value) ? value.length : 0)));
  if (entries.length > 1 && lengths.size === 1 && [...lengths][0] > 1)
    throw new InputError(
      'it is one object, with a list for each column. Write a list of rows, as pandas does with orient="records".',
    );
  if (entries.length > 0 && entries.every(([, value]) => isNested(value) && !Array.isArray(value)))
    throw new InputError(
      'it is one object of objects. Write a list of rows, as pandas does with orient="records".',
    );
}

class JsonReader {
  readonly lines: LineRun[] = [];
  /** By column. */
  private keys: readonly (readonly string[])[] = [];
  /** Malformed ones too. */
  private recordCount = 0;
  private readonly present: (value: unknown) => unknown;

  constructor(
    private readonly input: TextInput,
    private readonly reading: ReadContext,
    private readonly records: Records,
  ) {
    this.present = withoutMissing(reading.options.missing);
  }

  async findKeys(): Promise<Keys> {
    const { types, scoring = [] } = this.reading;
    const apart = sharedForms([...types.keys(), ...namesOf(scoring)]);
    let keys = await this.survey(new Keys(new Set(apart), this.present));
    if (keys.clashes.size > 0)
      keys = await this.survey(new Keys(new Set([...apart, ...keys.clashes]), this.present));
    this.keys = keys.columns.map((column) => column.keys);
    return keys;
  }

  private async survey(keys: Keys): Promise<Keys> {
    const { onMalformed, scoring, options } = this.reading;
    this.recordCount = 0;
    let values = 0;
    let first: JsonObject | undefined;
    for await (const records of this.records()) {
      for (const record of records) {
        this.recordCount++;
        const object = parseObject(record);
        if (typeof object === 'string') {
          if (onMalformed ?? scoring) continue;
          throw lineError(record.line, object);
        }
        first ??= object;
        const exact = parseWithBigints(record.text) as JsonObject | undefined;
        for (const name of Object.keys(object)) {
          const form = keys.formOf(name, this.recordCount, record.line);
          if (keys.count > MOST_COLUMNS) throw tooManyColumns(record.line);
          form.add(this.withPoint(this.valueAt(object, name)), record.line, exact && getOwn(exact, name));
          values++;
        }
        if (keys.count * this.recordCount > Math.max(FEW_CELLS, MOST_CELLS_PER_VALUE * values)) {
          const cause = `the rows so far have ${keys.count} different keys, and each row few of them. Give every row the same keys.`;
          throw lineError(record.line, cause);
        }
      }
      await this.input.pause(this.recordCount);
    }
    // A line is a row where the format is given, as it is for a topic's partition that holds one event.
    if (first && this.recordCount === 1 && !scoring && options.format !== 'jsonl') checkIsNoWrapper(first);
    return keys;
  }

  async fill(schema: Schema, checked: Checked): Promise<Schema> {
    const { scoring, store } = this.reading;
    const table = new RowFiller(scoring ? [...schema, FAULT_FIELD] : schema, store);
    const inputs: readonly ConformedField[] = scoring ?? [];
    const rejects = new Rejects(this.input.name, this.reading);
    const known = new KnownFields(
      namesOf(inputs),
      inputs.flatMap(({ route }) => route ?? []),
    );
    let [count, kept] = [0, 0];
    for await (const records of this.records()) {
      for (const record of records) {
        const { row, fault, object } = this.rowOf(record, schema, checked);
        if (scoring) table.add([...row, fault ? faultText(fault) : unknownRowNote(known, object)]);
        else if (fault) rejects.add(count, fault);
        else {
          table.add(row);
          noteLine(this.lines, kept++, record.line);
        }
        count++;
      }
      await this.input.pause(count);
    }
    if (count !== this.recordCount) throw changedWhileRead();
    return table.finish();
  }

  private valueAt(object: JsonObject, name: string): unknown {
    return this.present(getOwn(object, name) ?? null);
  }

  /** A quoted number has a decimal point, unless `decimal` says otherwise. */
  private withPoint(value: unknown): unknown {
    if (typeof value !== 'string') return value;
    if ((this.reading.options.decimal ?? trainedDecimal(this.reading)) !== ',') return value;
    const meaning = meaningOf(value);
    return meaning && (meaning.traits & (COMMA | CODE | ADDRESS)) === COMMA ? String(meaning.second) : value;
  }

  private rowOf(
    record: TextRecord,
    schema: Schema,
    checked: Checked,
  ): { row: unknown[]; fault?: Fault; object: JsonObject } {
    const object = parseObject(record);
    if (typeof object === 'string')
      return { row: schema.map(() => null), fault: { ...record, cause: object }, object: {} };
    let fault: Fault | undefined;
    const row = schema.map((field, place) => {
      let value: unknown = null;
      for (const key of this.keys[place]) value ??= this.valueAt(object, key);
      const conform = checked.get(field);
      if (conform) value = conform(value);
      else if (typeof value === 'string' && NUMBER_BACKED.includes(field.type) && isGap(value)) return null;
      else if (NUMERIC.includes(field.type)) value = this.withPoint(value);
      const cause = checked.has(field)
        ? whyMisfit(field, value, this.reading.scoring !== undefined)
        : undefined;
      if (cause === undefined)
        return field.type === 'string' && isNested(value) ? JSON.stringify(value) : value;
      fault ??= { ...record, cause, isMisfit: true };
      return null;
    });
    return { row, fault, object };
  }
}

/** A text column takes a nested value as its JSON, but for a model that is its own reader's to say. */
function whyMisfit(field: Field, value: unknown, isScored: boolean): string | undefined {
  const { name, type } = field;
  if (value === null || (type === 'string' && !(isScored && isNested(value)))) return undefined;
  if (typeof value === 'number' && (type === 'double' || (type === 'int' && Number.isSafeInteger(value))))
    return undefined;
  let cause: string | undefined;
  const column = buildColumn(field, [value], (_row, message) => (cause = message));
  if (type !== 'int') return cause;
  const [number] = asNumbers(column);
  return (
    cause ?? (Number.isSafeInteger(number) || Number.isNaN(number) ? undefined : misfitOf(name, type, value))
  );
}

/** Quotes may mean that "1.10" is a version, and "+49" a dialling code. */
function unquotedWarning([first, ...others]: readonly string[]): string {
  const more = others.length > 0 ? ` and ${others.length} more` : '';
  return `the strings of column ${quote(first)}${more} all spell numbers, and were read as numbers. To keep them as text, or to end this warning, give their type in columnTypes.`;
}

export async function readJson(input: TextInput, reading: ReadContext, records: Records): Promise<TextTable> {
  const reader = new JsonReader(input, reading, records);
  const { columns, doubts } = await reader.findKeys();
  const names = columns.map(({ keys }) => keys[0]);
  const given = givenTypes(names, reading);
  const inputs: readonly ConformedField[] = reading.scoring ?? [];
  const matches = matchNames(namesOf(inputs), names);
  const inputsByKey = new Map(inputs.map((field) => [matches.get(field.name) ?? field.name, field]));
  const checked = new Map<Field, ConformedField['conform']>();
  const schema = columns.map(({ keys: [name], form }): Field => {
    const [type, input] = [given.get(name), inputsByKey.get(name)];
    // The model's reader may find a fraction in a text that the survey took for none.
    const scalar =
      type === 'number'
        ? form.hasFractions || (input?.conform && form.hasStrings)
          ? 'double'
          : 'int'
        : type;
    const sqlType = scalar === 'string' ? form.textField(name).sqlType : undefined;
    const field = scalar
      ? { name, type: scalar, ...(sqlType && { sqlType }) }
      : input && { name, type: input.type, size: input.size };
    if (field)
      checked.set(field, type === 'number' || field.type === input?.type ? input?.conform : undefined);
    // What a model does not read is passed on as it came.
    return field ?? form.field(name, reading.scoring !== undefined);
  });
  const unquoted = schema.filter(
    (field, place) => NUMERIC.includes(field.type) && !checked.has(field) && columns[place].form.isAllStrings,
  );
  if (unquoted.length > 0) doubts.push({ warning: unquotedWarning(namesOf(unquoted)) });
  return { schema: await reader.fill(schema, checked), doubts, lines: reader.lines };
}
