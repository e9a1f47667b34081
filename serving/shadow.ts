import { errorText } from '../core/errors.js';
import { answerField, isClassifier } from '../ml/profiling/profile-bins.js';
import type { RowResult } from '../ml/scoring/scorer.js';
import type { ModelSource } from './models/model-source.js';
import type { ServedModel } from './models/served-model.js';
import { outcomesOf, type ScoredBatch } from './score-batch.js';
import type { BatchWindows } from './windows/batch-windows.js';

/** Two quantities agree if they differ by at most this share of the larger. */
const TOLERANCE = 0.01;

/** Of the events that the live model scored, since either model last changed. */
export interface ShadowReport {
  readonly model: string;
  readonly version: number | null;
  agreed: number;
  disagreed: number;
  failed: number;
  /** Of those that both scored. Null before the first. */
  agreement: number | null;
  /** Where the answers are quantities. */
  meanDifference?: number;
  lastError?: string;
}

/** Scores the live model's rows with another model, and only counts. Nothing that it does reaches a topic. */
export class Shadow {
  report?: ShadowReport;
  private pair?: readonly [live: ServedModel, shadow: ServedModel];

  constructor(private readonly source: Pick<ModelSource, 'current'>) {}

  /** A shadow with windows is compared only where those are given. */
  compare(
    { served, rows, outcomes }: ScoredBatch,
    shadow = this.source.current,
    windows?: BatchWindows,
  ): void {
    if (!shadow || (shadow.windows && !windows)) return;
    const report = this.reportFor(served, shadow);
    const [liveAnswer, shadowAnswer] = [served, shadow].map(
      ({ scorer }) => answerField(scorer.outputs)?.name ?? '',
    );
    const isQuantity = !isClassifier(served.scorer.outputs);

    shadowOutcomes(shadow, rows, windows).forEach((outcome, i) => {
      const live = outcomes[i];
      if (live.error !== undefined) return;
      if (outcome.error !== undefined) {
        report.failed++;
        report.lastError = outcome.error;
        return;
      }
      const [a, b] = [live.prediction[liveAnswer], outcome.prediction[shadowAnswer]] as (number | string)[];
      if (isQuantity && typeof a === 'number' && typeof b === 'number') {
        const [difference, mean] = [Math.abs(a - b), report.meanDifference ?? 0];
        report[difference <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b)) ? 'agreed' : 'disagreed']++;
        report.meanDifference = mean + (difference - mean) / (report.agreed + report.disagreed);
      } else report[String(a) === String(b) ? 'agreed' : 'disagreed']++;
    });
    const compared = report.agreed + report.disagreed;
    if (compared > 0) report.agreement = report.agreed / compared;
  }

  private reportFor(live: ServedModel, shadow: ServedModel): ShadowReport {
    if (this.report && this.pair?.[0] === live && this.pair[1] === shadow) return this.report;
    this.pair = [live, shadow];
    const counts = { agreed: 0, disagreed: 0, failed: 0, agreement: null };
    return (this.report = { model: shadow.name, version: shadow.version, ...counts });
  }
}

/** A shadow that runs out of memory must not disturb the live model's work. */
function shadowOutcomes(shadow: ServedModel, rows: readonly object[], windows?: BatchWindows): RowResult[] {
  try {
    return outcomesOf(shadow, rows, undefined, undefined, windows);
  } catch (error) {
    return rows.map(() => ({ error: errorText(error) }));
  }
}
