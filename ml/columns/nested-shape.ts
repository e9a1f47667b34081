/*
 * Finds the type that holds some nested values, as Spark's JSON reader does. Whole numbers are bigint, and double beside
 * a fraction. Null fits any type, and so does a text that stands for no value, such as an empty one. Kinds that do not mix become string. An object is a struct
 * of every key that it has had, until there are so many that they must be values, such as ids: then it is a map.
 */
import { holdsNumber, isNumberType, mergedNumberType, typeOfWhole } from './number-types.js';
import { SQL, type PlainKind, type SqlType } from './sql-type.js';

const MOST_FIELDS = 1000;
/** In one column's type, at all levels together. Past it, an object that gains a key becomes a map. */
const MOST_PARTS = 20_000;
/** What lies deeper is text. */
const MOST_LEVELS = 16;
const DAY_MS = 86_400_000;

type Kind = PlainKind | 'number' | 'array' | 'map' | 'struct';

const WIDER: Partial<Record<Kind, Kind>> = { date: 'timestamp', struct: 'map' };

function kindOf(value: unknown): Kind {
  switch (typeof value) {
    case 'boolean':
      return 'boolean';
    case 'object':
      if (Array.isArray(value) || value instanceof Set) return 'array';
      if (value instanceof Date) return 'timestamp';
      return value instanceof Uint8Array ? 'string' : 'struct';
    default:
      return 'string';
  }
}

/** How a text file writes no value. */
interface NoValue {
  /** Gives null for what is missing in a field of any type. */
  readonly present: (value: unknown) => unknown;
  /** Whether a text is missing in any field but one of text. */
  readonly isGap: (text: string) => boolean;
}

export class NestedShapeFinder {
  private kind: Kind = 'void';
  /** Where the kind is `number`. */
  private number = SQL.bigint;
  private hasGap = false;
  private readonly fields = new Map<string, NestedShapeFinder>();
  /** A list's items, or a map's values. */
  private inner?: NestedShapeFinder;

  constructor(
    private readonly noValue?: NoValue,
    private readonly level = 0,
    private readonly whole = { parts: 0 },
  ) {}

  add(value: unknown): void {
    if (value === null || value === undefined || this.kind === 'string') return;
    if (this.noValue?.present(typeof value === 'bigint' ? String(value) : value) === null) return;
    if (value === '' || (typeof value === 'string' && this.noValue?.isGap(value))) this.hasGap = true;
    else if (this.kind !== 'date' || !(value instanceof Date) || value.getTime() % DAY_MS)
      this.addPresent(value);
  }

  /** Takes in a type that a file declares. */
  addType(type: SqlType): this {
    const isFirst = this.kind === 'void';
    if (type.kind === 'void') return this;
    if (type.kind === 'decimal' || isNumberType(type)) {
      this.number = this.kind === 'number' ? mergedNumberType(this.number, type) : type;
      this.widen('number');
    } else this.widen(type.kind === 'interval' ? 'string' : type.kind);
    if (this.kind === 'string') return this;
    if (type.kind === 'array') this.inside().addType(type.item);
    if (type.kind === 'map') this.inside().addType(type.value);
    if (type.kind === 'struct')
      for (const field of type.fields) this.under(field.name, isFirst).addType(field.type);
    return this;
  }

  get type(): SqlType {
    const { kind } = this;
    if (kind === 'number') return this.number;
    if (kind === 'array') return { kind, item: this.inside().type };
    if (kind === 'map') return { kind, value: this.inside().type };
    if (kind === 'struct')
      return { kind, fields: Array.from(this.fields, ([name, { type }]) => ({ name, type })) };
    return kind === 'void' && this.hasGap ? SQL.string : SQL[kind];
  }

  private addNumber(value: number | bigint): void {
    if (this.kind === 'number' && holdsNumber(this.number, Number(value))) return;
    if (typeof value === 'bigint') this.addType(typeOfWhole(value));
    else this.addType(Number.isSafeInteger(value) ? SQL.bigint : SQL.double);
  }

  private addPresent(value: unknown): void {
    if (typeof value === 'number' || typeof value === 'bigint') {
      this.addNumber(value);
      return;
    }
    const kind = kindOf(value);
    if (kind !== this.kind) this.widen(kind);
    if (this.kind === 'array') {
      const items = this.inside();
      for (const item of value as Iterable<unknown>) items.add(item);
    } else if (this.kind === 'struct' || this.kind === 'map') {
      if (value instanceof Map) for (const [key, part] of value) this.under(String(key)).add(part);
      else
        for (const key of Object.keys(value as object))
          this.under(key).add(Reflect.get(value as object, key));
    }
  }

  private widen(kind: Kind): void {
    const isNested = kind === 'array' || kind === 'map' || kind === 'struct';
    if (isNested && this.level === MOST_LEVELS) this.kind = 'string';
    else if (this.kind === 'struct' && kind === 'map') this.becomeMap();
    else if (this.kind === 'void' || WIDER[this.kind] === kind) this.kind = kind;
    else if (kind !== this.kind && WIDER[kind] !== this.kind) this.kind = 'string';
  }

  private becomeMap(): void {
    this.kind = 'map';
    for (const { type } of this.fields.values()) this.inside().addType(type);
    this.fields.clear();
  }

  private part(): NestedShapeFinder {
    this.whole.parts++;
    return new NestedShapeFinder(this.noValue, this.level + 1, this.whole);
  }

  private inside(): NestedShapeFinder {
    return (this.inner ??= this.part());
  }

  private under(key: string, isDeclared = false): NestedShapeFinder {
    let field = this.fields.get(key);
    if (field) return field;
    const isFull = this.fields.size >= MOST_FIELDS || this.whole.parts >= MOST_PARTS;
    if (this.kind === 'struct' && isFull && !isDeclared) this.becomeMap();
    if (this.kind === 'map') return this.inside();
    this.fields.set(key, (field = this.part()));
    return field;
  }
}

/** The type that holds the values of all of these. */
export function mergedType(types: readonly SqlType[]): SqlType {
  return types.reduce((shape, type) => shape.addType(type), new NestedShapeFinder()).type;
}
