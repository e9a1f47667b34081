import { engineVersion, packageVersion } from '../infra/version.js';
import { hasForeignResults } from '../store/runs/results.js';
import type { StepContext } from './context.js';

/** The engine that made the run's model. If several did, this matches none, so `--if-changed` will train again. */
export async function engineOfRun({ store, runId, warn }: StepContext): Promise<string> {
  if (!(await hasForeignResults(store, runId))) return engineVersion();
  warn(
    'another release of Millrace did some of the steps of this run, and may have read the data differently. ' +
      'Train again once every worker is upgraded.',
  );
  return `${packageVersion()}+mixed`;
}
