/* Copies what the store says of a run to MLflow. It may be called any number of times, and never fails the run. */
import { errorText } from '../core/errors.js';
import { sha256 } from '../infra/checksum.js';
import type { Mirrored } from '../infra/mlflow/mirror.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { engineVersion } from '../infra/version.js';
import { toJson } from '../ml/pipeline/json.js';
import { definitionOf } from '../ml/pipeline/stage.js';
import { namedStages, resolveAddress, withParams, type AddressedParams } from '../ml/tuning/addresses.js';
import { evaluatorsOf, pipelineOf, type Recipe } from '../recipe/recipe.js';
import { tuningOf } from '../recipe/tune.js';
import { modelFolder } from '../store/model-folder.js';
import { readJob } from '../store/runs/jobs.js';
import type { RunRecord } from '../store/runs/record.js';
import { readRun } from '../store/runs/runs.js';
import { readStep, writeStep } from '../store/runs/steps.js';
import { readTrials, type RunTrial } from '../store/runs/trials.js';
import { featureTexts } from './features.js';

const TRACK_STEP = 'track';

/** After a failure, a run that is still under way leaves MLflow alone for this long. */
const REST_MS = 60_000;

const STATUS: Partial<Record<RunRecord['status'], Mirrored['status']>> = {
  running: 'RUNNING',
  failed: 'FAILED',
  cancelled: 'KILLED',
};

function prefixed<T>(prefix: string, values: Readonly<Record<string, T>> = {}): Record<string, T> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}.${key}`, value]));
}

/** MLflow's params cannot change, so those that are searched are left out until the best are known. */
export function loggedParams(recipe: Recipe, best?: AddressedParams): Record<string, unknown> {
  const pipeline = best ? withParams(pipelineOf(recipe), best) : pipelineOf(recipe);
  const addresses =
    recipe.tune && !best ? tuningOf(recipe.tune, pipeline, evaluatorsOf(recipe)).addresses : [];
  const searched = addresses.map((address) => resolveAddress(pipeline, address));
  const entries = [...namedStages(pipeline)].flatMap(([name, stage]) =>
    Object.entries(stage.params)
      .filter(([param, value]) => value !== undefined && !definitionOf(stage).nested?.includes(param))
      .filter(([param]) => !searched.some((each) => each.stage === stage && each.param === param))
      .map(([param, value]) => [`${name}.${param}`, toJson(value)] as const),
  );
  return {
    ...Object.fromEntries(entries),
    ...prefixed('features', Object.fromEntries(featureTexts(recipe))),
    ...prefixed('split', recipe.split),
    ...prefixed('tune', recipe.tune),
  };
}

function parentOf(store: ObjectStore, record: RunRecord, recipe: Recipe): Mirrored {
  const { runId, name, status, result, error, startedAt, endedAt } = record;
  const { read, dropped, train, test } = result?.rows ?? {};
  const model = result && {
    version: result.version,
    model_location: modelFolder(store, name).locate(`versions/${result.version}`),
    fingerprint: result.fingerprint,
    live: result.live,
    refusal: result.refusal,
  };
  return {
    key: 'run',
    name: runId,
    status: STATUS[status] ?? 'FINISHED',
    startedAt: Date.parse(startedAt),
    endedAt: endedAt === undefined ? undefined : Date.parse(endedAt),
    params: loggedParams(recipe, result?.tuning?.best),
    metrics: {
      ...result?.metrics,
      ...prefixed('rows', {
        read: read ?? null,
        dropped: dropped ?? null,
        train: train ?? null,
        test: test ?? null,
      }),
    },
    tags: prefixed('millrace', {
      run_id: runId,
      model: name,
      status,
      error,
      engine: engineVersion(),
      ...model,
    }),
  };
}

function childOf(
  metric: string,
  { number, params, status, loss, value, error, duration, endedAt }: RunTrial,
): Mirrored {
  return {
    key: `trial-${number}`,
    name: `trial ${number}`,
    status: status === 'ok' ? 'FINISHED' : 'FAILED',
    startedAt: Math.round(Date.parse(endedAt) - duration),
    endedAt: Date.parse(endedAt),
    params,
    metrics: { [metric]: value, loss },
    tags: prefixed('millrace', { trial: number, error }),
  };
}

async function send(store: ObjectStore, record: RunRecord, uri: string): Promise<string> {
  const [{ Mlflow }, { mirror }] = await Promise.all([
    import('../infra/mlflow/client.js'),
    import('../infra/mlflow/mirror.js'),
  ]);
  const { runId, name, job, startedAt } = record;
  const [{ recipe }, log] = await Promise.all([readJob(store, job), readTrials(store, runId)]);
  const children = log?.trials.map((trial) => childOf(log.metric, trial)) ?? [];
  return mirror(
    new Mlflow(uri),
    name,
    sha256(runId + startedAt).slice(0, 32),
    parentOf(store, record, recipe),
    children,
  );
}

/** How it went is kept as a step of the run. */
export async function track(store: ObjectStore, runId: string): Promise<void> {
  const uri = process.env.MLFLOW_TRACKING_URI;
  if (!uri) return;
  const [record, earlier] = await Promise.all([readRun(store, runId), readStep(store, runId, TRACK_STEP)]);
  const isResting = earlier?.status === 'failed' && Date.now() - Date.parse(earlier.updatedAt) < REST_MS;
  if (record.status === 'running' && isResting) return;

  const startedAt = new Date().toISOString();
  const outcome = await send(store, record, uri).then(
    (page) => ({ status: 'succeeded', progress: page }) as const,
    (error: unknown) => ({
      status: 'failed' as const,
      warnings: [`the run is not logged to MLflow: ${errorText(error)}`],
    }),
  );
  await writeStep(store, runId, {
    step: TRACK_STEP,
    attempts: 1,
    startedAt,
    updatedAt: new Date().toISOString(),
    ...outcome,
  });
}

/** For a command whose workers may not know of MLflow. */
export async function trackUnlessTracked(store: ObjectStore, runId: string): Promise<void> {
  if (!(await readStep(store, runId, TRACK_STEP))) await track(store, runId);
}
