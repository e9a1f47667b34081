/* A run's trials so far. The search goes on from this document, and people and reports read it. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { storedTrial } from '../../ml/tuning/trial.js';
import { encodeDocument, readDocument } from '../documents.js';
import { runFolder } from './record.js';

const TRIALS = 'trials.json';

const runTrial = storedTrial.extend({
  params: z.record(z.string(), z.unknown()),
  /** The metric's mean over the folds. The loss is this, negated where larger is better. */
  value: z.number().nullable(),
  endedAt: z.iso.datetime(),
});

const trialLog = z.object({
  /** The id of the training rows. */
  data: z.string(),
  metric: z.string(),
  /** How long the rounds took. */
  seconds: z.number(),
  trials: z.array(runTrial),
});

export type RunTrial = z.infer<typeof runTrial>;
export type TrialLog = z.infer<typeof trialLog>;

export function readTrials(store: ObjectStore, runId: string): Promise<TrialLog | undefined> {
  return readDocument(runFolder(store, runId), TRIALS, trialLog);
}

export function writeTrials(store: ObjectStore, runId: string, log: TrialLog): Promise<void> {
  return runFolder(store, runId).put(TRIALS, encodeDocument(log));
}
