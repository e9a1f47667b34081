/* A row with none of a model's columns is scored as if every value were missing, which is seldom what its sender meant. */
import type { Route } from '../columns/path.js';
import { getOwn } from '../columns/values.js';
import { leafReader } from '../plan/leaf-reader.js';
import { looseForm } from '../spelling/names.js';

const MOST_LEVELS = 4;
const MOST_OBJECTS = 100;

export class KnownFields {
  private forms?: Set<string>;
  private readonly leaves: readonly { root: string; form: string; read: (value: unknown) => unknown }[];

  constructor(
    readonly names: readonly string[],
    routes: readonly Route[] = [],
  ) {
    this.leaves = routes.map((route) => ({
      root: route.root,
      form: looseForm(route.root),
      read: leafReader(route, (value) => value),
    }));
  }

  /** A field counts even if it is null, and so does a path whose parent is. */
  areIn(row: object): boolean {
    for (const { root, read } of this.leaves) if (read(getOwn(row, root)) !== undefined) return true;
    if (this.names.length === 0 || this.names.some((name) => getOwn(row, name) !== undefined)) return true;
    const forms = (this.forms ??= new Set(this.names.map(looseForm)));
    return Object.keys(row).some((key) => {
      const own = looseForm(key);
      return (
        forms.has(own) ||
        this.leaves.some(({ form, read }) => form === own && read(getOwn(row, key)) !== undefined)
      );
    });
  }

  /** The path of the nearest object within the row that has some of the columns, such as `payload.after`. */
  wrapperIn(row: object): string | undefined {
    const queue = [{ path: '', level: 0, object: row }];
    for (const { path, level, object } of queue) {
      if (level > 0 && this.areIn(object)) return path;
      if (level === MOST_LEVELS || ArrayBuffer.isView(object)) continue;
      const parts: [string, unknown][] = Array.isArray(object)
        ? [['[0]', object[0]]]
        : Object.entries(object).map(([key, part]) => [level > 0 ? `.${key}` : key, part]);
      for (const [step, part] of parts) {
        if (typeof part === 'object' && part !== null && queue.length < MOST_OBJECTS)
          queue.push({ path: path + step, level: level + 1, object: part });
      }
    }
    return undefined;
  }
}
