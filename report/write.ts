import { errorText } from '../core/errors.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { runFolder } from '../store/runs/record.js';
import { readRun, REPORT } from '../store/runs/runs.js';
import { writeStep } from '../store/runs/steps.js';
import { gatherFacts } from './gather.js';
import { reportPage } from './page.js';

const STEP = 'report';

/** Writes the report of a run that has ended. It never fails: a fault becomes one of the run's warnings. */
export async function writeReport(store: ObjectStore, runId: string): Promise<void> {
  const startedAt = new Date().toISOString();
  try {
    // An earlier attempt's fault is over.
    await runFolder(store, runId).delete(`steps/${STEP}.json`);
    const page = await reportPage(await gatherFacts(store, await readRun(store, runId)));
    await runFolder(store, runId).put(REPORT, Buffer.from(page));
  } catch (error) {
    await writeStep(store, runId, {
      step: STEP,
      status: 'failed',
      attempts: 1,
      startedAt,
      updatedAt: new Date().toISOString(),
      warnings: [`the run's report could not be written: ${errorText(error)}`],
    }).catch(() => undefined);
  }
}
