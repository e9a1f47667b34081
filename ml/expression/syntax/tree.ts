/* An expression as it was written. Operators are calls too, under the names that the functions' catalogue gives them. */
import type { Path } from '../../columns/path.js';
import type { SqlType } from '../../columns/sql-type.js';
import type { Datum } from '../terms/vector.js';
import type { TextSpan } from './refusal.js';

export type Syntax = TextSpan &
  (
    | { readonly kind: 'literal'; readonly type: SqlType; readonly value: Datum }
    | { readonly kind: 'name'; readonly name: string }
    /** `at` is the place of the function's name, or of the operator. */
    | {
        readonly kind: 'call';
        readonly name: string;
        readonly at: TextSpan;
        readonly args: readonly Syntax[];
      }
    | { readonly kind: 'cast'; readonly of: Syntax; readonly type: SqlType; readonly isTry: boolean }
    | { readonly kind: 'lambda'; readonly parameters: readonly string[]; readonly body: Syntax }
  );

export const MEMBER = '[]';

/** The path that a node is, if it is a name and then only constant keys and places. */
export function pathOf(node: Syntax): Path | undefined {
  if (node.kind === 'name') return [node.name];
  if (node.kind !== 'call' || node.name !== MEMBER) return undefined;
  const [whole, key] = node.args;
  if (key.kind !== 'literal' || (key.type.kind !== 'string' && key.type.kind !== 'int')) return undefined;
  const start = pathOf(whole);
  return start && [...start, key.value as string | number];
}

export function childrenOf(node: Syntax): readonly Syntax[] {
  if (node.kind === 'call') return node.args;
  if (node.kind === 'cast') return [node.of];
  return node.kind === 'lambda' ? [node.body] : [];
}

export interface Reference extends TextSpan {
  readonly path: Path;
}

/** Each longest path that starts at a column, in the order of the text. */
export function referencesIn(node: Syntax, parameters: readonly string[] = []): Reference[] {
  const path = pathOf(node);
  if (path)
    return parameters.includes(path[0].toLowerCase()) ? [] : [{ path, start: node.start, end: node.end }];
  const inScope = node.kind === 'lambda' ? [...parameters, ...node.parameters] : parameters;
  return childrenOf(node).flatMap((child) => referencesIn(child, inScope));
}

/** The names of the functions and operators in it. */
export function callsIn(node: Syntax): string[] {
  return [...(node.kind === 'call' ? [node.name] : []), ...childrenOf(node).flatMap(callsIn)];
}
