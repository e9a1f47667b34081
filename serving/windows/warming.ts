/* Finds where a follower begins: at a snapshot that is of use, or else as far back in the log as the windows reach. */
import pMap from 'p-map';
import { errorText } from '../../core/errors.js';
import { withDeadline } from '../../core/waiting.js';
import type { Logger } from '../../infra/log.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import { WindowState } from '../../ml/windows/state/window-state.js';
import { parseJsonBytes } from '../../store/documents.js';
import type { WindowSnapshots } from '../../store/window-snapshots.js';
import type { LogSpan } from './event-log.js';
import { followerProgress, type Follower, type FollowerProgress, type FollowerStart } from './follower.js';
import type { HistoryFiles } from './history-files.js';
import { lateMarginMs } from './margin.js';
import { HistoryOverlap } from './overlap.js';
import type { TimeSearch } from './time-search.js';

const PARALLEL_SEARCHES = 8;
const MOST_HELD_WHOLE = 1_000_000;
/** A store that has hung must not hold up what the log can give. */
const LIST_MS = 8000;

export interface Warming {
  readonly plan: WindowPlan;
  readonly search: TimeSearch;
  /** Of the partitions to follow. */
  readonly spans: readonly LogSpan[];
  /** The next offset to be scored, in those that are scored here. */
  readonly places: ReadonlyMap<number, { readonly offset: number }>;
  /** The time of the first event to be scored. Infinity if none is waiting. */
  readonly firstMs: number;
  readonly snapshots?: WindowSnapshots;
  readonly history?: HistoryFiles;
  /** Hears of the state as it is filled. */
  readonly onGrown: (state: WindowState) => void;
  readonly log: Logger;
}

/** The state and its progress are copied in one go, so they agree. */
export function saveSnapshot(
  snapshots: WindowSnapshots,
  { progress, state, overlap }: Follower,
): Promise<void> {
  const known = overlap ? [new Uint8Array(overlap.fingerprints.slice().buffer)] : [];
  return snapshots.save(Buffer.from(JSON.stringify(progress)), [...known, ...state.snapshot()]);
}

/** Why a snapshot is no better than the log, or would give less. */
function objection({ partitions }: FollowerProgress, { spans, history }: Warming): string | undefined {
  const isInLog = partitions.every(({ partition, place }) =>
    spans.some((span) => span.partition === partition && place.offset <= span.end),
  );
  if (!isInLog) return 'it is ahead of the topic';
  const hasGap = partitions.some(({ partition, place }) =>
    spans.some((span) => span.partition === partition && place.offset < span.first),
  );
  return hasGap && history ? 'the topic has lost events that came after it' : undefined;
}

async function restored(
  warming: Warming,
  snapshots: WindowSnapshots,
  name: string,
  starts: readonly number[],
): Promise<FollowerStart | string> {
  const { plan, spans, firstMs, history } = warming;
  const snapshot = await snapshots.open(name);
  if (!snapshot) return 'it is unfinished';
  const progress = followerProgress.parse(parseJsonBytes(snapshot.progress));
  if (progress.warmFromMs > firstMs) return 'it has dropped what the next events need';
  const why = objection(progress, warming);
  if (why) return why;
  const offsets = spans.map(
    ({ partition }) => progress.partitions.find((each) => each.partition === partition)?.place.offset ?? 0,
  );
  const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);
  if (sum(offsets) < sum(starts)) return 'it is older than the windows reach';
  const parts = await snapshot.parts();
  const overlap =
    history &&
    new HistoryOverlap(new Float64Array(new Uint8Array(parts.splice(0, 1)[0]).buffer), history.latestMs);
  return { ...progress, state: WindowState.restore(plan, parts), overlap };
}

async function fromSnapshot(warming: Warming, starts: readonly number[]): Promise<FollowerStart | undefined> {
  const { snapshots, log } = warming;
  if (!snapshots) return undefined;
  const names = await withDeadline(snapshots.names(), LIST_MS).catch((error: unknown) => {
    log.warn({ error: errorText(error) }, 'cannot look for snapshots of windows');
    return [];
  });
  for (const snapshot of names) {
    const found = await restored(warming, snapshots, snapshot, starts).catch(errorText);
    if (typeof found === 'string')
      log.warn({ snapshot, why: found }, 'a snapshot of windows was passed over');
    else {
      log.info({ snapshot }, 'windows restored from a snapshot');
      return found;
    }
  }
  return undefined;
}

/** Up to when the log has lost events that are wanted. A partition that has none left may have lost any. */
async function lostUntil(
  { search, spans, history, plan }: Warming,
  starts: number[],
  startMs: number,
): Promise<number> {
  const cut = spans.filter(({ first }, at) => first > 0 && starts[at] === first);
  const unknownMs = startMs > -Infinity ? startMs : Date.now();
  const times = await pMap(cut, async (span) => (await search.firstTime(span)) ?? unknownMs, {
    concurrency: PARALLEL_SEARCHES,
  });
  const lostMs = Math.max(...times);
  return history && history.latestMs + lateMarginMs(plan) >= lostMs ? -Infinity : lostMs;
}

export async function startOf(warming: Warming): Promise<FollowerStart> {
  const { plan, search, spans, places, firstMs, history, onGrown, log } = warming;
  const presentMs = await search.presentTime(spans);
  // In an empty log anything may come next, so a history is held whole unless it is large.
  const resumesMs =
    history && history.count > MOST_HELD_WHOLE ? Math.min(history.latestMs, Date.now()) : -Infinity;
  const startMs = Math.min(firstMs, presentMs > -Infinity ? presentMs : resumesMs);
  const warmFromMs = startMs - lateMarginMs(plan);
  const fromMs = warmFromMs - plan.reachMs;
  const starts = await pMap(
    spans,
    (span) =>
      search.offsetBefore(
        { ...span, end: Math.min(span.end, places.get(span.partition)?.offset ?? Infinity) },
        fromMs,
      ),
    { concurrency: PARALLEL_SEARCHES },
  );
  const snapshot = await fromSnapshot(warming, starts);
  if (snapshot) return snapshot;

  const state = new WindowState(plan);
  const overlap = await history?.fill(state, fromMs, () => onGrown(state));
  const lostUntilMs = await lostUntil(warming, starts, startMs);
  if (lostUntilMs + plan.reachMs >= startMs && lostUntilMs > -Infinity) {
    log.warn(
      { lostUntil: new Date(lostUntilMs), shortUntil: new Date(lostUntilMs + plan.reachMs) },
      'the topic no longer has all that the windows reach, so predictions are marked shortWindows. Give the earlier events with --history.',
    );
  }
  const isWhole =
    spans.every(({ first }, at) => starts[at] === first) && fromMs <= (history?.earliestMs ?? Infinity);
  return {
    state,
    overlap,
    partitions: spans.map(({ partition }, at) => ({ partition, place: { offset: starts[at] } })),
    warmFromMs: isWhole ? -Infinity : warmFromMs,
    lostUntilMs,
  };
}
