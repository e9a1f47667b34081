import type { GivenColumns } from '../../ml/scoring/input-reader.js';

/** The windows of a batch's first `count` rows. The rest are by row. */
export interface BatchWindows {
  readonly count: number;
  readonly given: GivenColumns;
  /** A row with one cannot be scored. */
  readonly errors: ReadonlyMap<number, string>;
  /** 1 where the event came after a later one. */
  readonly late: Uint8Array;
  /** 1 where its windows may lack events. */
  readonly short: Uint8Array;
}
