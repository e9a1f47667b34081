import type { Frame } from '../frame/frame.js';
import type { FoldRule } from '../plan/fold.js';
import { randomStream } from '../random.js';
import type { Fold } from './validation.js';

/** Users give one seed to everything, and the held-out rows must not echo the split that made the training rows. */
export function validationSeed(seed: number): number {
  return randomStream(seed, -1);
}

/** Each row validates in exactly one fold, and trains in all the others. */
export function foldsOf(frame: Frame, count: number, given: FoldRule): Fold[] {
  const rule = 'seed' in given ? { ...given, seed: validationSeed(given.seed) } : given;
  return Array.from({ length: count }, (_, fold) => ({
    train: frame.with({ op: 'fold', rule, count, fold, isHeldOut: false }),
    validation: frame.with({ op: 'fold', rule, count, fold, isHeldOut: true }),
  }));
}
