/* `SELECT … FROM __THIS__ [WHERE …]`, and the items of a select list by themselves. */
import { defaultName } from './default-name.js';
import { Expression } from './expression.js';
import { ONE_ROW, Parser } from './syntax/parser.js';
import type { TextSpan } from './syntax/refusal.js';
import { Tokens } from './syntax/tokens.js';
import { pathOf, type Syntax } from './syntax/tree.js';

const THIS = '__this__';
const CLAUSES =
  'group order sort cluster distribute having limit offset window qualify union intersect except minus join inner left right full cross natural semi anti lateral pivot unpivot tablesample'.split(
    ' ',
  );

export type SelectItem = TextSpan & { readonly text: string } & (
    | { readonly kind: 'all'; readonly except: readonly string[] }
    /** `name` is the alias, or else the name that Spark would give. */
    | {
        readonly kind: 'one';
        readonly expression: Expression;
        readonly name: string;
        readonly hasAlias: boolean;
      }
  );

export interface Selection {
  readonly items: readonly SelectItem[];
  readonly where?: Expression;
}

/** An item's expression can be made only once the table's name is known, and that comes after it. */
function item(parser: Parser): (table?: string) => SelectItem {
  const { tokens } = parser;
  const [first, { text }] = [tokens.peek(), tokens];
  const qualifier =
    tokens.isName() && tokens.mark(1) === '.' && tokens.mark(2) === '*' ? tokens.next() : undefined;
  if (qualifier ? tokens.take('.', '*') : tokens.take('*')) {
    const except = tokens.take('except', '(') ? tokens.list(() => tokens.name().text) : [];
    if (except.length > 0) tokens.expect(')');
    const place = tokens.since(first);
    return (table) => {
      if (qualifier && qualifier.text.toLowerCase() !== table)
        tokens.refuse(place, "a struct's fields cannot be taken all at once. Name each of them.");
      return { kind: 'all', except, text, ...place };
    };
  }
  const syntax: Syntax = parser.expression();
  const alias =
    tokens.take('as') || (tokens.isName() && tokens.mark() !== 'from') ? tokens.name().text : undefined;
  const name = alias ?? defaultName(syntax, text);
  const place = tokens.since(first);
  return (table) => ({
    kind: 'one',
    expression: new Expression(text, { syntax, table }),
    name,
    hasAlias: alias !== undefined,
    text,
    ...place,
  });
}

export function expressionsIn({ items, where }: Selection): Expression[] {
  return [
    ...items.flatMap((each) => (each.kind === 'one' ? each.expression : [])),
    ...(where ? [where] : []),
  ];
}

/** Whether the item is a column under its own name. */
export function isPassedAlong({ expression, name }: Extract<SelectItem, { kind: 'one' }>): boolean {
  const path = pathOf(expression.parsed.syntax) && expression.references[0];
  return path?.length === 1 && path[0] === name;
}

/** The names of the columns that it computes or renames. */
export function namesMade({ items }: Selection): string[] {
  return items.flatMap((each) => (each.kind === 'one' && !isPassedAlong(each) ? each.name : []));
}

export function parseSelectItem(text: string): SelectItem {
  const tokens = new Tokens(text);
  const make = item(new Parser(tokens));
  if (tokens.peek().kind !== 'end') tokens.unexpected('the end', 'Give each item as a text of its own.');
  return make();
}

export function parseStatement(text: string): Selection {
  const tokens = new Tokens(text);
  const parser = new Parser(tokens);
  const refuseClause = (): void => {
    const mark = tokens.mark();
    if (mark === 'distinct' || mark === ',' || CLAUSES.includes(mark))
      tokens.refuse(tokens.peek(), `only SELECT … FROM __THIS__ [WHERE …] is taken, since ${ONE_ROW}`);
  };
  tokens.expect('select');
  if (tokens.mark() === 'distinct') refuseClause();
  tokens.take('all');
  const items = tokens.list(() => item(parser));
  tokens.expect('from');
  if (!tokens.take(THIS)) tokens.unexpected('__THIS__');
  refuseClause();
  const table =
    tokens.take('as') || (tokens.isName() && tokens.mark() !== 'where')
      ? tokens.name().text.toLowerCase()
      : THIS;
  const condition = tokens.take('where') ? parser.expression() : undefined;
  refuseClause();
  tokens.take(';');
  if (tokens.peek().kind !== 'end') tokens.unexpected('the end');
  return {
    items: items.map((make) => make(table)),
    where: condition && new Expression(text, { syntax: condition, table }),
  };
}
