/* The param `featureSubsetStrategy`, which says how many features a node may choose its split from. */

const NAMED = new Map<string, (size: number) => number>([
  ['all', (size) => size],
  ['sqrt', (size) => Math.ceil(Math.sqrt(size))],
  // Spark's quotient, and not Math.log2: they round apart at some powers of two.
  ['log2', (size) => Math.max(1, Math.ceil(Math.log(size) / Math.LN2))],
  ['onethird', (size) => Math.ceil(size / 3)],
]);

const COUNT = /^\+?\d+$/;

const DECIMAL = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function isSubsetStrategy(text: string): boolean {
  const name = text.toLowerCase();
  if (name === 'auto' || NAMED.has(name)) return true;
  return Number(text) > 0 && (COUNT.test(text) || (DECIMAL.test(text) && Number(text) <= 1));
}

/** `auto` is the strategy that "auto" stands for. As in Spark, "1" is one feature, and "1.0" is all of them. */
export function subsetSize(strategy: string, size: number, auto: 'all' | 'sqrt' | 'onethird'): number {
  const name = strategy.toLowerCase();
  const named = NAMED.get(name === 'auto' ? auto : name);
  if (named) return named(size);
  return COUNT.test(name) ? Math.min(Number(name), size) : Math.ceil(Number(name) * size);
}
