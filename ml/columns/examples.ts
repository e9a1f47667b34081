import type { VectorColumn } from './column.js';

/** Rows as a supervised learner takes them. */
export interface Examples {
  readonly features: VectorColumn;
  readonly labels: Float64Array;
  /** Absent where every row counts once. */
  readonly weights?: Float64Array;
}
