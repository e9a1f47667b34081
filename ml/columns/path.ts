/** The way to a nested value: a column's name, then keys and places in lists. */
export type Path = readonly [column: string, ...steps: (string | number)[]];

const PLAIN_KEY = /^[^.[\]`]+$/;
/** A place, a key in brackets and quotes, or after a dot a key in backticks or a plain one. */
const STEP = /\[(\d{1,9})\]|\['([^']*)'\]|\["([^"]*)"\]|\.`((?:[^`]|``)*)`|\.([^.[\]`]+)/y;

const spelled = (key: string): string => (PLAIN_KEY.test(key) ? key : `\`${key.replaceAll('`', '``')}\``);

/**
 * The name of the column that holds a path's values, such as `items[0].price`. As in Spark, a key that holds a dot
 * or a bracket is in backticks. A space needs none.
 */
export function pathName([column, ...steps]: Path): string {
  if (steps.length === 0) return column;
  const rest = steps.map((step) => (typeof step === 'number' ? `[${step}]` : `.${spelled(step)}`));
  return spelled(column) + rest.join('');
}

/** The path that a name spells. One that spells none is a path of itself alone. */
export function parsePath(name: string): Path {
  const text = `.${name}`;
  const steps: (string | number)[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < text.length;) {
    const match: (string | undefined)[] | null = STEP.exec(text);
    if (!match) return [name];
    const [, place, single, double, quoted, plain] = match;
    steps.push(single ?? double ?? quoted?.replaceAll('``', '`') ?? plain ?? Number(place));
  }
  return steps.length > 1 ? [String(steps[0]), ...steps.slice(1)] : [name];
}

/** A place in a list, a field that matches loosely as a column's name does, or a key that must be as written. */
export type RouteStep = number | string | { readonly key: string };

/** Where the column `name` comes from. */
export interface Route {
  readonly name: string;
  readonly root: string;
  readonly steps: readonly RouteStep[];
}
