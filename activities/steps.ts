/* The table of activities. Their names are part of every running workflow's history. */
import { memoryError } from '../core/errors.js';
import { isOutOfMemory } from '../core/out-of-memory.js';
import { importStageModules } from '../recipe/stage-modules.js';
import { callStep } from '../runtime/call-step.js';
import type { Host, StepContext } from '../runtime/context.js';
import type { ActivityRunner } from '../runtime/executor.js';
import type { StepInput, StepReply } from '../runtime/protocol.js';
import { beginWithLock } from './begin.js';
import { check } from './check.js';
import { clean } from './clean.js';
import { evaluate } from './evaluate.js';
import { finish } from './finish.js';
import { fit } from './fit.js';
import { ingest } from './ingest.js';
import { save } from './save.js';
import { split } from './split.js';
import { tune } from './tune.js';

export type { RunOutcome } from '../store/runs/record.js';
export type { TrainResult } from '../store/train-result.js';

/** What each takes and gives crosses Temporal and is kept with the run, so it is small, and plain JSON. */
const STEPS = { ingest, check, clean, split, tune, fit, evaluate, save };
const RECORDING = { begin: beginWithLock, finish };

export type StepName = keyof typeof STEPS;
export type InputOf<Name extends StepName> = Parameters<(typeof STEPS)[Name]>[1];
export type ResultOf<Name extends StepName> = Awaited<ReturnType<(typeof STEPS)[Name]>>;

type Recording = {
  [Name in keyof typeof RECORDING]: (
    input: Parameters<(typeof RECORDING)[Name]>[1],
  ) => ReturnType<(typeof RECORDING)[Name]>;
};

/** What a workflow can call. Each may run any number of times, even side by side, to the same effect. */
export type Activities = Recording & Record<StepName, (input: StepInput) => Promise<StepReply<unknown>>>;

type Activity = (host: Host, input: never) => Promise<unknown>;
type AnyStep = (context: StepContext, input: StepInput) => Promise<unknown>;

/** Makes the activities, given the way to run one. */
export function bindSteps(run: ActivityRunner): Activities {
  const steps = Object.entries(STEPS).map(([name, step]): [string, Activity] => [
    name,
    async (host, input) => {
      await importStageModules();
      return callStep(host, name, step as AnyStep, input);
    },
  ]);
  const bound = [...Object.entries<Activity>(RECORDING), ...steps].map(([name, activity]) => [
    name,
    (input: never) =>
      run(name, (host) =>
        activity(host, input).catch((error: unknown) => {
          throw isOutOfMemory(error) ? memoryError(`the ${name} step`, error) : error;
        }),
      ),
  ]);
  return Object.fromEntries(bound) as Activities;
}
