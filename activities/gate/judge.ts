/* The promotion gate: whether a run's model, the challenger, may replace a given live version. */
import { InputError, quoteAll } from '../../core/errors.js';
import type { Schema } from '../../ml/columns/schema.js';
import { evaluatorsOf, type Recipe } from '../../recipe/recipe.js';
import type { StepContext } from '../../runtime/context.js';
import { CorruptError, unlessCorrupt } from '../../store/documents.js';
import { newInputs } from '../../store/models/new-inputs.js';
import { readProfile } from '../../store/models/profile.js';
import {
  findVersion,
  loadVersion,
  versionFolder,
  type VersionManifest,
} from '../../store/models/versions.js';
import { memoize } from '../../store/runs/results.js';
import type { TrainResult, GateVerdict } from '../../store/train-result.js';
import type { Challenger } from './challenger.js';
import { classChanges } from './classes.js';
import { compareWithLive } from './compare.js';
import { liveModelLeakage, challengerLeakage } from './leakage.js';
import type { Champion } from './live-predictions.js';
import { servingRefusal } from './serving-check.js';
import { oneClassRefusal } from './test-classes.js';

export interface EvaluatedChallenger extends Challenger {
  readonly metrics: TrainResult['metrics'];
  /** The columns that it needs, as the source names them. */
  readonly inputs: Schema;
}

/** So that 0.91 against 0.9 is not worse by more than 0.01. */
const ROUNDING = 1e-12;

/** To four digits, or to as many as keep it on its side of `other`. */
function beside(value: number, other: number): number {
  for (let digits = 4; digits < 17; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.abs(rounded - value) < Math.abs(other - value) / 10) return rounded;
  }
  return value;
}

function boundRefusal(
  { metric, atLeast = -Infinity, atMost = Infinity }: NonNullable<Recipe['promote']>,
  metrics: TrainResult['metrics'],
): string | undefined {
  if (metric === undefined) return undefined;
  const value = metrics[metric];
  if (value === null) return `${metric} is not a finite number`;
  if (value >= atLeast && value <= atMost) return undefined;
  const [side, bound] = value > atMost ? ['at most', atMost] : ['at least', atLeast];
  return `${metric} is ${beside(value, bound)}, and must be ${side} ${bound}`;
}

function inputRefusal(
  { recipe, inputs }: EvaluatedChallenger,
  live: VersionManifest | undefined,
): string | undefined {
  const added = live?.inputs && !recipe.promote?.allowNewInputs ? newInputs(inputs, live.inputs) : [];
  if (!live || added.length === 0) return undefined;
  return (
    `it needs ${quoteAll(added)}, which live version ${live.version} does not take, or takes as another type. ` +
    'Once callers send that, use `millrace models promote`, or set promote.allowNewInputs'
  );
}

/** The live model, or why it cannot be loaded. */
async function loadLive(
  { store }: StepContext,
  name: string,
  version: number,
  manifest?: VersionManifest,
): Promise<Champion | string> {
  try {
    const model = await loadVersion(store, name, version);
    return { version, model, profile: manifest && (await readProfile(versionFolder(store, name, version))) };
  } catch (error) {
    if (error instanceof CorruptError || error instanceof InputError) return error.message.replace(/\.$/, '');
    throw error;
  }
}

async function relativeVerdict(
  context: StepContext,
  challenger: EvaluatedChallenger,
  version: number,
  live: Champion | string,
  manifest?: VersionManifest,
): Promise<GateVerdict> {
  const { metric = '', maxWorseThanLive: allowed } = challenger.recipe.promote ?? {};
  const evaluator = evaluatorsOf(challenger.recipe).get(metric);
  if (allowed === undefined || !evaluator) return {};
  const incomparable = (why: string): string => `it cannot be compared with live version ${version}: ${why}`;
  if (typeof live === 'string') return { refusal: incomparable(live) };
  const leakage = challengerLeakage(challenger, manifest);
  if (leakage) return { refusal: incomparable(leakage) };
  const compared = await memoize(context.store, context.runId, `save-against-${version}`, () =>
    compareWithLive(context, challenger, evaluator, {
      ...live,
      recorded: manifest?.metrics?.[metric] ?? undefined,
    }),
  );
  if ('obstacle' in compared) return { refusal: incomparable(compared.obstacle) };

  const { doubt, ...measured } = compared;
  const { value, liveValue, rows } = measured;
  const liveLeakage = await liveModelLeakage(context.store, challenger, manifest);
  if (liveLeakage) context.warn(liveLeakage);
  if (rows < challenger.test.rows)
    context.warn(
      `the comparison with version ${version} is on the ${rows} of ${challenger.test.rows} test rows that both models can score.`,
    );
  const comparison = { metric, ...measured };
  if (value === null) return { comparison, refusal: `${metric} is not a finite number` };
  if (liveValue === null)
    return { comparison, refusal: incomparable(`its ${metric} is not a finite number`) };
  const worseBy = (liveValue - value) * (evaluator.isLargerBetter ? 1 : -1);
  if (worseBy <= allowed + ROUNDING * Math.abs(value))
    return { comparison, refusal: doubt && incomparable(doubt) };
  return {
    comparison,
    refusal: `${metric} is ${beside(value, liveValue)}, against ${beside(liveValue, value)} for live version ${version} on the same ${rows} rows, and may be worse by at most ${allowed}`,
  };
}

export async function judge(
  context: StepContext,
  challenger: EvaluatedChallenger,
  liveVersion: number | null,
): Promise<GateVerdict> {
  const { name, promote = {} } = challenger.recipe;
  const ownRefusal =
    boundRefusal(promote, challenger.metrics) ??
    (await oneClassRefusal(context, challenger)) ??
    (await servingRefusal(context, challenger));
  if (liveVersion === null) return { refusal: ownRefusal };
  // A damaged live version must not stand in the way of its replacement.
  const manifest = await findVersion(context.store, name, liveVersion).catch(unlessCorrupt);
  const live = await loadLive(context, name, liveVersion, manifest);
  const classes = classChanges(
    challenger.recipe,
    challenger.fitted,
    typeof live === 'string' ? undefined : live.model,
    liveVersion,
  );
  classes.warnings.forEach(context.warn);
  // Where the metric is about another class than before, its figure is beside the point.
  const refusal = classes.refusal ?? ownRefusal;
  if (refusal !== undefined) return { refusal };
  const verdict = await relativeVerdict(context, challenger, liveVersion, live, manifest);
  return { ...verdict, refusal: verdict.refusal ?? inputRefusal(challenger, manifest) };
}
