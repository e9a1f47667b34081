import type { Frame } from '../frame/frame.js';
import { FitRun } from '../runner/fit-run.js';
import type { FitTask } from '../runner/shard.js';
import type { TaskEncoder } from '../runner/task-encoder.js';
import { toMessage } from './json.js';
import { loadableForm } from './plain-form.js';
import { findSharedStages, isShared } from './registry.js';
import { allStages, Stage } from './stage.js';

/** A stage crosses to a thread in its saved form, if the thread can find its class and those of the stages within it. */
const stageEncoder: TaskEncoder = {
  prepare: findSharedStages,
  encode: (subject) =>
    subject instanceof Stage && allStages(subject as Stage).every(({ constructor }) => isShared(constructor))
      ? toMessage(loadableForm(subject as Stage))
      : undefined,
};

/** Runs an estimator's or an evaluator's passes over the frame. */
export async function runFit<Result>(frame: Frame, task: FitTask<Result>): Promise<Result> {
  return new FitRun(frame, task, stageEncoder).start();
}
