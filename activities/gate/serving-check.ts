/* The gate's check for training-serving skew: some training rows, sent as events, must get the answers of a batch. */
import { InputError } from '../../core/errors.js';
import { namesOf } from '../../ml/columns/schema.js';
import { pickColumns } from '../../ml/columns/source.js';
import { windowPlanOf } from '../../ml/feature/derived/window-plans.js';
import type { Frame } from '../../ml/frame/frame.js';
import { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import { extend } from '../../ml/plan/operation.js';
import { LogicalPlan } from '../../ml/plan/plan.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import { leniently } from '../../recipe/paths.js';
import type { StepContext } from '../../runtime/context.js';
import { frameOf } from '../../runtime/frames.js';
import { claimantOf, claimedVersions, loadVersion } from '../../store/models/versions.js';
import { readAccount } from '../../store/runs/accounts.js';
import { readJob } from '../../store/runs/jobs.js';
import { runOf } from '../../store/runs/record.js';
import { memoize } from '../../store/runs/results.js';
import { readRun } from '../../store/runs/runs.js';
import { sourceInputs } from '../ingesting/inputs.js';
import type { Challenger } from './challenger.js';
import { sampleWindows } from './sample-windows.js';
import { inSchema, skewIn, type Scorers, type Skew } from './skew.js';
import { evenPlaces, sourceSample, storedSample, type EventSample } from './source-sample.js';

/** Of the files or a topic's partitions, and of the dataset's partitions: the first, the middle and the last. */
const MOST_PARTS = 3;

async function scorersOf(
  { store, runId }: StepContext,
  { recipe, model }: Challenger,
): Promise<Scorers & { windows?: WindowPlan }> {
  for (const version of await claimedVersions(store, recipe.name)) {
    if ((await claimantOf(store, recipe.name, version)) !== runId) continue;
    const published = await loadVersion(store, recipe.name, version);
    const { schema, preparation } = published.saved.training;
    return {
      served: published.scorer,
      windows: windowPlanOf(published),
      batch: new PipelineModel(model.params, {}, { schema, preparation }).scorer,
    };
  }
  throw new TypeError('a run publishes a pipeline before it is judged');
}

async function* sourceSamples(
  context: StepContext,
  { recipe }: Challenger,
  source: Frame,
): AsyncGenerator<EventSample> {
  const { store, runId } = context;
  const run = runOf(await readRun(store, runId));
  const inputs = await sourceInputs(context, run, await readJob(store, run.job));
  const { path, topic, since, ...options } = recipe.source ?? {};
  const reading = {
    schema: source.schema,
    options,
    guesses: (await readAccount(store, runId)).source?.guesses ?? {},
  };
  const filled = inputs.filter(({ span }) => !span || span.end > span.first);
  for (const place of evenPlaces(filled.length, MOST_PARTS)) {
    const sample = await sourceSample(context, filled[place], reading).catch((error: unknown): undefined => {
      // A source that has moved on since it was read says nothing against the model.
      if (!(error instanceof InputError)) throw error;
      context.warn(`the source could not be read again to try its rows as events: ${error.message}`);
    });
    if (sample) yield sample;
  }
}

async function measureSkew(context: StepContext, challenger: Challenger): Promise<Skew> {
  const { featured, filtered } = challenger.cleaning;
  const scorers = await scorersOf(context, challenger);
  const source = await frameOf(context, challenger.source);
  const plan = LogicalPlan.of(featured.source.source.schema);
  const leaves = extend(plan, featured.paths ? [leniently(featured.paths)] : []).compile(
    namesOf(scorers.batch.inputs),
  );
  const rowRules = extend(plan, filtered.frame.operations).compile([]);

  let total: Skew = { compared: 0, differing: 0 };
  async function add(sample: EventSample): Promise<void> {
    const read = inSchema(source.schema, sample);
    const windows =
      featured.windows && (await sampleWindows(featured.windows, scorers.windows, sample, read));
    const rows = windows?.rows ?? read;
    const dropped = new Set<number>();
    rowRules.run(pickColumns(rows, rowRules.places), (row) => dropped.add(row));
    const inputs = leaves.run(pickColumns(rows, leaves.places));
    const { compared, differing, first } = skewIn(scorers, sample, inputs, dropped, windows?.ofEvent);
    total = {
      compared: total.compared + compared,
      differing: total.differing + differing,
      first: total.first ?? first,
    };
  }

  for await (const sample of sourceSamples(context, challenger, source)) await add(sample);
  if (total.compared === 0)
    for (const index of evenPlaces(source.source.partitionCount, MOST_PARTS))
      await add(await storedSample(source, index));
  if (total.compared === 0)
    context.warn(
      'no training row was tried as an event, since cleaning or a stage leaves out all that were sampled.',
    );
  return total;
}

/** Why the run's version must not be served, if there is a reason. */
export async function servingRefusal(
  context: StepContext,
  challenger: Challenger,
): Promise<string | undefined> {
  // The name is a key of the store, under which running workflows have this result.
  const { compared, differing, first } = await memoize(context.store, context.runId, 'save-rehearsal', () =>
    measureSkew(context, challenger),
  );
  return (
    first && `${differing} of ${compared} training rows fail or get another prediction as events: ${first}`
  );
}
