/* Gathers a run's facts from the store, as far as the run has come. It writes nothing. */
import type { ObjectStore } from '../infra/object-store/object-store.js';
import type { Model } from '../ml/pipeline/model.js';
import { partitionRows } from '../store/datasets/datasets.js';
import { MANIFEST } from '../store/documents.js';
import { readModel } from '../store/models/saved-model.js';
import { findVersion, loadVersion, type VersionManifest } from '../store/models/versions.js';
import { readAccount } from '../store/runs/accounts.js';
import { readJob } from '../store/runs/jobs.js';
import { fittedFolder } from '../store/runs/record.js';
import { readRunData, type RunData } from '../store/runs/run-data.js';
import { readSteps, warningsOf } from '../store/runs/steps.js';
import { readTrials } from '../store/runs/trials.js';
import { summariseColumns } from './columns.js';
import type { RowFacts, RunFacts } from './facts.js';
import { featureFactsOf } from './features.js';
import { Gaps } from './gaps.js';
import { describeLearner } from './learner.js';
import { outcomeOf } from './outcome.js';
import { plotSampleOf, type PlotSample } from './sample.js';
import { stagesOf } from './stages.js';
import { secondsOf, stepFactsOf, type SeenRun } from './steps.js';

type DatasetIds = Partial<VersionManifest['datasets']>;

async function rowsOf(
  store: ObjectStore,
  { runId, result }: SeenRun,
  data?: RunData,
): Promise<RowFacts | undefined> {
  const { source, removed = {} } = result ?? (await readAccount(store, runId));
  const read = result?.rows.read ?? (data?.source && data.source.rows + (removed.malformed || 0));
  if (read === undefined) return undefined;
  const { train, test } = result?.rows ?? { train: data?.train?.rows, test: data?.test?.rows };
  const dropped = Object.entries(removed).filter(([, rows]) => rows > 0);
  // An older run counted its dropped rows, but not by rule.
  if (dropped.length === 0 && result?.rows.dropped) dropped.push(['cleaning', result.rows.dropped]);
  return { source: source?.location, read, dropped, train, test };
}

async function searchOf(store: ObjectStore, runId: string): Promise<RunFacts['search']> {
  const log = await readTrials(store, runId);
  if (!log) return undefined;
  const trials = log.trials.map(({ number, params, loss, value, duration, error }) => {
    return { number, params, loss, value, seconds: duration / 1000, error };
  });
  return { metric: log.metric, trials };
}

async function modelOf(store: ObjectStore, run: SeenRun): Promise<Model | undefined> {
  if (run.result) return loadVersion(store, run.name, run.result.version);
  const folder = fittedFolder(store, run);
  return (await folder.has(MANIFEST)) ? readModel(folder) : undefined;
}

/** The parts that read data. A large source is not read again if the rows that the model is judged on can stand in. */
async function drawnFromRows(
  store: ObjectStore,
  run: SeenRun,
  { source, train, test }: DatasetIds = {},
  gaps: Gaps,
): Promise<Pick<RunFacts, 'columns' | 'learner'>> {
  const judgedOn = test ?? train;
  const [model, judged] = await Promise.all([
    gaps.around('The model', () => modelOf(store, run)),
    gaps.around('The sample of rows', async () =>
      judgedOn === undefined ? undefined : plotSampleOf(store, judgedOn, test ? 'test' : 'training'),
    ),
  ]);
  const described = async (id: string): Promise<PlotSample> =>
    judged && (id === judgedOn || (await partitionRows(store, id)).length > 1)
      ? judged
      : plotSampleOf(store, id, 'source');
  return {
    columns: await gaps.around('The columns', async () =>
      source === undefined ? undefined : summariseColumns(await described(source)),
    ),
    learner: model && (await gaps.around('The model', () => describeLearner(model, judged, gaps))),
  };
}

/** For a run that is still running, only what is cheap to read again and again. */
export async function gatherFacts(store: ObjectStore, run: SeenRun): Promise<RunFacts> {
  const { runId, name, status, startedAt, place, error, result, endedAt } = run;
  const gaps = new Gaps();
  const [steps, job, search, version, data] = await Promise.all([
    readSteps(store, runId),
    gaps.around('The recipe', () => readJob(store, run.job)),
    gaps.around('The trials', () => searchOf(store, runId)),
    result && gaps.around('The version', () => findVersion(store, name, result.version)),
    result ? undefined : gaps.around('The data', () => readRunData(store, runId)),
  ]);
  const recipe = job?.recipe;
  const ids = version?.datasets ?? { source: data?.source?.id, train: data?.train?.id, test: data?.test?.id };
  const [stages, features, rows, outcome, drawn] = await Promise.all([
    recipe && gaps.around('The pipeline', () => stagesOf(recipe, result?.tuning?.best)),
    recipe?.features &&
      gaps.around('The features', async () =>
        featureFactsOf(recipe, (result ?? (await readAccount(store, runId))).features),
      ),
    gaps.around('The rows', () => rowsOf(store, run, data)),
    result &&
      gaps.around('The metrics', () => outcomeOf(store, { result, endedAt }, recipe, version?.datasets)),
    status === 'running' ? {} : drawnFromRows(store, run, ids, gaps),
  ]);
  return {
    runId,
    name,
    status,
    startedAt,
    seconds: secondsOf(run),
    place: 'taskQueue' in place ? `Temporal, task queue ${place.taskQueue}` : place.host,
    error,
    hasBadInput: run.errorType === 'InputError',
    warnings: warningsOf(steps),
    steps: stepFactsOf(run, steps),
    recipe,
    gate: recipe?.promote,
    stages,
    features,
    rows,
    outcome,
    search,
    ...drawn,
    gaps: gaps.notes,
  };
}
