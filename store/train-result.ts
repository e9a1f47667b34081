import { z } from 'zod';

/** JSON has no NaN and no infinity, so such a metric is null. */
const metric = z.number().nullable();

/** The gate's metric for two models, on the test rows that both could score. */
const comparison = z.looseObject({
  metric: z.string(),
  value: metric,
  liveVersion: z.int(),
  liveValue: metric,
  rows: z.int(),
});

/** What a run decided about its version. With neither reason, the version went live. */
export const gateVerdict = z.object({
  /** Why the promotion gate kept this version from going live. */
  refusal: z.string().optional(),
  /** Why it did not go live although the gate allowed it: a pin, or a later move. */
  held: z.string().optional(),
  comparison: comparison.optional(),
});

/** What a run measured. */
export const measures = z.object({
  rows: z.looseObject({ read: z.int(), dropped: z.int(), train: z.int(), test: z.int() }),
  /** By rule. They add up to `rows.dropped`. */
  removed: z.record(z.string(), z.int()).optional(),
  metrics: z.record(z.string(), metric),
  /** The best trial's params, and its metric on held-out training rows. */
  tuning: z
    .looseObject({ metric: z.string(), value: metric, best: z.record(z.string(), z.unknown()) })
    .optional(),
  /** `train` where the recipe has no split. */
  evaluatedOn: z.enum(['test', 'train']),
});

/** A feature's values over the source's rows, before the row rules. */
export const featureCount = z.object({
  name: z.string(),
  kind: z.string(),
  type: z.string(),
  rows: z.int(),
  missing: z.int(),
  /** The rows in which it is 0 or false. */
  zeros: z.int(),
  /** The rows in which none of its inputs is missing. */
  withInputs: z.int(),
  /** Those of them for which an expression gave no value, or whose key a lookup's table lacks. */
  lost: z.int(),
  /** The inputs of the first such row. */
  example: z.string().optional(),
  /** For a window: the rows for which it reaches back past the source's earliest event. */
  short: z.int().optional(),
});

/** What a run read, and what became of the rows that it did not keep. */
export const account = z.object({
  source: z
    .looseObject({
      location: z.string(),
      files: z.int().optional(),
      /** For a topic. `end` is the first offset that was not read. */
      offsets: z.array(z.object({ partition: z.int(), first: z.int(), end: z.int() })).optional(),
      /** What the reader detected, as the options that would override it. */
      guesses: z.record(z.string(), z.unknown()),
    })
    .optional(),
  removed: measures.shape.removed,
  /** The file of malformed rows, if there were any. */
  rejects: z.string().optional(),
  features: z.array(featureCount).optional(),
  /** The source's rows with a short window, before the row rules. Only where the recipe has windows. */
  shortWindows: z.int().optional(),
});

/** What `train --json` prints. Reading one keeps the keys that it does not know. */
export const trainResult = z.looseObject({
  name: z.string(),
  version: z.int(),
  live: z.boolean(),
  /** The run made no version, and the rest is about the one that it would have repeated. */
  unchanged: z.literal(true).optional(),
  fingerprint: z.string(),
  ...measures.shape,
  ...account.shape,
  ...gateVerdict.shape,
  runId: z.string(),
});

export type Account = z.infer<typeof account>;
export type Comparison = z.infer<typeof comparison>;
export type FeatureCount = z.infer<typeof featureCount>;
export type GateVerdict = z.infer<typeof gateVerdict>;
export type TrainResult = z.infer<typeof trainResult>;
