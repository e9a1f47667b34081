import pMap from 'p-map';
import { PARALLEL_CALLS, type ObjectStore } from '../infra/object-store/object-store.js';
import { gatherFacts } from '../report/gather.js';
import { secondsOf, stepFactsOf, type SeenRun } from '../report/steps.js';
import { modelNames } from '../store/models/listing.js';
import type { RunRecord } from '../store/runs/record.js';
import { findReport, listRuns, readRun } from '../store/runs/runs.js';
import { readSteps } from '../store/runs/steps.js';
import type { RunDetail, RunLine, RunList } from './answers.js';

export interface RunSource {
  readonly store: ObjectStore;
  /** Finds out whether the runs that are recorded as running still are. */
  readonly withStatus: (store: ObjectStore, records: readonly RunRecord[]) => Promise<SeenRun[]>;
  /** Where Temporal's UI lists the namespace's workflows. */
  readonly workflowsUrl?: string;
}

/** While Temporal is down, the records are the best there is. */
function seen({ store, withStatus }: RunSource, records: RunRecord[]): Promise<SeenRun[]> {
  return withStatus(store, records).catch(() => records);
}

function temporalUrl({ workflowsUrl }: RunSource, { place, runId }: SeenRun): string | undefined {
  return workflowsUrl && 'taskQueue' in place ? `${workflowsUrl}/${encodeURIComponent(runId)}` : undefined;
}

async function progressOf(store: ObjectStore, run: SeenRun): Promise<RunLine['progress']> {
  const planned = [
    'ingest',
    run.ifChanged && 'check',
    'clean',
    'split',
    run.tunes && 'tune',
    'fit',
    'evaluate',
    'save',
  ];
  return {
    steps: stepFactsOf(run, await readSteps(store, run.runId)),
    planned: planned.filter((step) => typeof step === 'string'),
  };
}

async function lineOf(source: RunSource, run: SeenRun): Promise<RunLine> {
  const { runId, name, status, startedAt, error, result } = run;
  const metrics = Object.entries(result?.metrics ?? {}).map(([metric, value]) => ({ name: metric, value }));
  return {
    runId,
    name,
    status,
    startedAt,
    error,
    seconds: secondsOf(run),
    version: result?.version,
    metric: metrics.at(0),
    progress: status === 'running' ? await progressOf(source.store, run) : undefined,
    temporalUrl: temporalUrl(source, run),
  };
}

export async function runList(
  source: RunSource,
  { name, limit }: { name?: string; limit: number },
): Promise<RunList> {
  const { store } = source;
  const unreadable: string[] = [];
  const [records, models] = await Promise.all([
    listRuns(store, { name, limit: limit + 1, onUnreadable: (message) => unreadable.push(message) }),
    modelNames(store),
  ]);
  const runs = await seen(source, records.slice(0, limit));
  return {
    store: store.locate(),
    // A model whose runs have all failed has no folder.
    names: [...new Set([...models, ...runs.map((run) => run.name)])].sort(),
    runs: await pMap(runs, (run) => lineOf(source, run), { concurrency: PARALLEL_CALLS }),
    hasMore: records.length > limit,
    unreadable: unreadable.sort(),
  };
}

export async function runDetail(source: RunSource, runId: string): Promise<RunDetail> {
  const { store } = source;
  const [run] = await seen(source, [await readRun(store, runId)]);
  const facts = await gatherFacts(store, run);
  const hasReport = (await findReport(store, runId)) !== undefined;
  return { facts, hasReport, temporalUrl: temporalUrl(source, run) };
}
