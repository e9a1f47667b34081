/** The way to a nested value: a column's name, then keys and places in lists. */
export type Path = readonly [column: string, ...steps: (string | number)[]];

/** The name of the column that holds a path's values, such as `items[0].price`. */
export function pathName([column, ...steps]: Path): string {
  return column + steps.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
}
