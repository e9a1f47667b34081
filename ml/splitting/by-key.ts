import type { Frame } from '../frame/frame.js';
import { keyDraws } from '../plan/key-draws.js';
import { splitByMask, type SplitSettings } from './sides.js';

/** Rows with one key share a side, and keep it as the data grows. */
export function splitByKey(
  frame: Frame,
  keys: readonly string[],
  { testShare, seed }: SplitSettings,
): Frame[] {
  return splitByMask(frame, keys, (columns, rows) =>
    Uint8Array.from(keyDraws(columns, rows, seed), (draw) => Number(draw < testShare)),
  );
}
