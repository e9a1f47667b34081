/* Turns rows, and columns of any reader, into a model's inputs, as its training data was read. Every scorer uses it. */
import { InputError, quote } from '../../core/errors.js';
import { numberColumn, type Column, type TextColumn } from '../columns/column.js';
import { isWindowInput } from '../columns/computed.js';
import type { Route } from '../columns/path.js';
import { fieldOf, namesOf, NUMERIC, TIME_UNITS, type Field, type Schema } from '../columns/schema.js';
import { distinctTexts, textColumn } from '../columns/text.js';
import { getOwn, valueReader } from '../columns/values.js';
import { buildColumn } from '../plan/build-column.js';
import { leafConformer, leafReader, parsedParent, WrongParent } from '../plan/leaf-reader.js';
import { stepsForLeaves, type LeafColumn } from '../plan/paths.js';
import type { ColumnStep } from '../plan/step.js';
import { conformer, type Conform, type Conventions, type TextUse } from '../spelling/conform.js';
import { withoutMissing } from '../spelling/missing-words.js';
import { matchNames } from '../spelling/names.js';
import { KnownFields } from './known-fields.js';
import { usualTime } from './usual-time.js';

type Fail = (row: number, message: string) => void;
type Warn = (message: string) => void;

/** Columns by name, with a value for each row and in the input's own type, that stand in for what the rows hold. */
export type GivenColumns = ReadonlyMap<string, Column>;

function sameForm(left: Field, right: Field): boolean {
  return left.type === right.type
    ? left.size === right.size
    : NUMERIC.includes(left.type) && NUMERIC.includes(right.type);
}

/** The usual case, which is many times cheaper than the general one: every row has a number, a time or null under this very name. */
function plainNumbers(rows: readonly object[], { name, type }: Field, conform?: Conform): Column | undefined {
  // A name that every object inherits is left to `getOwn`.
  const isTime = type === 'timestamp' && !conform;
  if ((type !== 'double' && type !== 'int' && !isTime) || name in Object.prototype) return undefined;
  const values = new Float64Array(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const value = (rows[row] as Record<string, unknown>)[name];
    if (value === null) values[row] = NaN;
    else if (isTime && value instanceof Date) values[row] = value.getTime();
    else if (isTime && typeof value === 'string') {
      values[row] = usualTime(value);
      if (Number.isNaN(values[row])) return undefined;
    } else if (isTime || typeof value !== 'number') return undefined;
    else values[row] = conform?.(value) === null ? NaN : value;
  }
  return numberColumn(values);
}

/** The same for a path whose root is in every row. No path has the name of something that objects inherit. */
function plainLeaves(
  rows: readonly object[],
  wholes: readonly unknown[],
  read: (whole: unknown) => unknown,
  { name, type }: Field,
  conform?: Conform,
): Column | undefined {
  if (type !== 'double' && type !== 'int') return undefined;
  const values = new Float64Array(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const value = (rows[row] as Record<string, unknown>)[name] ?? read(wholes[row]) ?? NaN;
    if (typeof value !== 'number' || wholes[row] === undefined) return undefined;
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
  /** By input: where it comes from, if it is a path. */
  readonly routes: readonly (Route | undefined)[];
  private readonly leafReaders: readonly (((root: unknown) => unknown) | undefined)[];
  private readonly roots: readonly string[];
  /** What a row's own keys may match: the inputs, and their roots. */
  private readonly keys: readonly string[];

  constructor(
    readonly inputs: Schema,
    readonly conventions: Conventions,
    private readonly uses: ReadonlyMap<string, TextUse>,
    paths: readonly Route[] = [],
  ) {
    const byName = new Map(paths.map((route) => [route.name, route]));
    this.routes = inputs.map(({ name }) => byName.get(name));
    const present = withoutMissing(conventions.missing);
    this.leafReaders = this.routes.map((route) => route && leafReader(route, present));
    this.roots = [...new Set(this.paths.map(({ root }) => root))];
    this.keys = [...namesOf(inputs), ...this.roots];
    this.known = new KnownFields(namesOf(inputs), this.paths);
  }

  private get paths(): Route[] {
    return this.routes.filter((route) => route !== undefined);
  }

  /** For a file whose conventions are given, and so come before the training data's. */
  following(conventions: Conventions): InputReader {
    return new InputReader(this.inputs, { ...this.conventions, ...conventions }, this.uses, this.paths);
  }

  /** Whether a category has spaces around it, so that a file must keep them however padded it looks. */
  get hasPaddedCategories(): boolean {
    const isPadded = (text: string): boolean => text.startsWith(' ') || text.endsWith(' ');
    return this.inputs.some(({ name }) => this.uses.get(name)?.categories?.some(isPadded));
  }

  conformerOf(place: number): Conform {
    const field = this.inputs[place];
    const make = this.routes[place] || field.sqlType ? leafConformer : conformer;
    // No file wrote a window, so a sum of -1 is that, even where the source has -1 for no value.
    const conventions = isWindowInput(field) ? {} : this.conventions;
    return (this.conformers[place] ??= make(field, conventions, this.uses.get(field.name)));
  }

  /** Gives one input as `conformerOf` takes it, from a row that spells its name as the model does. */
  pickerOf(place: number): (row: object) => unknown {
    const [{ name }, route, read] = [this.inputs[place], this.routes[place], this.leafReaders[place]];
    if (!route || !read) return (row) => getOwn(row, name);
    return (row) => {
      const leaf = getOwn(row, name) ?? read(getOwn(row, route.root));
      return leaf instanceof WrongParent ? null : leaf;
    };
  }

  /** The steps that give a table a column for each path whose root it has. Its own column of that name comes first. */
  pathSteps(schema: Schema): ColumnStep[] {
    if (this.roots.length === 0) return [];
    const names = namesOf(schema);
    const matches = matchNames(this.keys, names);
    const find = (name: string): string | undefined => matches.get(name) ?? names.find((own) => own === name);
    const leaves = this.routes.flatMap((route, place): LeafColumn | [] => {
      const root = route && find(route.root);
      if (!route || root === undefined) return [];
      const flat = find(route.name);
      return {
        route: { ...route, root },
        field: this.inputs[place],
        conform: this.conformerOf(place),
        flat: flat === undefined ? undefined : fieldOf(schema, flat),
      };
    });
    return stepsForLeaves(schema, leaves, this.conventions.missing);
  }

  /** An absent field is a missing value, and other fields are ignored. */
  fromRows(rows: readonly object[], fail: Fail, warn?: Warn, given?: GivenColumns): Column[] {
    const spellings: (ReadonlyMap<string, string> | undefined)[] = [];
    // Rows may spell a name as the training file's header did, and not as the recipe does.
    const otherwiseSpelled = (name: string, row: number): unknown => {
      const key = (spellings[row] ??= this.spellingsIn(rows[row], (message) => fail(row, message))).get(name);
      return key === undefined ? undefined : getOwn(rows[row], key);
    };
    const wholes = this.roots.map((root) =>
      rows.map((row, i) => {
        const whole = getOwn(row, root);
        return whole === undefined ? parsedParent(otherwiseSpelled(root, i)) : parsedParent(whole);
      }),
    );
    return this.inputs.map((field, place) => {
      const ready = given?.get(field.name);
      if (ready) return ready;
      const route = this.routes[place];
      const read = this.leafReaders[place];
      if (route && read) {
        const ofRoot = wholes[this.roots.indexOf(route.root)];
        const conform = this.conformerOf(place);
        const leafOf = (whole: unknown, i: number): unknown => {
          const leaf =
            (rows[i] as Record<string, unknown>)[field.name] ??
            (whole === undefined ? otherwiseSpelled(field.name, i) : read(whole));
          if (!(leaf instanceof WrongParent)) return conform(leaf, warn);
          fail(i, leaf.message);
          return null;
        };
        return (
          plainLeaves(rows, ofRoot, read, field, this.conventions.missing && conform) ??
          buildColumn(field, ofRoot.map(leafOf), fail, true)
        );
      }
      const numbers = plainNumbers(rows, field, this.conventions.missing && this.conformerOf(place));
      if (numbers) return numbers;
      const conform = this.conformerOf(place);
      const values = rows.map((row, i) => {
        const value = getOwn(row, field.name);
        return conform(value === undefined ? otherwiseSpelled(field.name, i) : value, warn);
      });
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
      return buildColumn(field, values, fail, this.routes[place] !== undefined);
    });
  }

  private spellingsIn(row: object, fail: (message: string) => void): ReadonlyMap<string, string> {
    try {
      return matchNames(this.keys, Object.keys(row));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      fail(error.message);
      return new Map();
    }
  }
}
