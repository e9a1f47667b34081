import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import type { Point } from './space.js';

/** One call of the objective. It is plain JSON wherever the params are, so a list of them can be saved and resumed. */
export interface Trial<Params = unknown> {
  /** Counts from 0. */
  number: number;
  params: Params;
  status: 'ok' | 'fail';
  /** Null where it failed. */
  loss: number | null;
  error?: string;
  /** In milliseconds. */
  duration: number;
  /** Whatever else the objective returned. */
  details?: Record<string, unknown>;
  /** Where the params lie in the space. A resumed search reads this. */
  point: Point;
}

export const storedTrial = z.looseObject({
  number: z.int(),
  params: z.unknown().optional(),
  status: z.enum(['ok', 'fail']),
  loss: z.number().nullable(),
  error: z.string().optional(),
  duration: z.number(),
  details: z.record(z.string(), z.unknown()).optional(),
  point: z.record(z.string(), z.number().min(0).max(1)),
});

export type Proposal<Params = unknown> = Pick<Trial<Params>, 'number' | 'params' | 'point'>;

/** The trials that gave a loss, the lowest first. Of equals, the earlier comes first. */
export function ranking<T extends Trial>(trials: readonly T[]): (T & { loss: number })[] {
  const scored = trials.filter(
    (trial): trial is T & { loss: number } => trial.status === 'ok' && trial.loss !== null,
  );
  return scored.sort((a, b) => a.loss - b.loss);
}

const MOST_CAUSES = 5;

export function bestOf<T extends Trial>(trials: readonly T[]): T & { loss: number } {
  const best = ranking(trials).at(0);
  if (best) return best;
  const counts = new Map<string, number>();
  for (const { error = '' } of trials) counts.set(error, (counts.get(error) ?? 0) + 1);
  const causes = [...counts].sort((a, b) => b[1] - a[1]).map(([error, count]) => `\n  ${count} × ${error}`);
  const more = causes.length > MOST_CAUSES ? `\n  and ${causes.length - MOST_CAUSES} other causes` : '';
  throw new InputError(`all ${trials.length} trials failed:${causes.slice(0, MOST_CAUSES).join('')}${more}`);
}
