/* Lists of columns, in words. */
import { quoteAll } from '../../core/errors.js';

/** One line for each heading, with its columns. */
export function grouped(columns: readonly (readonly [name: string, heading: string])[]): string[] {
  const groups = new Map<string, string[]>();
  for (const [name, heading] of columns) if (!groups.get(heading)?.push(name)) groups.set(heading, [name]);
  return Array.from(groups, ([heading, names]) => `${heading}: ${quoteAll(names)}`);
}

export function leftOutLines(leftOut: ReadonlyMap<string, string>): string[] {
  return grouped(Array.from(leftOut, ([name, reason]) => [name, `Left out (${reason})`]));
}
