/* What a run says of features and conditions that may not do what was meant. */
import { quote, quoteAll } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { fieldOf } from '../../ml/columns/schema.js';
import type { LookupFeature } from '../../ml/feature/derived/definitions.js';
import type { DerivedFeatures } from '../../ml/feature/derived/derived-features.js';
import { tableKeyText } from '../../ml/feature/derived/key-index.js';
import { tableColumns } from '../../ml/feature/derived/lookup-step.js';
import { whereStep } from '../../ml/plan/expression-steps.js';
import type { FeaturedRows } from '../../recipe/featured-rows.js';
import { lookupTablesOf } from '../../recipe/features.js';
import type { Recipe } from '../../recipe/recipe.js';
import type { FeatureCount } from '../../store/train-result.js';

/** Of the rows that have all of a feature's inputs. */
const WORTH_A_WARNING = 0.05;
/** Past this share of unknown keys, the two sides most likely spell them differently. */
const MOSTLY_UNKNOWN = 0.5;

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

function expressionWarnings(count: FeatureCount, hasInputs: boolean): string[] {
  const { name, type, rows, missing, zeros, example } = count;
  const isNeverTrue =
    hasInputs && (type === 'boolean' || type === 'int') && zeros > 0 && zeros + missing === rows;
  return [
    lostShare(count) >= WORTH_A_WARNING
      ? `feature ${quote(name)} is missing in ${lostText(count)} that have all its inputs` +
        `${example ? `, such as where ${example}` : ''}. If that is not meant, look for a cast, a format or a division that fails.`
      : [],
    isNeverTrue
      ? `feature ${quote(name)} is never anything but ${type === 'boolean' ? 'false' : 0}. ` +
        'If it compares texts, they must be equal in case, spaces and Unicode form.'
      : [],
  ].flat();
}

function windowWarnings({ name, rows, missing, zeros }: FeatureCount): string[] {
  if (rows === 0 || missing + zeros < rows) return [];
  return [
    `feature ${quote(name)} is ${zeros > 0 ? '0 or missing' : 'missing'} in every row. ` +
      'If that is not meant, check that its key repeats within its length of time, and that its where can be true.',
  ];
}

/** A stage refuses such a column where it needs numbers. An expression takes it, and quietly means something else. */
function textWarnings({ frame: { schema }, features, clean: { where } }: FeaturedRows): string[] {
  const steps = [
    ...(features?.trainedSteps.filter((_, i) => features.features[i].kind === 'expression') ?? []),
    ...(where === undefined ? [] : [whereStep(schema, String(where))]),
  ];
  return [...new Set(steps.flatMap(({ inputs }) => inputs))].flatMap((name) => {
    const { note } = fieldOf(schema, name);
    return note === undefined
      ? []
      : `an expression reads column ${quote(name)} as text, because ${note} If it is meant as text, give it the type string in columnTypes.`;
  });
}

export function featureWarnings(
  featured: FeaturedRows,
  recipe: Recipe,
  counts: readonly FeatureCount[] = [],
): string[] {
  const { features: stage } = featured;
  const searchOf = ({ table, by, key }: LookupFeature): string => JSON.stringify([table, by, key]);
  const byFeature = stage?.features.flatMap((feature, i) => {
    if (feature.kind === 'expression')
      return expressionWarnings(counts[i], stage.trainedSteps[i].inputs.length > 0);
    if (feature.kind === 'window') return windowWarnings(counts[i]);
    const alike = stage.features
      .filter((other) => other.kind === 'lookup')
      .filter((other) => searchOf(other) === searchOf(feature));
    const { path } = lookupTablesOf(recipe)[feature.table];
    return alike[0] === feature ? lookupWarnings(stage, alike, counts[i], path) : [];
  });
  return [...featured.leaks, ...textWarnings(featured), ...(byFeature ?? [])];
}
