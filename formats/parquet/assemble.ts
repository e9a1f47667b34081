/*
 * Puts values together from their leaves, as in Google's Dremel. Each entry of a leaf has two levels. Its definition
 * level counts the optional and repeated fields on its path that are present, and its repetition level says which of the
 * lists on its path it continues. So the first leaf below a field tells whether that is null, empty or goes on.
 */
import { decodeVariantColumn } from 'hyparquet/src/variant.js';
import { mapOf } from '../binary/values.js';
import type { Page } from './pages.js';
import { leafColumns, type Leaf, type NestedShape } from './shape.js';
import { PARSERS } from './types.js';

/** Steps through a leaf's entries. */
export class LeafCursor {
  private page: Page | undefined;
  private entry = 0;
  private value = 0;

  constructor(private readonly pages: Iterator<Page, undefined>) {
    this.page = pages.next().value;
  }

  get isDone(): boolean {
    return this.page === undefined;
  }

  get definition(): number {
    const { definitions } = this.current();
    return definitions.length > 0 ? definitions[this.entry] : Infinity;
  }

  get repetition(): number {
    return this.page?.repetitions[this.entry] ?? 0;
  }

  take(): unknown {
    const value = this.current().values[this.value++];
    if (value === undefined) throw new Error('a page lacks values');
    this.skip();
    return value;
  }

  skip(): void {
    if (++this.entry === this.current().entries)
      [this.page, this.entry, this.value] = [this.pages.next().value, 0, 0];
  }

  private current(): Page {
    if (!this.page) throw new Error('a column lacks rows');
    return this.page;
  }
}

/** Gives a function that takes the next value. The levels are those at which the shape's parent is present. */
export function assembler(
  shape: NestedShape,
  cursors: ReadonlyMap<Leaf, LeafCursor>,
  definition = 0,
  repetition = 0,
): () => unknown {
  const own = leafColumns(shape).flatMap((leaf) => cursors.get(leaf) ?? []);
  if (own.length === 0) return () => null;
  const [first] = own;
  const skipIfAbsent = (): boolean => {
    if (first.definition > definition) return false;
    for (const cursor of own) cursor.skip();
    return true;
  };
  switch (shape.kind) {
    case 'leaf':
      return () => first.take();
    case 'optional': {
      const next = assembler(shape.inner, cursors, definition + 1, repetition);
      return () => (skipIfAbsent() ? null : next());
    }
    case 'list': {
      const next = assembler(shape.inner, cursors, definition + 1, repetition + 1);
      return () => {
        if (skipIfAbsent()) return [];
        const items = [next()];
        while (first.repetition > repetition) items.push(next());
        return items;
      };
    }
    case 'map': {
      const next = assembler(shape.inner, cursors, definition, repetition);
      return () => mapOf(next() as unknown[][]);
    }
    case 'variant': {
      const next = assembler(shape.inner, cursors, definition, repetition);
      return (): unknown => decodeVariantColumn(next(), PARSERS) ?? null;
    }
    case 'entry':
    case 'struct': {
      const fields = shape.fields.map((field) => assembler(field, cursors, definition, repetition));
      if (shape.kind === 'entry') return () => fields.map((next) => next());
      return () => Object.fromEntries(fields.map((next, place) => [shape.names[place], next()]));
    }
  }
}
