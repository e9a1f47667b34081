/* From a frame to all that a recipe will say: the label, then the columns, then the learner. */
import { InputError, quote, within } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { fieldOf, type Field } from '../../ml/columns/schema.js';
import type { Frame } from '../../ml/frame/frame.js';
import { matchName } from '../../ml/spelling/names.js';
import type { CleanRules } from '../clean-rules.js';
import { applyRowRules } from '../cleaning.js';
import type { Recipe } from '../recipe.js';
import { chooseColumns } from './choose-columns.js';
import { chooseLearner, type ChosenLearner } from './choose-learner.js';
import { collectStats } from './column-stats.js';
import { summariseLabel, type LearningTask } from './label.js';
import { candidatesFor, evaluatorsFor } from './learners.js';
import { Names } from './names.js';
import { cleanRulesFor, type LearningProblem, type CommentedStage } from './preparation.js';
import { MOST_CATEGORIES } from './roles.js';
import { drawSample, frameOver } from './sample.js';

export interface DraftOptions {
  label: string;
  task?: LearningTask;
  include?: string[];
  exclude?: string[];
}

export interface RecipeDraft extends LearningProblem, ChosenLearner {
  readonly leftOut: ReadonlyMap<string, string>;
  readonly clean: CleanRules;
  readonly split: Recipe['split'];
  readonly evaluators: readonly CommentedStage[];
  readonly warnings: string[];
}

const FEWEST_ROWS_TO_SPLIT = 10;

function named(frame: Frame, flag: string, name: string): Field {
  return within(flag, () => fieldOf(frame.schema, matchName(name, frame.columns) ?? name));
}

function splitOf({ label: { rows, classes, field }, names }: LearningProblem): Recipe['split'] {
  // The only row of a class is always trained on.
  if (rows < FEWEST_ROWS_TO_SPLIT || classes?.size === rows) return undefined;
  return { weights: [0.8, 0.2], seed: 42, stratify: classes && names.cleaned(field.name) };
}

export async function draftRecipe(
  frame: Frame,
  options: DraftOptions,
  onProgress: (text: string) => void,
): Promise<RecipeDraft> {
  const field = named(frame, '--label', options.label);
  const [included, excluded] = (['include', 'exclude'] as const).map(
    (flag) => new Set(options[flag]?.map((name) => named(frame, `--${flag}`, name).name)),
  );
  const disputed = [field.name, ...included].find((name) => excluded.has(name));
  if (disputed !== undefined)
    throw new InputError(
      `--exclude names ${quote(disputed)}, which --label or --include asks for. Choose one.`,
    );

  onProgress('looking at the columns');
  const label = await summariseLabel(frame, field, options.task);
  const { frame: labelled } = applyRowRules(frame.drop([...excluded]), {
    dropna: [field.name],
    filter: label.filter && [{ column: field.name, ...label.filter }],
  });
  const stats = await collectStats(labelled, ({ type }) => (type === 'double' ? 0 : MOST_CATEGORIES));
  const sample = await drawSample(labelled, stats, label);
  const { features, leftOut, warnings } = chooseColumns(stats, sample, label, included);

  const names = new Names(frame.columns, [...features.map((feature) => feature.field.name), field.name]);
  const problem = { label, features, names };
  const [clean, split] = [cleanRulesFor(problem), splitOf(problem)];
  const candidates = candidatesFor(problem, sample[labelled.columns.indexOf(field.name)]);
  const cleanSample = applyRowRules(frameOver(labelled.schema, sample), clean).frame;
  const unsplit = `${counted(label.rows, 'row')} are too few to hold any out, so the metrics will flatter the model.`;
  return {
    ...problem,
    ...(await chooseLearner(problem, candidates, cleanSample, onProgress)),
    leftOut: new Map([...Array.from(excluded, (name) => [name, 'as asked'] as const), ...leftOut]),
    clean,
    split,
    evaluators: evaluatorsFor(problem),
    warnings: [...warnings, ...label.warnings, ...(split ? [] : [unsplit])],
  };
}
