import { InputError, quote, within } from '../core/errors.js';
import { fieldOf, NUMERIC, scalarType } from '../ml/columns/schema.js';
import type { Frame } from '../ml/frame/frame.js';
import { toJson } from '../ml/pipeline/json.js';
import type { StratumCounts } from '../ml/plan/stratified-folds.js';
import type { Range } from '../ml/runner/shard.js';
import { countClasses, splitByClass } from '../ml/splitting/by-class.js';
import { splitByKey } from '../ml/splitting/by-key.js';
import { findCut, splitByTime } from '../ml/splitting/by-time.js';
import { durationMs } from '../recipe/duration.js';
import type { Recipe } from '../recipe/recipe.js';
import type { StepContext } from '../runtime/context.js';
import { frameOf, storeFrames } from '../runtime/frames.js';
import { spread, type Extent } from '../runtime/spread.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/record.js';
import { memoize } from '../store/runs/results.js';

export interface Sides {
  readonly train: Dataset;
  /** Absent where the recipe has no split. */
  readonly test?: Dataset;
}

type Rule = NonNullable<Recipe['split']>;

const SIDES = ['training', 'test'];

function passOver({ id, bytes }: Dataset, frame: Frame, pass: string): Extent & { name: string } {
  return { name: `split-${id}-${pass}`, count: frame.source.partitionCount, bytes };
}

/** Each partition's rows by class. `frame` is `data`, opened. */
export function classCounts(
  context: StepContext,
  data: Dataset,
  frame: Frame,
  name: string,
): Promise<StratumCounts[]> {
  const run = (range: Range): Promise<StratumCounts[]> => countClasses(frame, name, range);
  return memoize(context.store, context.runId, `split-classes-${data.id}`, async () =>
    (await spread(context, { ...passOver(data, frame, 'classes'), run })).flat(),
  );
}

/** The training side and the test side, as frames over the cleaned data. */
export async function sidesOf(context: StepContext, data: Dataset, rule: Rule): Promise<Frame[]> {
  const { weights, seed, by, stratify, time, gap } = rule;
  const frame = await frameOf(context, data);
  for (const name of [by ?? stratify ?? time ?? []].flat())
    within('split', () => fieldOf(frame.schema, name, scalarType.options));
  const settings = { seed, testShare: weights[1] / (weights[0] + weights[1]) };
  if (by !== undefined) return splitByKey(frame, [by].flat(), settings);
  if (stratify !== undefined)
    return splitByClass(frame, stratify, await classCounts(context, data, frame, stratify), settings);
  if (time === undefined) return frame.randomSplit(weights, seed);
  if (gap !== undefined && NUMERIC.includes(fieldOf(frame.schema, time).type))
    throw new InputError(
      `split: gap is a length of time, but column ${quote(time)} holds numbers. ` +
        'If they count from 1970, name a feature that is made with timestamp_seconds or timestamp_millis.',
    );
  const cut = await memoize(context.store, context.runId, `split-time-${data.id}`, () =>
    findCut(frame, time, data.rows, settings.testShare, (pass, run) =>
      spread(context, { ...passOver(data, frame, `time-${pass}`), run }),
    ),
  );
  return splitByTime(frame, time, cut, gap === undefined ? 0 : durationMs(gap));
}

/** `place` starts an error. */
export async function storeSides(
  context: StepContext,
  data: Dataset,
  rule: Rule,
  place: string,
): Promise<[Dataset, Dataset]> {
  const lineages = SIDES.map((side) => ({ from: data.id, split: toJson(rule), side }));
  const [train, test] = await storeFrames(context, lineages, () => sidesOf(context, data, rule), data.bytes);
  const empty = SIDES.find((_, i) => [train, test][i].rows === 0);
  if (!empty) return [train, test];
  const grouped =
    (rule.by ?? rule.time) === undefined
      ? ''
      : ` Rows with the same ${rule.by ? 'key' : 'time'} stay together.`;
  throw new InputError(
    `${place}: none of the ${data.rows} rows fell on the ${empty} side.${grouped} Add data, or change the weights${rule.gap === undefined ? '' : ' or the gap'}.`,
  );
}

export async function split(
  context: StepContext,
  { run, data }: { run: Run; data: Dataset },
): Promise<Sides> {
  const { split: rule } = (await readJob(context.store, run.job)).recipe;
  if (!rule) return { train: data };
  const [train, test] = await storeSides(context, data, rule, 'split');
  return { train, test };
}
