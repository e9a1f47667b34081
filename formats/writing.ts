/* What every writer is given. */

export interface WriteOptions {
  /** Writes CSV text as it is, even where a spreadsheet would run it as a formula. */
  readonly raw?: boolean;
}
