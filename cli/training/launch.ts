import { temporalAddress } from '../../infra/settings.js';
import { checkExecutionSettings } from '../../ml/runner/execution.js';
import { findReport } from '../../store/runs/runs.js';
import { readSteps, warningsOf } from '../../store/runs/steps.js';
import { readTrials, type TrialLog } from '../../store/runs/trials.js';
import type { TrainResult } from '../../store/train-result.js';
import type { LaunchOptions, PrepareRun, PreparedRun } from './prepared-run.js';

export interface Launched {
  readonly runId: string;
  /** Absent for a detached run. */
  readonly result?: TrainResult;
  readonly warnings: readonly string[];
  readonly trials?: TrialLog;
  readonly report?: string;
}

async function launched(
  { store, request: { runId } }: PreparedRun,
  { onFailureReport }: LaunchOptions,
  running: Promise<TrainResult | undefined>,
): Promise<Launched> {
  const result = await running.catch(async (error: unknown) => {
    const report = await findReport(store, runId).catch(() => undefined);
    if (report) onFailureReport(report);
    throw error;
  });
  // The run has succeeded, whether or not its warnings, trials and report can be read.
  const steps = result ? await readSteps(store, runId).catch(() => []) : [];
  const trials = result?.tuning && (await readTrials(store, runId).catch(() => undefined));
  const report = result && (await findReport(store, runId).catch(() => undefined));
  return { runId, result, trials, report, warnings: warningsOf(steps) };
}

/** Runs on Temporal or in this process. */
export async function launch(prepare: PrepareRun, options: LaunchOptions): Promise<Launched> {
  checkExecutionSettings();
  const address = temporalAddress();
  if (!address) {
    const { runDetached, runEmbedded } = await import('./local-run.js');
    const prepared = await prepare();
    return launched(
      prepared,
      options,
      options.detach ? runDetached(prepared) : runEmbedded(prepared, options),
    );
  }
  const [{ withTemporal }, { runOnTemporal }] = await Promise.all([
    import('../../infra/temporal/client.js'),
    import('./temporal-run.js'),
  ]);
  return withTemporal(address, async (client) => {
    const prepared = await prepare(client);
    const track = async (): Promise<void> => {
      if (options.detach || !process.env.MLFLOW_TRACKING_URI) return;
      const { trackUnlessTracked } = await import('../../report/mlflow.js');
      await trackUnlessTracked(prepared.store, prepared.request.runId).catch(() => undefined);
    };
    return launched(prepared, options, runOnTemporal(client, prepared, options).finally(track));
  });
}
