/* Turns rows, and columns of any reader, into a model's inputs, as its training data was read. Every scorer uses it. */
import { InputError, quote } from '../../core/errors.js';
import { numberColumn, type Column, type TextColumn } from '../columns/column.js';
import { namesOf, NUMERIC, TIME_UNITS, type Field, type Schema } from '../columns/schema.js';
import { distinctTexts, textColumn } from '../columns/text.js';
import { getOwn, valueReader } from '../columns/values.js';
import { buildColumn } from '../plan/build-column.js';
import { conformer, type Conform, type Conventions, type TextUse } from '../spelling/conform.js';
import { matchNames } from '../spelling/names.js';
import { KnownFields } from './known-fields.js';

type Fail = (row: number, message: string) => void;
type Warn = (message: string) => void;

function sameForm(left: Field, right: Field): boolean {
  return left.type === right.type
    ? left.size === right.size
    : NUMERIC.includes(left.type) && NUMERIC.includes(right.type);
}

/** The usual case, which is many times cheaper than the general one: every row has a number under this very name. */
function plainNumbers(rows: readonly object[], { name, type }: Field, conform?: Conform): Column | undefined {
  // A name that every object inherits is left to `getOwn`.
  if ((type !== 'double' && type !== 'int') || name in Object.prototype) return undefined;
  const values = new Float64Array(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const value = (rows[row] as Record<string, unknown>)[name];
    if (typeof value !== 'number') return undefined;
    values[row] = conform?.(value) === null ? NaN : value;
  }
  return numberColumn(values);
}

function conformedTexts(column: TextColumn, conform: Conform): Column {
  const { texts, codes } = distinctTexts(column);
  const read = texts.map((text) => conform(text) as string | null);
  if (read.every((text, code) => text === texts[code])) return column;
  return textColumn(Array.from(codes, (code) => (code < 0 ? null : read[code])));
}

export class InputReader {
  readonly known: KnownFields;
  private readonly conformers: (Conform | undefined)[] = [];

  constructor(
    readonly inputs: Schema,
    readonly conventions: Conventions,
    private readonly uses: ReadonlyMap<string, TextUse>,
  ) {
    this.known = new KnownFields(namesOf(inputs));
  }

  /** For a file whose conventions are given, and so come before the training data's. */
  following(conventions: Conventions): InputReader {
    return new InputReader(this.inputs, { ...this.conventions, ...conventions }, this.uses);
  }

  /** Whether a category has spaces around it, so that a file must keep them however padded it looks. */
  get hasPaddedCategories(): boolean {
    const isPadded = (text: string): boolean => text.startsWith(' ') || text.endsWith(' ');
    return this.inputs.some(({ name }) => this.uses.get(name)?.categories?.some(isPadded));
  }

  conformerOf(place: number): Conform {
    const field = this.inputs[place];
    return (this.conformers[place] ??= conformer(field, this.conventions, this.uses.get(field.name)));
  }

  /** An absent field is a missing value, and other fields are ignored. */
  fromRows(rows: readonly object[], fail: Fail, warn?: Warn): Column[] {
    const spellings: (ReadonlyMap<string, string> | undefined)[] = [];
    // Rows may spell a name as the training file's header did, and not as the recipe does.
    const otherwiseSpelled = (name: string, row: number): unknown => {
      const key = (spellings[row] ??= this.spellingsIn(rows[row], (message) => fail(row, message))).get(name);
      return key === undefined ? undefined : getOwn(rows[row], key);
    };
    return this.inputs.map((field, place) => {
      const numbers = plainNumbers(rows, field, this.conventions.missing && this.conformerOf(place));
      if (numbers) return numbers;
      const conform = this.conformerOf(place);
      const values = rows.map((row, i) =>
        conform(getOwn(row, field.name) ?? otherwiseSpelled(field.name, i), warn),
      );
      return buildColumn(field, values, fail);
    });
  }

  /** `schema` gives the columns' own types. As in training, the words for no value are for their reader to take out. */
  fromColumns(schema: Schema, columns: readonly Column[], fail: Fail, warn?: Warn): Column[] {
    return this.inTypes(schema, columns, fail, warn).map((column, place) => {
      const [{ timeUnit: given }, { name, timeUnit: trained }] = [schema[place], this.inputs[place]];
      if (!given || !trained || given === trained || column.kind !== 'number') return column;
      if (!this.conventions.convertsUnits) {
        warn?.(
          `column ${quote(name)} holds durations in ${given}, and the model takes them for ${trained}. Convert them.`,
        );
        return column;
      }
      // A division is exact wherever the result is whole, and a product with 0.001 is not.
      const steps = TIME_UNITS.indexOf(trained) - TIME_UNITS.indexOf(given);
      const factor = 1000 ** Math.abs(steps);
      return numberColumn(column.values.map((value) => (steps > 0 ? value * factor : value / factor)));
    });
  }

  private inTypes(schema: Schema, columns: readonly Column[], fail: Fail, warn?: Warn): Column[] {
    return this.inputs.map((field, place) => {
      const column = columns[place];
      if (sameForm(field, schema[place])) {
        const mayChange =
          column.kind === 'text' && (this.conventions.trim === true || this.uses.get(field.name)?.isFilled);
        return mayChange ? conformedTexts(column, this.conformerOf(place)) : column;
      }
      const [read, conform] = [valueReader(column, schema[place]), this.conformerOf(place)];
      const values = Array.from({ length: column.length }, (_, row) => conform(read(row), warn));
      return buildColumn(field, values, fail);
    });
  }

  private spellingsIn(row: object, fail: (message: string) => void): ReadonlyMap<string, string> {
    try {
      return matchNames(this.known.names, Object.keys(row));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fail(error.message);
      return new Map();
    }
  }
}
