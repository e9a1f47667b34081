/* Stores whose writes fail, and the check that all that tells of a run agrees with what is live. */
import { join } from 'node:path';
import { expect } from 'vitest';
import { withStatus } from '../../cli/runs/status.js';
import { parseRecipe } from '../../recipe/recipe.js';
import { listVersions } from '../../store/models/listing.js';
import { liveVersion } from '../../store/models/live.js';
import { writeJob } from '../../store/runs/jobs.js';
import { findReport, listRuns, REPORT } from '../../store/runs/runs.js';
import { runList } from '../../ui/runs.js';
import { temporaryFolder } from './folder.js';
import { MemoryStore } from './memory-store.js';
import { csvOf, sizedRecipe, sizedRows, sizedStages, trainIn } from './models.js';

const rows = sizedRows(60);
const promote = { metric: 'accuracy', maxWorseThanLive: 0 };

/** How each run ends with no fault, and the live version before and after it. */
export const SCENARIOS = {
  'a first version': { status: 'succeeded', after: 1 },
  'a retrain that passes': { status: 'succeeded', before: 1, after: 2, changes: { promote } },
  'a retrain that is refused': {
    status: 'refused',
    before: 1,
    after: 1,
    changes: { promote, stages: sizedStages(['size'], { maxDepth: 0 }) },
  },
  'a retrain with nothing changed': { status: 'unchanged', before: 1, after: 1, ifChanged: true },
};

/** The job's id, and the way to make copies of the store as it is before the run. */
export async function prepare({ before, changes, ifChanged }) {
  const store = new MemoryStore();
  if (before) await trainIn(store, {}, { rows });
  const location = join(temporaryFolder({ 'data.csv': csvOf(rows) }), 'data.csv');
  const recipe = parseRecipe(sizedRecipe(changes), 'the recipe');
  const job = await writeJob(store, { recipe, location, ifChanged });
  return { job, copy: () => store.copy() };
}

/** `around` is given each write's key, and the way to carry it out. */
export function aroundWrites(store, around) {
  const writes = ['put', 'create', 'swap', 'delete'].map((method) => [
    method,
    (key, ...rest) => around(key, () => store[method](key, ...rest)),
  ]);
  return Object.assign(Object.create(store), Object.fromEntries(writes));
}

/** Whether a write fails, given whether it is the first to do so, and whether it has the same key as that one. */
const LASTING = {
  once: ({ isFirst }) => isFirst,
  'for good': ({ isSameKey }) => isSameKey,
  'with all that follow': () => true,
};

/** The last is also what a kill leaves. One that took effect there would be the same as at the next write. */
export const FAULTS = [
  { lasts: 'once' },
  { lasts: 'once', takesEffect: true },
  { lasts: 'for good' },
  { lasts: 'for good', takesEffect: true },
  { lasts: 'with all that follow' },
];

/** The store, with a fault that begins at the first write to `target`. */
export function failing(store, target, { lasts, takesEffect }, error) {
  let hasBegun = false;
  return aroundWrites(store, async (key, write) => {
    const isFirst = !hasBegun && key === target;
    hasBegun ||= isFirst;
    if (!hasBegun || !LASTING[lasts]({ isFirst, isSameKey: key === target })) return write();
    if (takesEffect && key === target) await write();
    throw error;
  });
}

/** For a run that has stopped. `result` is what its caller was given, if anything; null if nobody was left to hear. */
export async function expectAgreement(store, runId, scenario, result, whole, context) {
  const records = (await listRuns(store, { limit: 9 })).filter((record) => record.runId === runId);
  const [run] = await withStatus(store, records);
  const [live, versions] = [await liveVersion(store, 'm'), await listVersions(store, 'm')];
  const own = versions.find((version) => version.runId === runId);

  if (result !== null) expect(run?.result, context).toEqual(result);
  expect(live, context).toBe(run?.result ? scenario.after : scenario.before);
  if (run?.result) {
    expect([run.status, run.error, run.result], context).toEqual([scenario.status, undefined, whole]);
    const { live: isLive, refusal, comparison } = own ?? whole;
    expect([isLive, refusal, comparison], context).toEqual([whole.live, whole.refusal, whole.comparison]);
  } else {
    expect([undefined, 'failed', 'cancelled', 'interrupted'], context).toContain(run?.status);
    expect(own?.status ?? 'stored', context).toBe('stored');
  }

  const { runs } = await runList({ store, withStatus }, { limit: 9 });
  expect(runs.find((line) => line.runId === runId)?.status, context).toBe(run?.status);
  if (await findReport(store, runId)) {
    const page = String((await store.get(`runs/${runId}/${REPORT}`)).bytes);
    expect(page.includes(`"status":"${run.status}","startedAt"`), context).toBe(true);
  }
  return run;
}
