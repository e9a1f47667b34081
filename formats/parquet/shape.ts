/*
 * What a Parquet schema means, whichever writer's layout it has. The rules for old lists and maps are those of the
 * format's LogicalTypes.md, under "Backward-compatibility rules".
 */
import type { SchemaElement, SchemaTree } from 'hyparquet';

/** `path` goes from the schema's root to the leaf. */
export interface Leaf {
  readonly kind: 'leaf';
  readonly element: SchemaElement;
  readonly path: SchemaTree[];
}

export type NestedShape =
  | Leaf
  | { readonly kind: 'optional' | 'list' | 'map' | 'variant'; readonly inner: NestedShape }
  | {
      readonly kind: 'struct' | 'entry';
      readonly names: readonly string[];
      readonly fields: readonly NestedShape[];
    };

/** Old writers give only the converted type, and new types have only the logical one. */
export function annotationOf({ converted_type, logical_type }: SchemaElement): string {
  return converted_type ?? logical_type?.type ?? '';
}

const isRepeated = ({ element }: SchemaTree): boolean => element.repetition_type === 'REPEATED';

/** Whether a list's repeated field is its item, as in two-level lists, and no mere wrapper around that. */
function isItem({ element: { name }, children }: SchemaTree, list: SchemaTree): boolean {
  if (children.length !== 1 || isRepeated(children[0])) return true;
  // DuckDB has called the wrapper of its fixed-size lists "array".
  if (name === 'array') return children[0].element.name !== 'element';
  return name === `${list.element.name}_tuple`;
}

function groupOf(kind: 'struct' | 'entry', node: SchemaTree, path: SchemaTree[]): NestedShape {
  const { children } = node;
  return {
    kind,
    names: children.map(({ element }) => element.name),
    fields: children.map((child) => shapeOf(child, path)),
  };
}

/** A node, apart from whether it is optional or repeated. */
function contentOf(node: SchemaTree, above: readonly SchemaTree[]): NestedShape {
  const { element, children } = node;
  const path = [...above, node];
  if (children.length === 0 && element.type) return { kind: 'leaf', element, path };
  const annotation = annotationOf(element);
  if (annotation === 'VARIANT') return { kind: 'variant', inner: groupOf('struct', node, path) };
  if (children.length !== 1 || !isRepeated(children[0]) || !/^(LIST|MAP)/.test(annotation))
    return groupOf('struct', node, path);

  const [repeated] = children;
  const inside = [...path, repeated];
  if (annotation !== 'LIST' && repeated.children.length === 2)
    return { kind: 'map', inner: { kind: 'list', inner: groupOf('entry', repeated, inside) } };
  // A map with no values is a list of its keys.
  const inner = isItem(repeated, node) ? contentOf(repeated, path) : shapeOf(repeated.children[0], inside);
  return { kind: 'list', inner };
}

export function shapeOf(node: SchemaTree, above: readonly SchemaTree[]): NestedShape {
  const inner = contentOf(node, above);
  if (isRepeated(node)) return { kind: 'list', inner };
  return node.element.repetition_type === 'REQUIRED' ? inner : { kind: 'optional', inner };
}

/** In the order of a row group's column chunks. */
export function leafColumns(shape: NestedShape): Leaf[] {
  if (shape.kind === 'leaf') return [shape];
  return 'inner' in shape ? leafColumns(shape.inner) : shape.fields.flatMap(leafColumns);
}
