/* What became of each feature's values over the source's rows. */
import { escapeControls, quote } from '../../core/errors.js';
import { asNumbers, isMissing } from '../../ml/columns/column.js';
import type { Row } from '../../ml/columns/values.js';
import type { DerivedFeatures } from '../../ml/feature/derived/derived-features.js';
import type { Operation } from '../../ml/plan/operation.js';
import type { ColumnStep, Loss } from '../../ml/plan/step.js';
import { countShort, SINCE_START } from '../../ml/windows/batch/columns.js';
import type { FeatureCount } from '../../store/train-result.js';

function exampleText({ cause, example }: Loss): string {
  if (cause === 'unknown-key') return quote(example);
  const inputs = Object.entries(example as Row).map(
    ([name, value]) => `${escapeControls(name)} is ${quote(value)}`,
  );
  return new Intl.ListFormat('en').format(inputs);
}

export class FeatureCounter {
  private readonly byName: Map<string, FeatureCount>;

  constructor(private readonly stage: DerivedFeatures) {
    const counts = stage.fields.map(({ name, type }, i): FeatureCount => {
      const { kind } = stage.features[i];
      return {
        name,
        kind,
        type,
        rows: 0,
        missing: 0,
        zeros: 0,
        withInputs: 0,
        lost: 0,
        ...(kind === 'window' && { short: 0 }),
      };
    });
    this.byName = new Map(counts.map((count) => [count.name, count]));
  }

  get counts(): FeatureCount[] {
    return [...this.byName.values()];
  }

  /** It goes right after the features, and makes a program compute them all. */
  get operation(): Operation {
    const { counts } = this;
    const steps = this.stage.trainedSteps.map(({ inputs }, i) => countingStep(counts[i], inputs));
    for (const [i, feature] of this.stage.features.entries())
      if (feature.kind === 'window')
        steps.push(shortCountingStep(counts[i], feature.overMs + feature.delayMs));
    return { op: 'transform', by: { plan: () => steps } };
  }

  readonly lost = (loss: Loss): void => {
    const counts = this.byName.get(loss.column);
    if (!counts) return;
    counts.lost += loss.count;
    counts.example ??= exampleText(loss);
  };
}

function countingStep(count: FeatureCount, inputs: readonly string[]): ColumnStep {
  return {
    inputs: [count.name, ...inputs],
    outputs: [],
    skipsRows: true,
    run([values, ...given], rows) {
      const lacksInput = new Uint8Array(rows.count);
      for (const column of given)
        for (let row = 0; row < rows.count; row++) if (isMissing(column, row)) lacksInput[row] = 1;
      for (let row = 0; row < rows.count; row++) {
        if (isMissing(values, row)) count.missing++;
        else if (values.kind === 'number' && values.values[row] === 0) count.zeros++;
        count.withInputs += 1 - lacksInput[row];
      }
      count.rows += rows.count;
      return [];
    },
  };
}

function shortCountingStep(count: FeatureCount, reachMs: number): ColumnStep {
  return {
    inputs: [SINCE_START.name],
    outputs: [],
    skipsRows: true,
    run([sinceStart]) {
      count.short = (count.short ?? 0) + countShort(asNumbers(sinceStart), reachMs);
      return [];
    },
  };
}

/** `parts` are in the rows' order, so the example is the first however the work was divided. */
export function addedCounts(parts: readonly (readonly FeatureCount[])[]): FeatureCount[] {
  return parts[0].map((first, i) => {
    const all = parts.map((part) => part[i]);
    const sum = (key: 'rows' | 'missing' | 'zeros' | 'withInputs' | 'lost' | 'short'): number =>
      all.reduce((total, count) => total + (count[key] ?? 0), 0);
    const example = all.find((count) => count.example !== undefined)?.example;
    return {
      ...first,
      rows: sum('rows'),
      missing: sum('missing'),
      zeros: sum('zeros'),
      withInputs: sum('withInputs'),
      lost: sum('lost'),
      example,
      ...(first.short !== undefined && { short: sum('short') }),
    };
  });
}
