import type { ObjectStore } from '../infra/object-store/object-store.js';
import type { ColumnProfile } from '../ml/profiling/profile-bins.js';
import { Gaps } from '../report/gaps.js';
import { readDrift } from '../store/models/drift-log.js';
import { listVersions, requireModel, type VersionView } from '../store/models/listing.js';
import { liveHistory } from '../store/models/live.js';
import { readProfile } from '../store/models/profile.js';
import { versionFolder } from '../store/models/versions.js';
import type { Baseline, ModelDetail, VersionLine } from './answers.js';

const MOST_BINS = 16;

function versionLine(view: VersionView): VersionLine {
  const { version, status, pinned, createdAt, runId, metrics, rows, recipe, refusal, held, error } = view;
  const reason = error ?? (status === 'refused' || status === 'held' ? (refusal ?? held) : undefined);
  return { version, status, pinned, createdAt, runId: recipe && runId, metrics, rows: rows?.train, reason };
}

export const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** A profile puts a bound a hair below a common value. This gives that value. */
export function plainBound(bound: number): number {
  return bound === -Number.MIN_VALUE ? 0 : Number(bound.toPrecision(15));
}

function baselineOf({ name, missing, counts, values, bounds = [] }: ColumnProfile): Baseline {
  const rows = total(counts) + missing;
  const bins = (values ?? []).slice(0, MOST_BINS).map((label, bin) => ({ label, count: counts[bin] }));
  const share = total(counts.slice(1, -1)) / total(counts);
  const [from, to] = [bounds[0], bounds[bounds.length - 1]];
  const range = bounds.length > 1 ? { from: plainBound(from), to: plainBound(to), share } : undefined;
  return { name, nullRate: rows && missing / rows, bins, range };
}

export async function modelDetail(store: ObjectStore, name: string): Promise<ModelDetail> {
  await requireModel(store, name);
  const gaps = new Gaps();
  const [versions, history, drift] = await Promise.all([
    listVersions(store, name),
    liveHistory(store, name),
    gaps.around('Drift', () => readDrift(store, name)),
  ]);
  const version = drift?.latest.version ?? history.at(-1)?.version;
  const baseline = await gaps.around('The profile', async () => {
    const profile = version && (await readProfile(versionFolder(store, name, version)));
    if (!profile) return undefined;
    return {
      version,
      columns: [profile.inputs, profile.features ?? [], profile.prediction ?? []].flat().map(baselineOf),
    };
  });
  const moves = history.map(({ action, version: to, at, reason }) => ({ action, version: to, at, reason }));
  return { name, versions: versions.map(versionLine), moves, drift, baseline, gaps: gaps.notes };
}
