/* The cleaning and the stages that turn the chosen columns into a vector of features and a label. */
import type { ScalarType } from '../../ml/columns/schema.js';
import type { CleanRules } from '../clean-rules.js';
import type { LabelSummary } from './label.js';
import type { Names } from './names.js';
import type { Feature, Role } from './roles.js';

/** A stage or an evaluator, with the comment that goes above it. */
export interface CommentedStage {
  readonly comment?: string;
  readonly entry: { readonly type: string } & Record<string, unknown>;
}

export interface LearningProblem {
  readonly label: LabelSummary;
  readonly features: readonly Feature[];
  readonly names: Names;
}

/** A linear model needs its categories spread out and its numbers on one scale. Trees need neither. */
export type Family = 'linear' | 'trees';

/** Steps, and the columns that they leave for the vector. */
interface Part {
  readonly steps: readonly CommentedStage[];
  readonly outputs: readonly string[];
}

const NOTHING: Part = { steps: [], outputs: [] };
/** A step for each column costs more than it is worth in a wider table. */
const MOST_IMPUTED = 1000;
const HASH_BITS = { fewest: 10, most: 18, forAllCoefficients: 21 };
const TOKENS = {
  words: String.raw`[\p{L}\p{M}\p{N}]+|\S`,
  characters: String.raw`[a-z0-9]+|\S`,
  whole: '.+',
};

export const havingRole = ({ features }: LearningProblem, ...roles: Role[]): Feature[] =>
  features.filter(({ role }) => roles.includes(role));

const nameOf = ({ field }: Pick<Feature, 'field'>): string => field.name;

function labelCast({ field, classes, isIndex, isWhole }: LabelSummary): ScalarType | undefined {
  if (!classes) return field.type === 'timestamp' || field.type === 'boolean' ? 'double' : undefined;
  // Or its classes would be called "1.0" and "2.0".
  return field.type === 'double' && isWhole && !isIndex ? 'int' : undefined;
}

export function cleanRulesFor(problem: LearningProblem): CleanRules {
  const { label, features, names } = problem;
  const cleaned = (column: Pick<Feature, 'field'>): string => names.cleaned(nameOf(column));
  const each = <T>(roles: Role[], value: T): [string, T][] =>
    havingRole(problem, ...roles).map((feature) => [cleaned(feature), value]);
  const record = <T>(entries: [string, T][]): Record<string, T> | undefined =>
    entries.length > 0 ? Object.fromEntries(entries) : undefined;
  const [casts, cast] = [each<ScalarType>(['time'], 'double'), labelCast(label)];
  if (cast) casts.push([cleaned(label), cast]);
  return {
    select: [...features, label].map(nameOf),
    rename: record([...names.renames]),
    cast: record(casts),
    fillna: record(each(['text', 'code'], '')),
    dropna: [label, ...havingRole(problem, 'vector', 'terms')].map(cleaned),
    filter: label.filter && [{ column: cleaned(label), ...label.filter }],
  };
}

export function labelColumn({ label, names }: LearningProblem): string {
  const name = nameOf(label);
  return label.classes && !label.isIndex ? names.of(name, 'index') : names.cleaned(name);
}

function labelSteps(problem: LearningProblem): CommentedStage[] {
  const { label, names } = problem;
  if (!label.classes || label.isIndex) return [];
  const entry = {
    type: 'StringIndexer',
    inputCol: names.cleaned(nameOf(label)),
    outputCol: labelColumn(problem),
    ...(label.field.type !== 'string' && { stringOrderType: 'alphabetAsc' }),
  };
  return [{ comment: 'Numbers the classes. A prediction names its class in predictedLabel.', entry }];
}

function numberPart(problem: LearningProblem): Part {
  const { label, names } = problem;
  const numbers = havingRole(problem, 'number', 'time');
  const current = new Map(numbers.map((feature) => [feature, names.cleaned(nameOf(feature))]));
  const impute = (
    columns: Feature[],
    suffix: string,
    comment: string,
    missingValue?: string,
  ): CommentedStage[] => {
    if (columns.length === 0) return [];
    const inputCols = columns.map((feature) => current.get(feature));
    const outputCols = columns.map((feature) => names.of(nameOf(feature), suffix));
    columns.forEach((feature, i) => current.set(feature, outputCols[i]));
    const params = { strategy: 'median', ...(missingValue && { missingValue }), inputCols, outputCols };
    return [{ comment, entry: { type: 'Imputer', ...params } }];
  };
  const above = numbers.filter(({ infinite }) => infinite.above > 0);
  const below = numbers.filter(({ infinite }) => infinite.below > 0);
  const gappy = numbers.filter(({ present }) => numbers.length <= MOST_IMPUTED || present < label.rows);
  const steps = [
    ...impute(above, 'capped', 'Takes an infinite number for a missing one.', 'Infinity'),
    ...impute(below, 'floored', 'Takes an infinitely low number for a missing one.', '-Infinity'),
    ...impute(gappy, 'filled', 'Fills a missing number with the median, in training and in scoring.'),
  ];
  return { steps, outputs: [...current.values()] };
}

function categoryPart(problem: LearningProblem, family: Family): Part {
  const { names } = problem;
  const columns = havingRole(problem, 'category').map(nameOf);
  if (columns.length === 0) return NOTHING;
  const [indices, spread] = ['index', 'onehot'].map((suffix) =>
    columns.map((name) => names.of(name, suffix)),
  );
  const inputCols = columns.map((name) => names.cleaned(name));
  const index = {
    comment:
      'Numbers the categories. One that is missing or new gets a number too, so its row is still scored.',
    entry: { type: 'StringIndexer', handleInvalid: 'keep', inputCols, outputCols: indices },
  };
  if (family === 'trees') return { steps: [index], outputs: indices };
  const encode = {
    comment: 'Gives each category a feature of its own.',
    entry: { type: 'OneHotEncoder', inputCols: indices, outputCols: spread },
  };
  return { steps: [index, encode], outputs: spread };
}

/** Room for the terms, within what a model can afford that has this many vectors of coefficients. */
function hashSize({ terms = 0, present, sample }: Feature, vectors: number, family: Family): number {
  const { fewest, most, forAllCoefficients } = HASH_BITS;
  if (family === 'trees') return 2 ** fewest;
  // By Heaps' law, a vocabulary grows about as the root of the text's length.
  const wanted = Math.ceil(Math.log2(4 * terms * Math.sqrt(Math.max(1, present / sample.length))));
  return 2 ** Math.max(fewest, Math.min(wanted, most, forAllCoefficients - Math.ceil(Math.log2(vectors))));
}

function hashedPart(names: Names, feature: Feature, numFeatures: number): Part {
  const name = nameOf(feature);
  const [input, tokens, hashed] = [names.cleaned(name), names.of(name, 'tokens'), names.of(name, 'hashed')];
  const hash = (inputCol: string, comment?: string): CommentedStage => ({
    comment,
    entry: { type: 'HashingTF', inputCol, outputCol: hashed, numFeatures, binary: true },
  });
  if (feature.role === 'terms')
    return { steps: [hash(input, 'Hashes each item of a list into a feature.')], outputs: [hashed] };
  const [pattern, comment] =
    feature.role === 'code'
      ? [TOKENS.whole, 'Hashes a category that has too many values to number.']
      : feature.isUnspaced
        ? [TOKENS.characters, 'Cuts free text into characters, and hashes each into a feature.']
        : [TOKENS.words, 'Cuts free text into words and signs, and hashes each into a feature.'];
  const entry = { type: 'RegexTokenizer', inputCol: input, outputCol: tokens, pattern, gaps: false };
  return { steps: [{ comment, entry }, hash(tokens)], outputs: [hashed] };
}

function hashedParts(problem: LearningProblem, family: Family): Part[] {
  const features = havingRole(problem, 'text', 'code', 'terms');
  const vectors = features.length * (problem.label.classes?.size ?? 1);
  return features.map((feature) => hashedPart(problem.names, feature, hashSize(feature, vectors, family)));
}

function scaledPart(names: Names, inputCols: readonly string[], kind: 'numbers' | 'sparse'): Part {
  if (inputCols.length === 0) return NOTHING;
  const [inputCol, outputCol] = [names.of('all', kind), names.of('scaled', kind)];
  const scaler = kind === 'numbers' ? { type: 'StandardScaler', withMean: true } : { type: 'MaxAbsScaler' };
  const steps = [
    {
      comment: 'Puts the numbers on one scale, so that the penalty treats them alike.',
      entry: { type: 'VectorAssembler', inputCols, outputCol: inputCol },
    },
    { entry: { ...scaler, inputCol, outputCol } },
  ];
  return { steps, outputs: [outputCol] };
}

/** Every stage before the learner. */
export function preparationOf(problem: LearningProblem, family: Family): CommentedStage[] {
  const { names } = problem;
  const vectors = (kind: 'dense' | 'sparse'): string[] =>
    havingRole(problem, 'vector')
      .filter(({ sample }) => sample.kind === kind)
      .map((feature) => names.cleaned(nameOf(feature)));
  const numbers = numberPart(problem);
  const [dense, sparse] = [[...numbers.outputs, ...vectors('dense')], vectors('sparse')];
  const parts: Part[] = [
    ...(family === 'linear'
      ? [scaledPart(names, dense, 'numbers'), scaledPart(names, sparse, 'sparse')]
      : [{ steps: [], outputs: [...dense, ...sparse] }]),
    categoryPart(problem, family),
    ...hashedParts(problem, family),
  ];
  const inputCols = parts.flatMap(({ outputs }) => outputs);
  const assemble = {
    comment: 'Joins all that the model learns from into one vector.',
    entry: { type: 'VectorAssembler', inputCols, outputCol: names.of('features') },
  };
  return [...labelSteps(problem), ...numbers.steps, ...parts.flatMap(({ steps }) => steps), assemble];
}
