/* Starts, ends, finds and lists runs. Where a record lags behind the write that decided its run, that write counts. */
import pMap from 'p-map';
import { InputError, quote } from '../../core/errors.js';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { encodeDocument, isUnreadable, unlessCorrupt } from '../documents.js';
import type { TrainResult } from '../train-result.js';
import type { Decision } from './decision.js';
import {
  findRecord,
  RECORD,
  runFolder,
  runOf,
  type Place,
  type Run,
  type RunOutcome,
  type RunRecord,
} from './record.js';

const CANCEL = 'cancel.json';
export const REPORT = 'report.html';
/** A run that was decided this long ago has had its time to say so. */
const LAST_WRITES_MS = 120_000;

/** Where the run's HTML report is, once it has one. One that tells of a failure which no longer stands is left out. */
export async function findReport(store: ObjectStore, runId: string): Promise<string | undefined> {
  const folder = runFolder(store, runId);
  if (!(await folder.has(REPORT))) return undefined;
  const record = await findRecord(store, runId);
  const isStale =
    record && !record.result && (record.status === 'running' || (await findDecision(store, record)));
  return isStale ? undefined : folder.locate(REPORT);
}

/** A damaged pointer or version must not hide the runs. */
async function findDecision(store: ObjectStore, undecided: Run): Promise<Decision | undefined> {
  // It brings in the engine, which is slow to load, and most records have no need of it.
  const { decisionOf } = await import('./decision.js');
  return decisionOf(store, undecided).catch((error: unknown): undefined => {
    if (!isUnreadable(error)) throw error;
  });
}

function outcomeOf(result: TrainResult): RunOutcome {
  return { status: result.unchanged ? 'unchanged' : result.refusal ? 'refused' : 'succeeded', result };
}

/** A fault or a cancel ends a run only if it came before the run was decided. */
export async function endOf(store: ObjectStore, ending: Run, outcome: RunOutcome): Promise<RunOutcome> {
  const decision = 'result' in outcome ? undefined : await findDecision(store, ending);
  return decision ? outcomeOf(decision.result) : outcome;
}

/** The record, with the result that the run came to and did not write. A run that goes on is first given time to. */
export async function settled(
  store: ObjectStore,
  record: RunRecord,
  { hasStopped } = { hasStopped: record.status !== 'running' },
): Promise<RunRecord> {
  const decision = record.result ? undefined : await findDecision(store, record);
  if (!decision || (!hasStopped && Date.now() - Date.parse(decision.at) < LAST_WRITES_MS)) return record;
  const { error, errorType, endedAt = decision.at, ...rest } = record;
  return { ...rest, ...outcomeOf(decision.result), endedAt };
}

export async function findRun(store: ObjectStore, runId: string): Promise<RunRecord | undefined> {
  const record = await findRecord(store, runId);
  return record && settled(store, record);
}

export async function readRun(store: ObjectStore, runId: string): Promise<RunRecord> {
  const record = await findRun(store, runId);
  if (record) return record;
  throw new InputError(
    `there is no run ${quote(runId)} in ${store.locate()}. \`millrace runs list\` shows those there are.`,
  );
}

/** Gives the run as it was first recorded, however often this is repeated. */
export async function recordStart(store: ObjectStore, proposed: Run, where: Place): Promise<Run> {
  const record = encodeDocument({ ...proposed, status: 'running', place: where });
  if (await runFolder(store, proposed.runId).create(RECORD, record)) return proposed;
  return runOf(await readRun(store, proposed.runId));
}

/** Opens an ended run again. It keeps its start, so it still cannot displace the model of a later run. */
export async function recordRestart(store: ObjectStore, restarted: Run, where: Place): Promise<void> {
  const folder = runFolder(store, restarted.runId);
  await folder.delete(CANCEL);
  // It tells of a failure, and its replacement might not get written.
  await folder.delete(REPORT);
  await folder.put(
    RECORD,
    encodeDocument({ ...restarted, status: 'running', place: where, retriedAt: new Date() }),
  );
}

export async function recordEnd(store: ObjectStore, runId: string, outcome: RunOutcome): Promise<void> {
  const { result, error, errorType, ...record } = await readRun(store, runId);
  const ended = { ...record, ...(await endOf(store, record, outcome)), endedAt: new Date() };
  await runFolder(store, runId).put(RECORD, encodeDocument(ended));
}

/** A run in a process of its own looks for this request. Temporal has its own way. */
export function requestCancel(store: ObjectStore, runId: string): Promise<void> {
  return runFolder(store, runId).put(CANCEL, encodeDocument({ at: new Date() }));
}

export function isCancelRequested(store: ObjectStore, runId: string): Promise<boolean> {
  return runFolder(store, runId).has(CANCEL);
}

/** The second in a run's id, as digits. An id without one sorts first, so that its record is always read. */
function timeIn(runId: string): string {
  return /\d{4}-?\d\d-?\d\dT[\d:]{6,8}Z/.exec(runId)?.[0].replace(/\D/g, '') ?? 'unknown';
}

interface RunQuery {
  readonly name?: string;
  readonly limit: number;
  /** Hears of each record that is left out. Without it, one of a newer format is an error: its run may need any data. */
  readonly onUnreadable?: (message: string) => void;
}

/** The newest runs first. Ids tell the time, so most old records are never read. A damaged one is left out. */
export async function listRuns(
  store: ObjectStore,
  { name, limit, onUnreadable }: RunQuery,
): Promise<RunRecord[]> {
  const leaveOut = (error: unknown): undefined => {
    if (onUnreadable && isUnreadable(error)) onUnreadable(error.message);
    else unlessCorrupt(error);
  };
  const ids = (await store.list('runs'))
    .filter((id) => !id.startsWith('.'))
    .map((id) => ({ id, time: timeIn(id) }));
  ids.sort((a, b) => b.time.localeCompare(a.time));
  const found: RunRecord[] = [];
  let dated = 0;
  let oldest = '';
  await pMap(
    ids,
    async ({ id, time }) => {
      if (dated >= limit && time < oldest) return;
      const record = await findRun(store, id).catch(leaveOut);
      if (!record || (name !== undefined && record.name !== name)) return;
      found.push(record);
      if (time !== 'unknown' && dated++ < limit && (!oldest || time < oldest)) oldest = time;
    },
    { concurrency: PARALLEL_CALLS },
  );
  return found.sort((a, b) => b.startedAt.localeCompare(a.startedAt)).slice(0, limit);
}
