/* The promotion gate: whether a run's model may replace a given live version. */
import { quoteAll } from '../../ml/errors.js';
import { NUMERIC, type Field, type Schema } from '../../ml/frame/schema.js';
import { unlessCorrupt } from '../../registry/documents.js';
import { evaluatorsOf, type Recipe } from '../../registry/recipe.js';
import { remember } from '../../registry/run-steps.js';
import type { TrainResult, Verdict } from '../../registry/train-result.js';
import { findVersion, type VersionManifest } from '../../registry/versions.js';
import type { StepContext } from '../context.js';
import { compareWithLive, type Contender } from './compare.js';
import { unfairness } from './fairness.js';
import { servingRefusal } from './rehearsal.js';

export interface Judged extends Contender {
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

/** The inputs that callers of a model with the `known` ones do not send, or send as something else. */
export function newInputs(inputs: Schema, known: Schema): string[] {
  const form = ({ name, type, size }: Field): string =>
    JSON.stringify([name, NUMERIC.includes(type) || type, size]);
  const sent = new Set(known.map(form));
  return inputs.filter((field) => !sent.has(form(field))).map(({ name }) => name);
}

function inputRefusal({ recipe, inputs }: Judged, live: VersionManifest | undefined): string | undefined {
  const added = live?.inputs && !recipe.promote?.allowNewInputs ? newInputs(inputs, live.inputs) : [];
  if (!live || added.length === 0) return undefined;
  return (
    `it needs ${quoteAll(added)}, which live version ${live.version} does not take, or takes as another type. ` +
    'Once callers send that, use `millrace models promote`, or set promote.allowNewInputs'
  );
}

async function relativeVerdict(
  context: StepContext,
  judged: Judged,
  version: number,
  live?: VersionManifest,
): Promise<Verdict> {
  const { metric = '', maxWorseThanLive: allowed } = judged.recipe.promote ?? {};
  const evaluator = evaluatorsOf(judged.recipe).get(metric);
  if (allowed === undefined || !evaluator) return {};
  const compared = await remember(context.store, context.runId, `save-against-${version}`, () =>
    compareWithLive(context, judged, evaluator, version),
  );
  if ('obstacle' in compared)
    return { refusal: `it cannot be compared with live version ${version}: ${compared.obstacle}` };

  const { value, liveValue, rows } = compared;
  const unfair = await unfairness(context.store, judged, live);
  if (unfair) context.warn(unfair);
  if (rows < judged.test.rows)
    context.warn(
      `the comparison with version ${version} is on the ${rows} of ${judged.test.rows} test rows that both models can score.`,
    );
  const comparison = { metric, ...compared };
  if (value === null) return { comparison, refusal: `${metric} is not a finite number` };
  if (liveValue === null) return { comparison };
  const worseBy = (liveValue - value) * (evaluator.isLargerBetter ? 1 : -1);
  if (worseBy <= allowed + ROUNDING * Math.abs(value)) return { comparison };
  return {
    comparison,
    refusal: `${metric} is ${beside(value, liveValue)}, against ${beside(liveValue, value)} for live version ${version} on the same ${rows} rows, and may be worse by at most ${allowed}`,
  };
}

export async function judge(
  context: StepContext,
  judged: Judged,
  liveVersion: number | null,
): Promise<Verdict> {
  const { name, promote = {} } = judged.recipe;
  const refusal = boundRefusal(promote, judged.metrics) ?? (await servingRefusal(context, judged));
  if (refusal !== undefined || liveVersion === null) return { refusal };
  // A damaged live version must not stand in the way of its replacement.
  const live = await findVersion(context.store, name, liveVersion).catch(unlessCorrupt);
  const verdict = await relativeVerdict(context, judged, liveVersion, live);
  return { ...verdict, refusal: verdict.refusal ?? inputRefusal(judged, live) };
}
