import { fingerprint } from '../ml/catalogue/encoding.js';
import { namesOf } from '../ml/columns/schema.js';
import { calendarFeatures } from '../ml/feature/derived/calendar-features.js';
import { featuresNeededBy, withFeaturesFirst } from '../ml/feature/derived/in-pipeline.js';
import { rawInputsOf } from '../ml/feature/derived/window-plans.js';
import { withWindowsReading } from '../ml/feature/derived/window-reading.js';
import { toJson } from '../ml/pipeline/json.js';
import { PipelineModel } from '../ml/pipeline/pipeline-model.js';
import { driftProfileOf, type MapRanges } from '../ml/profiling/drift-profile.js';
import { isPreparing, notationOf } from '../ml/scoring/preparation.js';
import { prepared } from '../recipe/cleaning.js';
import type { StepContext } from '../runtime/context.js';
import { engineOfRun } from '../runtime/engine.js';
import { spread } from '../runtime/spread.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readModel } from '../store/models/saved-model.js';
import { publishVersion, recordVerdict } from '../store/models/versions.js';
import { readAccount } from '../store/runs/accounts.js';
import { readJob } from '../store/runs/jobs.js';
import { fittedFolder, type Run } from '../store/runs/record.js';
import type { TrainResult } from '../store/train-result.js';
import { cleaningOf } from './cleaning/rules.js';
import { goLive } from './gate/go-live.js';
import { repeatedRows } from './gate/repeated-rows.js';
import { tableIds } from './ingesting/tables.js';
import type { Sides } from './split.js';

interface Fitted extends Sides {
  readonly run: Run;
  readonly source: Dataset;
  /** The rows that cleaning left. */
  readonly kept: Dataset;
  readonly metrics: TrainResult['metrics'];
  readonly tuning?: TrainResult['tuning'];
}

/** Publishes the run's model as a new version, and makes it live if the gate allows. */
export async function save(
  context: StepContext,
  { run, source, kept, train, test, metrics, tuning }: Fitted,
): Promise<TrainResult> {
  const { store } = context;
  const { runId, name } = run;
  const { recipe } = await readJob(store, run.job);
  const cleaning = await cleaningOf(context, run, source);
  const { featured } = cleaning;
  const { select, ...rules } = featured.clean;
  const windows = namesOf(featured.features?.windowFields ?? []);
  const raw = prepared(featured.source, { select: select && [...select, ...windows] });
  const fitted = await readModel(fittedFolder(store, run));
  if (!(fitted instanceof PipelineModel)) throw new TypeError('a run fits a pipeline');
  const ready = prepared(raw, rules);
  const preparation = ready.operations.filter(isPreparing);
  const account = await readAccount(store, runId);
  const notation = notationOf({ ...account.source?.guesses, ...recipe.source });
  const whole = featured.features ? withFeaturesFirst(fitted, featured.features, ready.schema) : fitted;
  const model = withWindowsReading(
    whole.withPreparation(raw.schema, preparation, recipe.source?.missing, notation, featured.source.schema),
    notation,
  );

  const testRows = test?.rows ?? 0;
  const read = source.rows + (account.removed?.malformed ?? 0);
  const rows = {
    read,
    dropped: read - train.rows - testRows,
    train: train.rows,
    test: testRows,
  };
  const inGap = recipe.split?.gap !== undefined && { 'split.gap': kept.rows - train.rows - testRows };
  const facts = {
    rows,
    removed: { ...account.removed, ...inGap },
    metrics,
    tuning,
    evaluatedOn: test ? 'test' : 'train',
  } as const;
  const datasets = {
    source: source.id,
    train: train.id,
    test: test?.id,
    tables: await tableIds(context, run),
  };
  const extent = { count: raw.source.partitionCount, bytes: source.bytes };
  const mapRanges: MapRanges = (work) => spread(context, { name: 'profile', ...extent, run: work });
  const details = {
    ...facts,
    engine: await engineOfRun(context),
    datasets,
    recipe: toJson(recipe),
    profile: await driftProfileOf(model, raw, source.rows, mapRanges, context.warn, {
      // A window is among the inputs.
      features: featuresNeededBy(model).filter(({ name }) => !windows.includes(name)),
      unsteady: calendarFeatures(featured.features?.features ?? []),
    }),
  };
  const overlap = test && (await repeatedRows(context, fitted, train, test));
  const version = await publishVersion(store, name, model, { runId, after: run.afterVersion }, details);

  const challenger = {
    recipe,
    fitted,
    model,
    cleaning,
    source,
    kept,
    test: test ?? train,
    overlap,
    metrics,
    inputs: rawInputsOf(model),
  };
  const verdict = await goLive(context, run, version, challenger);
  const live = !verdict.refusal && !verdict.held;
  await recordVerdict(store, name, version, verdict).catch((error: unknown) => {
    // The pointer's move holds the same, and nothing may fail a run whose model is live.
    if (!live) throw error;
  });
  return {
    name,
    version,
    live,
    fingerprint: fingerprint(model),
    ...facts,
    ...account,
    removed: facts.removed,
    ...verdict,
    runId,
  };
}
