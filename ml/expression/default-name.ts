/* The name that Spark gives to an item with no alias, for paths, casts of them, operators and plain calls. */
import { MEMBER, pathOf, type Syntax } from './syntax/tree.js';

const INFIX = new Set('+ - * / % = < <= > >= <=> & | ^ and or div'.split(' '));

const SIGNS = new Map(Object.entries({ negative: '-', positive: '+' }));

/** Anything else is as it was written. */
function spelled(node: Syntax, text: string): string {
  const written = text.slice(node.start, node.end);
  if (node.kind === 'name') return node.name;
  if (node.kind === 'literal') return typeof node.value === 'string' ? node.value : written;
  if (node.kind !== 'call' || node.name === MEMBER) return written;
  const name = SIGNS.get(node.name) ?? node.name;
  const args = node.args.map((arg) => spelled(arg, text));
  const operator = name === 'div' ? name : name.toUpperCase();
  if (INFIX.has(name) || name === 'not')
    return args.length === 1 ? `(${operator} ${args[0]})` : `(${args.join(` ${operator} `)})`;
  if (name === 'isnull') return `(${args[0]} IS NULL)`;
  return written.toLowerCase().startsWith(`${name}(`) ? `${name}(${args.join(', ')})` : written;
}

export function defaultName(node: Syntax, text: string): string {
  const key = pathOf(node.kind === 'cast' ? node.of : node)?.at(-1);
  return typeof key === 'string' ? key : spelled(node, text);
}
