/* What is known of a value's type from the ways that statements use it. */
import { InputError, quote, suggest } from '../../../core/errors.js';
import { pathName, type Path } from '../../../ml/columns/path.js';
import { NUMERIC, type ColumnType, type Field } from '../../../ml/columns/schema.js';
import { fieldHolding, plainField, sqlTypeOf } from '../../../ml/columns/sql-fields.js';
import { SQL, type SqlType } from '../../../ml/columns/sql-type.js';
import { matchName } from '../../../ml/spelling/names.js';

/** Each can be used as those after it, so the first that a value has wins. `spelled` is any value that becomes text. */
const HINTS = ['timestamp', 'boolean', 'string', 'bigint', 'double', 'spelled'] as const;

export type Hint = (typeof HINTS)[number];

export function hintOf(kind: string): Hint | undefined {
  if (kind === 'date') return 'timestamp';
  if (['tinyint', 'smallint', 'int', 'float', 'decimal', 'number'].includes(kind)) return 'double';
  return HINTS.find((hint) => hint === kind);
}

export class Shape {
  readonly hints = new Set<Hint>();
  /** A list, though its items may never be looked at. */
  isList = false;
  private readonly fields = new Map<string, Shape>();
  private listItem?: Shape;
  private mapValue?: Shape;
  /** What a stage that reads it as it is must have, or what the user said. */
  private settled?: Omit<Field, 'name'>;

  get item(): Shape {
    return (this.listItem ??= new Shape());
  }

  get value(): Shape {
    return (this.mapValue ??= new Shape());
  }

  get hint(): Hint | undefined {
    return HINTS.find((hint) => this.hints.has(hint));
  }

  part(key: string | number): Shape {
    if (typeof key === 'number') return this.item;
    const name = matchName(key, [...this.fields.keys()]) ?? key;
    const part = this.fields.get(name) ?? new Shape();
    this.fields.set(name, part);
    return part;
  }

  /** The part that a correction is for. A place makes a list of what was taken for a struct. */
  at(steps: readonly (string | number)[]): Shape {
    if (steps.length === 0) return this;
    const [key, ...rest] = steps;
    if (typeof key === 'number') {
      this.isList = true;
      return this.listed().at(rest);
    }
    const names = [...this.fields.keys()];
    if (this.mapValue) return this.mapValue.at(rest);
    if (matchName(key, names) === undefined) throw new InputError(suggest(key, names));
    return this.part(key).at(rest);
  }

  /** Takes on all that is known of `other`. */
  merge(other: Shape): this {
    if (other === this) return this;
    for (const hint of other.hints) this.hints.add(hint);
    for (const [name, part] of other.fields) this.part(name).merge(part);
    if (other.listItem) this.item.merge(other.listItem);
    if (other.mapValue) this.value.merge(other.mapValue);
    this.isList ||= other.isList;
    this.settled ??= other.settled;
    return this;
  }

  /** A stage reads it. One that takes numbers takes booleans too. */
  readAs(demand: Omit<Field, 'name'>): void {
    if (demand.type === 'vector') this.settled = demand;
    else if (demand.type === 'strings') this.item.hints.add('string');
    else this.hints.add(hintOf(demand.type) ?? 'double');
    if (demand.type === 'double') this.hints.delete('string');
  }

  /** An indexer reads it, and its labels show how the values were spelled. */
  indexAs(labels: readonly string[], type: ColumnType): void {
    const areAll = (pattern: RegExp): boolean => labels.every((label) => pattern.test(label));
    this.hints.delete('timestamp');
    if (type === 'double') this.hints.add('double');
    else if (type === 'int' || (this.hints.has('double') && areAll(/^-?\d+$/))) this.hints.add('bigint');
    else this.hints.add(areAll(/^-?\d+$/) ? 'spelled' : 'string');
  }

  correct({ name, ...field }: Field): void {
    this.settled = field;
  }

  field(name: string): Field {
    if (this.settled) return { name, ...this.settled };
    const field = fieldHolding(name, this.type());
    // How a statement uses a number does not tell how narrow it is.
    return NUMERIC.includes(field.type) ? plainField(field) : field;
  }

  /** The guesses that could change a score without an error. */
  doubts(path: Path): string[] {
    if (this.settled) return [];
    if (this.isAList) return this.listed().isUsed ? this.item.doubts([...path, 0]) : [];
    const parts = [...this.fields, ...(this.mapValue ? [['*', this.mapValue] as const] : [])];
    if (parts.length > 0) return parts.flatMap(([name, part]) => part.doubts([...path, name]));
    const taken = `${quote(pathName(path))} is taken for`;
    const { hint, hints } = this;
    if (hint === undefined)
      return [`${taken} a double, though nothing in the statement tells. If it was not, give it its type.`];
    if (hint === 'double' && hints.has('spelled'))
      return [
        `${taken} a double, and becomes text, so 7 is spelled 7.0. If it held integers, give it the type int.`,
      ];
    if (hint === 'spelled' || (hint === 'string' && hints.has('double')))
      return [
        `${taken} text. If it held numbers or times, give it that type: Spark spells the double 7 as 7.0, and counts seconds in a cast to a time.`,
      ];
    return [];
  }

  private get isAList(): boolean {
    return this.isList || this.listItem !== undefined;
  }

  private get isUsed(): boolean {
    return this.hints.size + this.fields.size > 0 || this.isAList || !!this.mapValue || !!this.settled;
  }

  /** A list's item. A field of a list is the list of that field of its items. */
  private listed(): Shape {
    for (const [name, part] of this.fields) this.item.part(name).merge(part.isAList ? part.item : part);
    this.fields.clear();
    return this.item;
  }

  private type(): SqlType {
    if (this.settled) return sqlTypeOf({ name: '', ...this.settled });
    // Any value can be read as text, so that suits the items of a list that is only counted.
    if (this.isAList) return { kind: 'array', item: this.listed().isUsed ? this.item.type() : SQL.string };
    if (this.mapValue) {
      const value = [...this.fields.values()].reduce((all, part) => all.merge(part), this.mapValue);
      return { kind: 'map', value: value.isUsed ? value.type() : SQL.string };
    }
    if (this.fields.size > 0)
      return {
        kind: 'struct',
        fields: Array.from(this.fields, ([name, part]) => ({ name, type: part.type() })),
      };
    const { hint = 'double' } = this;
    return SQL[hint === 'spelled' ? 'string' : hint];
  }
}
