/*
 * Picks a learner by trying each on the sample. The score is the squared error on held-out rows: of the prediction, or
 * of the classes' probabilities (Brier's score), which tells learners apart where accuracy is too coarse.
 */
import { asNumbers, asVectors, toDense, type Column } from '../../ml/columns/column.js';
import { fieldOf, sizeOf, type Schema } from '../../ml/columns/schema.js';
import { take } from '../../ml/columns/take.js';
import type { Frame } from '../../ml/frame/frame.js';
import { pipelineOf, parseRecipe } from '../recipe.js';
import type { CandidateLearner } from './learners.js';
import {
  labelColumn,
  preparationOf,
  type Family,
  type LearningProblem,
  type CommentedStage,
} from './preparation.js';
import { frameOver, rowsWhere } from './sample.js';

export interface ChosenLearner {
  readonly preparation: readonly CommentedStage[];
  readonly learner: CommentedStage['entry'];
  /** The types of the learners that it did better than. */
  readonly rivals: readonly string[];
}

/** The sample as a family of learners reads it: the features, then the label. */
interface Examples {
  readonly preparation: readonly CommentedStage[];
  readonly schema: Schema;
  readonly columns: readonly Column[];
}

const FOLDS = 4;
const FEWEST_ROWS = 40;
/** Folds are tried until this many rows have been held out. */
const ROWS_TO_JUDGE_BY = 600;
/** A later candidate has to cut the error to this share, or the simpler one stays. */
const WORTHWHILE = 0.99;

async function transformed(entries: CommentedStage['entry'][], fitOn: Frame, frame: Frame): Promise<Frame> {
  const pipeline = pipelineOf(parseRecipe({ name: 'candidate', stages: entries }, 'the recipe'));
  return (await pipeline.fit(fitOn)).transform(frame);
}

/** The sample is one partition. */
async function columnsOf(frame: Frame, names: readonly string[]): Promise<readonly Column[]> {
  const columns: Column[] = [];
  for await (const partition of frame.partitions(names)) columns.push(...partition.columns);
  return columns;
}

async function examplesFor(problem: LearningProblem, family: Family, sample: Frame): Promise<Examples> {
  const preparation = preparationOf(problem, family);
  const entries = preparation.map(({ entry }) => entry);
  const prepared = await transformed(entries, sample, sample);
  const names = [problem.names.of('features'), labelColumn(problem)];
  const schema = names.map((name) => fieldOf(prepared.schema, name));
  return { preparation, schema, columns: await columnsOf(prepared, names) };
}

function learnerFor(
  { entry }: CandidateLearner,
  { schema: [features, label] }: Examples,
  rows: number,
): CommentedStage['entry'] {
  const { type, ...params } = entry(rows, sizeOf(features));
  return { type, featuresCol: features.name, labelCol: label.name, ...params };
}

function squaredError(predicted: Column, labels: Float64Array): number {
  if (predicted.kind === 'number')
    return labels.reduce((sum, label, row) => sum + (label - predicted.values[row]) ** 2, 0);
  const { values, size } = toDense(asVectors(predicted));
  const squares = values.reduce((sum, value) => sum + value * value, 0);
  return labels.reduce(
    (sum, label, row) => sum + 1 - (label < size ? 2 * values[row * size + label] : 0),
    squares,
  );
}

async function heldOutError(
  candidate: CandidateLearner,
  examples: Examples,
  output: string,
): Promise<number> {
  const { schema, columns } = examples;
  const labels = asNumbers(columns[1]);
  // Assigned in the label's order, each fold has its share of every class.
  const foldOf = new Uint8Array(labels.length);
  const order = [...labels.keys()].sort((a, b) => labels[a] - labels[b]);
  order.forEach((row, place) => (foldOf[row] = place % FOLDS));
  const part = (rows: Int32Array): Frame =>
    frameOver(
      schema,
      columns.map((column) => take(column, rows)),
    );
  let error = 0;
  for (let fold = 0; fold < FOLDS && (fold * labels.length) / FOLDS < ROWS_TO_JUDGE_BY; fold++) {
    const training = rowsWhere(labels.length, (row) => foldOf[row] !== fold);
    const heldOut = rowsWhere(labels.length, (row) => foldOf[row] === fold);
    const learner = learnerFor(candidate, examples, training.length);
    const scored = await transformed([learner], part(training), part(heldOut));
    const [predicted, actual] = await columnsOf(scored, [output, schema[1].name]);
    error += squaredError(predicted, asNumbers(actual));
  }
  return error;
}

/** `sample` has been cleaned as the recipe says. */
export async function chooseLearner(
  problem: LearningProblem,
  candidates: readonly CandidateLearner[],
  sample: Frame,
  onProgress: (text: string) => void,
): Promise<ChosenLearner> {
  const { rows, classes } = problem.label;
  const tried = (await sample.count()) < FEWEST_ROWS ? candidates.slice(0, 1) : candidates;
  const prepared: Partial<Record<Family, Examples>> = {};
  const results = [];
  for (const candidate of tried) {
    const examples = (prepared[candidate.family] ??= await examplesFor(problem, candidate.family, sample));
    const learner = learnerFor(candidate, examples, rows);
    onProgress(`trying ${learner.type} (${results.length + 1} of ${tried.length})`);
    const output = classes ? 'probability' : 'prediction';
    const error = tried.length > 1 ? await heldOutError(candidate, examples, output) : 0;
    results.push({ preparation: examples.preparation, learner, error });
  }
  const { preparation, learner } = results.reduce((best, next) =>
    next.error < WORTHWHILE * best.error ? next : best,
  );
  const types = new Set(results.map((result) => result.learner.type));
  return { preparation, learner, rivals: [...types].filter((type) => type !== learner.type) };
}
