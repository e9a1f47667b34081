/*
 * Infers the types of a statement's inputs. What is wanted of each value is handed down its expression: a function's
 * declaration says what it takes, and values that are compared, or that stand in for each other, are alike.
 */
import { FUNCTIONS } from '../../../ml/expression/functions/catalogue.js';
import type { Expression } from '../../../ml/expression/expression.js';
import type { Selection } from '../../../ml/expression/select.js';
import { MEMBER, pathOf, type Syntax } from '../../../ml/expression/syntax/tree.js';
import { looseForm } from '../../../ml/spelling/names.js';
import { hintOf, Shape, type Hint } from './shape.js';

type Call = Extract<Syntax, { kind: 'call' }>;

const MOST_VISITS = 256;

const among = (names: string): Set<string> => new Set(names.split(' '));

const ARITHMETIC = among(
  '+ - * / % mod pmod try_add try_subtract try_multiply try_divide try_mod negative positive abs nullifzero zeroifnull',
);
const ON_INTEGERS = among('div & | ^ ~ shiftleft shiftright shiftrightunsigned');
const COMPARISONS = among('= != < <= > >= <=> equal_null between in');
const CHOICES = among('coalesce nvl ifnull nullif greatest least');
const COUNTS = among('size cardinality array_size');
const ITEM_OF = among('get element_at try_element_at array_max array_min');
/** These take any value, and spell it. */
const SPELLING = among('concat concat_ws format_string printf md5 sha sha1 sha2 crc32 hash xxhash64');

const spellsDate = (node: Syntax): boolean =>
  node.kind === 'literal' &&
  typeof node.value === 'string' &&
  /^\d{4}-\d\d-\d\d(?:$|[T ]\d)/.test(node.value);

function shapeWith(hint?: Hint): Shape {
  const shape = new Shape();
  if (hint) shape.hints.add(hint);
  return shape;
}

function listOf(item: Shape): Shape {
  const list = new Shape();
  list.item.merge(item);
  return list;
}

/** The places of the arguments that are compared, and of those that may become the result. */
function rolesIn({ name, args }: Call): { compared: number[]; chosen: number[] } | undefined {
  const places = [...args.keys()];
  const last = args.length - 1;
  if (COMPARISONS.has(name)) return { compared: places, chosen: [] };
  if (CHOICES.has(name)) return { compared: [], chosen: places };
  if (name === 'if' || name === 'nvl2') return { compared: [], chosen: [1, 2] };
  if (name === 'case when')
    return { compared: [], chosen: places.filter((at) => at % 2 === 1 || at === last) };
  if (name !== 'case of') return undefined;
  const chosen = places.filter((at) => at > 0 && (at % 2 === 0 || at === last));
  return { compared: places.filter((at) => !chosen.includes(at)), chosen };
}

class UseFinder {
  constructor(
    private readonly columns: Map<string, Shape>,
    private readonly table?: string,
    private readonly parameters: ReadonlyMap<string, Shape> = new Map(),
    private readonly visits = new Map<Syntax, number>(),
  ) {}

  /** Notes what is `wanted` of a value, and gives what is known of it. */
  visit(node: Syntax, wanted = new Shape()): Shape {
    // A part is visited again once its peers are known, which would double the work at each level.
    const visits = (this.visits.get(node) ?? 0) + 1;
    this.visits.set(node, visits);
    if (visits > MOST_VISITS) return new Shape();
    const path = pathOf(node);
    if (path) {
      const isQualified = path.length > 1 && path[0].toLowerCase() === this.table;
      const [root, ...steps] = isQualified ? path.slice(1) : path;
      return steps.reduce((shape, key) => shape.part(key), this.named(String(root))).merge(wanted);
    }
    if (node.kind === 'literal') return shapeWith(hintOf(node.type.kind));
    if (node.kind === 'call') return this.call(node, wanted);
    if (node.kind !== 'cast') return new Shape();
    const hint = hintOf(node.type.kind);
    if (node.type.kind === 'array') this.visit(node.of, listOf(shapeWith('spelled')));
    // A text is cast to a time as Spark would, whatever it spells.
    else
      this.visit(
        node.of,
        shapeWith(
          hint === 'string' || hint === 'timestamp' ? 'spelled' : hint === 'boolean' ? hint : 'double',
        ),
      );
    return shapeWith(hint);
  }

  private named(name: string): Shape {
    const key = looseForm(name);
    const shape = this.parameters.get(key) ?? this.columns.get(key);
    return shape ?? (this.columns.set(key, new Shape()), this.named(name));
  }

  private alike(nodes: readonly Syntax[], wanted = new Shape()): Shape {
    const all = new Shape().merge(wanted);
    // Being spelled tells nothing of the values that one is compared with, or replaced by.
    for (const node of nodes) {
      const known = new Shape().merge(this.visit(node));
      known.hints.delete('spelled');
      all.merge(known);
    }
    const hint = all.hint;
    // A whole number's peer may have a fraction.
    if (hint === 'bigint' && !wanted.hints.has(hint)) all.hints.delete(hint);
    if (hint === 'bigint') all.hints.add('double');
    for (const node of nodes) this.visit(node, all);
    return all;
  }

  private call(node: Call, wanted: Shape): Shape {
    const { name, args } = node;
    const declared = FUNCTIONS.get(name);
    const gives = shapeWith(hintOf(declared?.gives ?? ''));
    if (ARITHMETIC.has(name)) return this.arithmetic(node, wanted);
    if (name === MEMBER || ITEM_OF.has(name)) return this.member(node, wanted);
    if (name === 'array') return listOf(this.alike(args, new Shape().merge(wanted).item));
    if (COUNTS.has(name)) {
      this.visit(args[0], Object.assign(new Shape(), { isList: true }));
      return gives;
    }
    const roles = rolesIn(node);
    if (roles) {
      const compared = roles.compared.map((at) => args[at]);
      this.alike(compared, shapeWith(compared.some(spellsDate) ? 'timestamp' : undefined));
      for (const [at, arg] of args.entries())
        if (!roles.compared.includes(at) && !roles.chosen.includes(at))
          this.visit(arg, shapeWith(name === 'nvl2' ? undefined : 'boolean'));
      return roles.chosen.length > 0
        ? this.alike(
            roles.chosen.map((at) => args[at]),
            wanted,
          )
        : gives;
    }
    if (declared?.parameters.at(0)?.kind === 'array') return this.onList(node, wanted, gives);
    args.forEach((arg, at) => this.visit(arg, this.takenBy(node, at)));
    return name === 'concat' ? shapeWith('string') : gives;
  }

  private takenBy({ name }: Call, at: number): Shape {
    const parameters = FUNCTIONS.get(name)?.parameters ?? [];
    const { kind } = parameters[Math.min(at, parameters.length - 1)];
    if (ON_INTEGERS.has(name)) return shapeWith('bigint');
    if (SPELLING.has(name) || kind === 'string')
      return shapeWith('spelled').merge(shapeWith(SPELLING.has(name) ? undefined : 'string'));
    const shape = shapeWith(hintOf(kind));
    if (kind === 'map') shape.value.merge(new Shape());
    return shape;
  }

  private arithmetic({ name, args }: Call, wanted: Shape): Shape {
    const isInterval = (arg: Syntax): boolean => arg.kind === 'literal' && arg.type.kind === 'interval';
    const isLong = (arg: Syntax): boolean => arg.kind === 'literal' && arg.type.kind === 'bigint';
    const movesTime = (name === '+' || name === '-') && args.some(isInterval);
    const isWhole = name !== '/' && (wanted.hints.has('bigint') || args.some(isLong));
    const operand = shapeWith(movesTime ? 'timestamp' : isWhole ? 'bigint' : 'double');
    if (wanted.hints.has('spelled') && name !== '/') operand.hints.add('spelled');
    for (const arg of args) this.visit(arg, operand);
    return shapeWith(movesTime ? 'timestamp' : 'double');
  }

  private member({ name, args: [whole, ...keys] }: Call, wanted: Shape): Shape {
    const [key] = keys as (Syntax | undefined)[];
    const isText = key !== undefined && this.visit(key).hint === 'string';
    const holder = new Shape();
    const field = name === MEMBER && key?.kind === 'literal' && isText ? (key.value as string) : undefined;
    const partOf = (shape: Shape): Shape =>
      field !== undefined ? shape.part(field) : isText ? shape.value : shape.item;
    if (key && !isText) this.visit(key, shapeWith('bigint'));
    partOf(holder).merge(wanted);
    return partOf(this.visit(whole, holder));
  }

  private onList(node: Call, wanted: Shape, gives: Shape): Shape {
    const { name, args } = node;
    const declared = FUNCTIONS.get(name);
    const keepsItems = declared?.gives === 'array' && name !== 'transform';
    const item = new Shape().merge(this.visit(args[0], listOf(new Shape())).item);
    const asked = new Shape().merge(wanted).item;
    if (keepsItems) item.merge(name === 'flatten' ? listOf(asked) : asked);
    if (name === 'array_join') item.hints.add('spelled');
    let result = keepsItems ? undefined : gives;
    args.slice(1).forEach((arg, i) => {
      const kind = declared?.parameters.at(i + 1)?.kind;
      if (arg.kind === 'lambda') {
        const isFold = name === 'aggregate' || name === 'reduce';
        const own = arg.parameters.map(
          (each, at) => [looseForm(each), at === Number(isFold) ? item : new Shape()] as const,
        );
        const inner = new UseFinder(
          this.columns,
          this.table,
          new Map([...this.parameters, ...own]),
          this.visits,
        );
        const body = inner.visit(
          arg.body,
          name === 'transform' ? asked : shapeWith(isFold ? undefined : 'boolean'),
        );
        if (name === 'transform') result = listOf(body);
      } else if (kind === 'array') item.merge(this.visit(arg, listOf(item)).item);
      else if (kind === 'any' && !args.some((each) => each.kind === 'lambda'))
        item.merge(this.visit(arg, item));
      else this.visit(arg, this.takenBy(node, i + 1));
    });
    const list = this.visit(args[0], listOf(item));
    return result ?? (name === 'flatten' ? list.item : list);
  }
}

const rootsOf = ({ references }: Expression): string[] => references.map(([root]) => root);

/** The columns that it takes from its table. Any other name is the alias of an earlier item. */
export function inputsOf({ items, where }: Selection): string[] {
  const inputs = [
    ...items.flatMap((item) => (item.kind === 'all' ? item.except : [])),
    ...(where ? rootsOf(where) : []),
  ];
  const aliases = new Set<string>();
  const read = items.flatMap((item) => {
    if (item.kind === 'all') return [];
    const roots = rootsOf(item.expression).filter((root) => !aliases.has(looseForm(root)));
    aliases.add(looseForm(item.name));
    return roots;
  });
  return [...read, ...inputs];
}

/**
 * Adds a statement's uses to `columns`, which has those of the later stages by the names' loose forms. `claim` takes
 * away all that is asked of a column that the statement gives.
 */
export function noteUses(
  selection: Selection,
  columns: Map<string, Shape>,
  claim: (name: string) => Shape,
): void {
  const items = selection.items.filter((item) => item.kind === 'one');
  const inputs = new Set(inputsOf(selection).map(looseForm));
  const asked = items.map(({ name }) => claim(name));
  const visit = ({ parsed }: Expression, wanted: Shape): Shape =>
    new UseFinder(columns, parsed.table).visit(parsed.syntax, wanted);
  // Twice, so that what one expression tells of a column reaches those that it is compared with in another.
  for (let round = 0; round < 2; round++) {
    if (selection.where) visit(selection.where, shapeWith('boolean'));
    for (const [at, { name, expression }] of [...items.entries()].toReversed()) {
      const alias = inputs.has(looseForm(name)) ? undefined : columns.get(looseForm(name));
      visit(expression, asked[at].merge(alias ?? asked[at]));
    }
  }
  for (const { name } of items) if (!inputs.has(looseForm(name))) columns.delete(looseForm(name));
}
