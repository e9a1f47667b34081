/* A search space is any nesting of objects and lists with `hp` ranges in it. Each range is one dimension. */
import { cellAt, Hyperparameter, type SearchAxis } from './hp.js';

export interface Dimension {
  /** Its path in the space, through the choices that lead to it. */
  readonly name: string;
  readonly size: number;
  /** Those choices. Empty for a dimension that is always active. */
  readonly branch: Point;
  /** Absent for a choice, whose options have no order. */
  readonly axis?: SearchAxis;
}

/** A position in [0, 1] for each dimension that the choices make active. A discrete one is at its cell's middle. */
export type Point = Readonly<Record<string, number>>;

export function middleOf(cell: number, size: number): number {
  return (cell + 0.5) / size;
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value) as object)
  );
}

/** Walks the space, asking for the position of each dimension that it reaches. */
export function walk(
  space: unknown,
  positionOf: (dimension: Dimension) => number,
): { params: unknown; point: Point } {
  const point: Record<string, number> = {};

  function visit(node: unknown, name: string, branch: Point): unknown {
    if (Array.isArray(node)) return node.map((item, i) => visit(item, `${name}/${i}`, branch));
    if (isPlain(node)) {
      return Object.fromEntries(
        Object.entries(node).map(([key, item]) => [
          key,
          visit(item, `${name}/${key.replace(/[/=%]/g, encodeURIComponent)}`, branch),
        ]),
      );
    }
    if (!(node instanceof Hyperparameter)) return node;
    const { among } = node;
    const dimension =
      'valueAt' in among
        ? { name, branch, size: among.size, axis: among }
        : { name, branch, size: among.length };
    const { size } = dimension;
    const position = positionOf(dimension);
    point[name] = size === Infinity ? position : middleOf(cellAt(position, size), size);
    if ('valueAt' in among) return among.valueAt(point[name]);
    const option = cellAt(position, size);
    return visit(among[option], `${name}=${option}`, { ...branch, [name]: point[name] });
  }

  return { params: visit(space, '', {}), point };
}

/**
 * Every point of the space in turn, as an odometer counts, with the last dimension turning fastest. `cellsOf` may
 * thin a dimension out.
 */
export function* everyPoint(
  space: unknown,
  cellsOf = ({ size }: Dimension): number => size,
): Generator<Point> {
  let wheels: { cell: number; cells: number }[] = [];
  while (true) {
    let next = 0;
    yield walk(space, (dimension) => {
      const { cell, cells } = (wheels[next++] ??= { cell: 0, cells: cellsOf(dimension) });
      return cells > 1 ? cell / (cells - 1) : 0;
    }).point;
    wheels = wheels.slice(0, wheels.findLastIndex(({ cell, cells }) => cell + 1 < cells) + 1);
    if (wheels.length === 0) return;
    wheels[wheels.length - 1].cell++;
  }
}

export function liesIn(point: Point, branch: Point): boolean {
  return Object.entries(branch).every(([name, position]) => point[name] === position);
}

/** Every dimension, whichever choices lead to it. */
export function dimensionsOf(space: unknown): Dimension[] {
  const found = new Map<string, Dimension>();
  const unseen: Point[] = [{}];
  for (const route of unseen) {
    walk(space, (dimension) => {
      const { name, size, axis, branch } = dimension;
      if (!found.has(name) && !axis) {
        for (let option = 1; option < size; option++)
          unseen.push({ ...branch, [name]: middleOf(option, size) });
      }
      found.set(name, dimension);
      return route[name] ?? 0;
    });
  }
  return [...found.values()];
}
