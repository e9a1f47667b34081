/* What every scorer does with rows, wherever they come from. It does no I/O. */
import { errorText } from '../core/errors.js';
import { rethrowOutOfMemory } from '../core/out-of-memory.js';
import type { Column } from '../ml/columns/column.js';
import { take } from '../ml/columns/take.js';
import type { GivenColumns } from '../ml/scoring/input-reader.js';
import { Notices } from '../ml/scoring/notices.js';
import type { RowResult, Prediction } from '../ml/scoring/scorer.js';
import type { ServedModel } from './models/served-model.js';
import type { BatchWindows } from './windows/batch-windows.js';

/** `outcomes` has one for each of `rows`. */
export interface ScoredBatch {
  readonly served: ServedModel;
  readonly rows: readonly object[];
  readonly outcomes: readonly RowResult[];
  readonly notices: Notices;
  /** The values of the features that drift is told by. A feature may come in several pieces. */
  readonly features: FeatureValues;
  /** The inputs that did not come from the rows. */
  readonly given?: GivenColumns;
}

type FeatureValues = [name: string, column: Column][];

type Scoring = Pick<ServedModel, 'scorer'>;

const NOT_FINITE = { error: "the prediction is not a finite number. Check the event's values." };

function givenFor(given: GivenColumns | undefined, first: number, end: number): GivenColumns | undefined {
  if (!given) return undefined;
  const rows = Int32Array.from({ length: end - first }, (_, row) => first + row);
  return new Map(Array.from(given, ([name, column]) => [name, take(column, rows)]));
}

/** A row that makes a stage throw is found by halving, so that it cannot block its partition. */
function scoreApart(
  served: Scoring,
  rows: readonly object[],
  notices?: Notices,
  features?: FeatureValues,
  given?: GivenColumns,
): RowResult[] {
  if (rows.length === 0) return [];
  try {
    // A try that throws must count nothing.
    const own = notices && new Notices();
    const seen: FeatureValues = [];
    const outcomes = served.scorer.scoreRows(rows, own, (name, column) => seen.push([name, column]), given);
    features?.push(...seen);
    if (own) notices.add(own);
    return outcomes;
  } catch (error) {
    // Fewer rows may fit. If one alone does not, it is still not to blame, and its batch must come again.
    if (rows.length === 1) rethrowOutOfMemory(error);
    if (rows.length === 1) return [{ error: `the model failed on this event: ${errorText(error)}` }];
    const half = rows.length >> 1;
    return scoreApart(served, rows.slice(0, half), notices, features, givenFor(given, 0, half)).concat(
      scoreApart(served, rows.slice(half), notices, features, givenFor(given, half, rows.length)),
    );
  }
}

/** One outcome for each row. It throws only for want of memory. */
export function outcomesOf(
  served: Scoring,
  rows: readonly object[],
  notices?: Notices,
  features?: FeatureValues,
  windows?: BatchWindows,
): RowResult[] {
  const answers = served.scorer.outputs.filter(({ role }) => role === 'prediction' || role === 'probability');
  // JSON would turn NaN and infinity into null without a word.
  const isFinite = (prediction: Prediction): boolean =>
    answers.every(({ name }) => {
      const value = prediction[name];
      return Array.isArray(value) ? value.every(Number.isFinite) : Number.isFinite(value);
    });
  const outcomes = scoreApart(served, rows, notices, features, windows?.given);
  for (const [row, error] of windows?.errors ?? []) outcomes[row] = { error };
  return outcomes.map((outcome) =>
    outcome.error !== undefined || isFinite(outcome.prediction) ? outcome : NOT_FINITE,
  );
}

export function scoreBatch(
  served: ServedModel,
  rows: readonly object[],
  windows?: BatchWindows,
): ScoredBatch {
  const notices = new Notices();
  const features: FeatureValues = [];
  const outcomes = outcomesOf(served, rows, notices, features, windows);
  return { served, rows, outcomes, notices, features, given: windows?.given };
}
