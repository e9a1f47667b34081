import type { Frame } from '../frame/frame.js';
import { keyDraws } from '../plan/key-draws.js';
import { dealt, type Splitting } from './sides.js';

export function splitByKey({ frame, testShare, seed }: Splitting, keys: readonly string[]): Frame[] {
  return dealt(frame, keys, (columns, rows) =>
    Uint8Array.from(keyDraws(columns, rows, seed), (draw) => Number(draw < testShare)),
  );
}
