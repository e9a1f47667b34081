import { SetupError } from '../../core/errors.js';
import { FolderStore } from '../../infra/object-store/folder-store.js';
import { callStep } from '../../runtime/call-step.js';
import { completeStep } from '../../workflows/fan-out.js';
import { temporaryFolder } from './folder.js';

export function newHost(changes = {}) {
  const store = new FolderStore(temporaryFolder());
  return { store, signal: new AbortController().signal, report() {}, attempt: 1, ...changes };
}

/** Runs a step as a workflow would. `workersNow` gives the workers of each round. */
export function complete(host, step, workersNow, run = { runId: 'r', fanOutBytes: 0 }) {
  let round = 0;
  const executor = {
    activities: { fit: (input) => callStep(host, 'fit', step, input) },
    available: () => workersNow(round++),
    betweenRounds() {},
    failure: (message) => new SetupError(message),
  };
  return completeStep(executor, 'fit', { run });
}

/** The same on workers that are known by name. `hears` is told of each call to one, and drops it by giving false. */
export function completeByName(host, step, workersNow, hears = () => true) {
  const executor = {
    activities: { fit: (input) => callStep(host, 'fit', step, input) },
    available: workersNow,
    tryOn: async (queue, name, input) =>
      hears(input.assignment) === false ? undefined : callStep(host, name, step, input),
    betweenRounds() {},
    failure: (message) => new SetupError(message),
  };
  return completeStep(executor, 'fit', { run: { runId: 'r', fanOutBytes: 0 } });
}

export const named = (count) => Array.from({ length: count }, (_, i) => ({ queue: `q${i}` }));

export const workers = (count) => Array.from({ length: count }, () => ({}));
