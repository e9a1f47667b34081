import { InputError, quoteAll } from '../../core/errors.js';
import { classesOf } from '../../ml/classes/model-classes.js';
import { isMissing } from '../../ml/columns/column.js';
import { namesOf } from '../../ml/columns/schema.js';
import { PredictionMetrics } from '../../ml/evaluation/prediction-metrics.js';
import { rawInputsOf } from '../../ml/feature/derived/window-plans.js';
import { Frame } from '../../ml/frame/frame.js';
import type { Evaluator } from '../../ml/pipeline/evaluator.js';
import { sparing } from '../../ml/plan/scoring-steps.js';
import { classesForMetrics } from '../../recipe/recipe.js';
import type { StepContext } from '../../runtime/context.js';
import { frameOf, storeFrame } from '../../runtime/frames.js';
import type { Comparison } from '../../store/train-result.js';
import { cleaned } from '../cleaning/rules.js';
import { sidesOf } from '../split.js';
import type { Challenger } from './challenger.js';
import { classObstacle } from './classes.js';
import { hasCollapsed } from './collapse.js';
import {
  liveName,
  outputLike,
  placesOfInputs,
  withLivePredictions,
  withPathsOf,
  type Champion,
  type TestRows,
} from './live-predictions.js';
import { withLiveWindows } from './live-windows.js';
import { testRowsByClass } from './test-classes.js';

/** Of the rows that the new model scores, the live one must score this share. Fewer may be far from typical. */
const LEAST_SHARE = 0.5;
const BY_HAND = 'use `millrace models promote` once';

async function testRowsOf(
  context: StepContext,
  { recipe, ...data }: Challenger,
  live: Champion,
): Promise<TestRows> {
  const kept = await cleaned(context, data.cleaning);
  const splitting = recipe.split ? (await sidesOf(context, data.kept, recipe.split))[1].operations : [];
  const operations = [...kept.operations, ...splitting];
  return {
    source: Frame.of(kept.source),
    given: withPathsOf(live.model, data.cleaning.featured.named, recipe.source?.missing),
    operations,
    test: (await frameOf(context, data.test)).withClasses(classesForMetrics(recipe)),
  };
}

/** Without one of its inputs, a model that fills gaps would be measured at far less than it is worth. */
async function lackingInputs({ model, profile }: Champion, source: Frame): Promise<string[]> {
  const inputs = rawInputsOf(model);
  const [places, names] = [placesOfInputs(inputs, source), namesOf(inputs)];
  const neverSeen = new Set(
    profile?.inputs.filter(({ counts }) => !counts.some(Boolean)).map(({ name }) => name),
  );
  const empty = new Set(places.filter((place, i) => place >= 0 && !neverSeen.has(names[i])));
  for (let index = 0; index < source.source.partitionCount && empty.size > 0; index++) {
    const wanted = [...empty];
    const { rows, columns } = await source.source.load(index, wanted);
    columns.forEach((column, i) => {
      for (let row = 0; row < rows && empty.has(wanted[i]); row++)
        if (!isMissing(column, row)) empty.delete(wanted[i]);
    });
  }
  return names.filter((_, i) => places[i] < 0 || empty.has(places[i]));
}

async function obstacleIn(
  context: StepContext,
  challenger: Challenger,
  live: Champion,
  { given }: TestRows,
): Promise<string | undefined> {
  const lacking = await lackingInputs(live, given);
  if (lacking.length > 0)
    return `the new rows lack ${quoteAll(lacking)}, which it reads. If that is meant, ${BY_HAND}`;
  return classObstacle(
    classesOf(live.model),
    classesOf(challenger.fitted),
    await testRowsByClass(context, challenger),
  );
}

interface Measured extends Pick<Comparison, 'value' | 'liveVersion' | 'liveValue' | 'rows'> {
  /** Why the figures cannot let the new model through, however they stand. */
  readonly doubt?: string;
}

type Compared = Measured | { obstacle: string };

async function compare(
  context: StepContext,
  challenger: Challenger,
  evaluator: Evaluator,
  live: Champion,
): Promise<Compared> {
  const { fitted, source, test } = challenger;
  const rows = await testRowsOf(context, challenger, live);
  const scored = fitted.transformSchema(rows.test.schema);
  const needed = [...new Set(evaluator.passes(scored).columns)];
  const predicted = scored.filter(({ name, role }) => role !== undefined && needed.includes(name));
  if (predicted.length === 0)
    return { obstacle: `${evaluator.type} reads no column that a learner predicts` };
  const lacking = predicted.find(({ role }) => outputLike(live.model.scorer.outputs, role) < 0);
  const obstacle = lacking
    ? `it gives no ${lacking.role ?? ''}`
    : await obstacleIn(context, challenger, live, rows);
  if (obstacle) return { obstacle };

  const given = await withLiveWindows(context, challenger, live.model, rows.given);
  const swapped = namesOf(predicted);
  const paired = await storeFrame(
    context,
    { from: test.id, runId: context.runId, liveVersion: live.version },
    () =>
      withLivePredictions({ ...rows, given }, live, fitted, predicted)
        // A statement among the stages may drop the columns that it does not name.
        .with({
          op: 'transform',
          by: { plan: (schema) => sparing(swapped.map(liveName), fitted.plan(schema)) },
        })
        .select(needed, swapped.map(liveName)),
    source.bytes,
  );
  const scorable =
    paired.rows < LEAST_SHARE * test.rows ? await fitted.transform(rows.test).select([]).count() : 0;
  if (paired.rows === 0 || paired.rows < LEAST_SHARE * scorable) {
    const which = paired.rows === 0 ? 'none of the' : `only ${paired.rows} of the ${scorable}`;
    return {
      obstacle: `it can score ${which} test rows. \`millrace predict\` on the new rows shows why. If that is meant, ${BY_HAND}`,
    };
  }

  const frame = (await frameOf(context, paired)).withClasses(rows.test.classes);
  const asLive = frame
    .drop(swapped)
    .rename(Object.fromEntries(swapped.map((name) => [liveName(name), name])));
  const own = await new PredictionMetrics(frame).measure(evaluator);
  if (own.whyUndefined) return { obstacle: `${own.whyUndefined} in the test rows that both can score` };
  const theirs = await new PredictionMetrics(asLive).measure(evaluator);
  const [value, liveValue] = [own, theirs].map((measure) =>
    Number.isFinite(measure.value) ? measure.value : null,
  );
  const { recorded, version: liveVersion } = live;
  const measured = { value, liveVersion, liveValue, rows: paired.rows };
  if (recorded === undefined || !(await hasCollapsed(evaluator, frame, recorded, [own.value, theirs.value])))
    return measured;
  const [before, now, fresh] = [recorded, theirs.value, own.value].map((each) => Number(each.toPrecision(4)));
  const doubt =
    `its ${evaluator.metricName} has gone from ${before} to ${now} on the new rows, and this version's ${fresh} is little better than chance too. ` +
    `Look for a column or a class whose meaning has changed. If the rows are right, ${BY_HAND}`;
  return { ...measured, doubt };
}

/** Measures both models on the test rows that both can score, with the same labels and the same class numbers. */
export async function compareWithLive(
  context: StepContext,
  challenger: Challenger,
  evaluator: Evaluator,
  live: Champion,
): Promise<Compared> {
  try {
    return await compare(context, challenger, evaluator, live);
  } catch (error) {
    if (error instanceof InputError) return { obstacle: error.message.replace(/\.$/, '') };
    throw error;
  }
}
