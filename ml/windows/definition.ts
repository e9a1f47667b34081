/*
 * A window is one aggregate over the earlier events of a key. For an event at time t, it covers those whose time is in
 * [t - delay - over, t - delay). So it never holds the event itself, or another of the same instant.
 */
import { z } from 'zod';
import { AGGREGATES } from './aggregates/index.js';

export const windowFeature = z.strictObject({
  kind: z.literal('window'),
  name: z.string().min(1),
  aggregate: z.enum(AGGREGATES),
  /** An expression. Absent for a count of events. */
  of: z.string().optional(),
  where: z.string().optional(),
  by: z.array(z.string()).min(1),
  time: z.string(),
  overMs: z.int().positive(),
  delayMs: z.int().nonnegative(),
});

export type WindowFeature = z.infer<typeof windowFeature>;
