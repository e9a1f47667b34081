import type { Dialect } from './splitter.js';

/** What it takes to split the rows of a table. */
export interface RowShape {
  readonly dialect: Dialect;
  readonly width: number;
  /** The header's line and its number of cells, with the empty ones at its end. */
  readonly firstLine: number;
  readonly firstCount: number;
  /** A row may have so many cells, if those past `width` are empty. */
  readonly mostCells: number;
}
