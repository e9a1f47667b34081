/* What became of each feature's values over the source's rows, and what a run says of it. */
import { escapeControls, quote, quoteAll } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { isMissing } from '../../ml/columns/column.js';
import type { Row } from '../../ml/columns/values.js';
import type { LookupFeature } from '../../ml/feature/derived/definitions.js';
import type { DerivedFeatures } from '../../ml/feature/derived/derived-features.js';
import { tableKeyText } from '../../ml/feature/derived/key-index.js';
import { tableColumns } from '../../ml/feature/derived/lookup-step.js';
import type { Operation } from '../../ml/plan/operation.js';
import type { ColumnStep, Loss } from '../../ml/plan/step.js';
import { lookupTablesOf } from '../../recipe/features.js';
import type { Recipe } from '../../recipe/recipe.js';
import type { FeatureCount } from '../../store/train-result.js';

/** Of the rows that have all of a feature's inputs. */
const WORTH_A_WARNING = 0.05;
/** Past this share of unknown keys, the two sides most likely spell them differently. */
const MOSTLY_UNKNOWN = 0.5;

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
      return { name, kind, type, rows: 0, missing: 0, withInputs: 0, lost: 0 };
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
        count.withInputs += 1 - lacksInput[row];
      }
      count.rows += rows.count;
      return [];
    },
  };
}

/** `parts` are in the rows' order, so the example is the first however the work was divided. */
export function addedCounts(parts: readonly (readonly FeatureCount[])[]): FeatureCount[] {
  return parts[0].map((first, i) => {
    const all = parts.map((part) => part[i]);
    const sum = (key: 'rows' | 'missing' | 'withInputs' | 'lost'): number =>
      all.reduce((total, count) => total + count[key], 0);
    const example = all.find((count) => count.example !== undefined)?.example;
    return {
      ...first,
      rows: sum('rows'),
      missing: sum('missing'),
      withInputs: sum('withInputs'),
      lost: sum('lost'),
      example,
    };
  });
}

const lostShare = ({ lost, withInputs }: FeatureCount): number => lost / Math.max(1, lost, withInputs);

const lostText = (count: FeatureCount): string =>
  `${count.lost.toLocaleString('en')} of the ${counted(Math.max(count.lost, count.withInputs), 'row')} (${Math.round(100 * lostShare(count))}%)`;

function lookupWarnings(
  stage: DerivedFeatures,
  lookups: readonly LookupFeature[],
  count: FeatureCount,
  path: string,
): string[] {
  const [{ table: place, key }] = lookups;
  const table = stage.tables[place];
  const columns = tableColumns(table, key);
  let [keyless, known]: [number, string?] = [0];
  for (let row = 0; row < table.rows; row++) {
    if (columns.some(({ numbers, codes }) => Number.isNaN(numbers?.[row]) || codes?.[row] === -1)) keyless++;
    else known ??= tableKeyText(columns, row);
  }
  const names = `${lookups.length > 1 ? 'features' : 'feature'} ${quoteAll(lookups.map(({ name }) => name))}`;
  const remedy =
    lostShare(count) > MOSTLY_UNKNOWN && known !== undefined
      ? `The table's keys are such as ${known}. Check by and key, or spell the key as the table does, with a feature.`
      : 'Add them to the table, or give such rows a value with coalesce.';
  return [
    keyless > 0
      ? `${names}: ${quote(path)} has ${counted(keyless, 'row')} with no key, which no lookup can find.`
      : [],
    lostShare(count) >= WORTH_A_WARNING
      ? `${names}: ${quote(path)} lacks the key of ${lostText(count)} that have one, such as ${count.example ?? ''}. ${remedy}`
      : [],
  ].flat();
}

export function featureWarnings(
  stage: DerivedFeatures,
  recipe: Recipe,
  counts: readonly FeatureCount[],
): string[] {
  const searchOf = ({ table, by, key }: LookupFeature): string => JSON.stringify([table, by, key]);
  const lookups = stage.features.filter((feature) => feature.kind === 'lookup');
  return stage.features.flatMap((feature, i) => {
    if (feature.kind === 'lookup') {
      const alike = lookups.filter((other) => searchOf(other) === searchOf(feature));
      const { path } = lookupTablesOf(recipe)[feature.table];
      return alike[0] === feature ? lookupWarnings(stage, alike, counts[i], path) : [];
    }
    if (lostShare(counts[i]) < WORTH_A_WARNING) return [];
    const { example } = counts[i];
    return (
      `feature ${quote(feature.name)} is missing in ${lostText(counts[i])} that have all its inputs` +
      `${example ? `, such as where ${example}` : ''}. If that is not meant, look for a cast, a format or a division that fails.`
    );
  });
}
