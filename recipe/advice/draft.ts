/* From a frame to all that a recipe will say: the label, then the columns, then the learner. */
import { InputError, quote, within } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { fieldOf, type Field } from '../../ml/columns/schema.js';
import type { Frame } from '../../ml/frame/frame.js';
import { matchName } from '../../ml/spelling/names.js';
import type { CleanRules } from '../clean-rules.js';
import { sieveOf } from '../cleaning.js';
import type { Recipe } from '../recipe.js';
import { chooseColumns } from './choose-columns.js';
import { audition, type Winner } from './choose-learner.js';
import { takeCensus } from './column-stats.js';
import { studyLabel, type Task } from './label.js';
import { candidatesFor, evaluatorsFor } from './learners.js';
import { Names } from './names.js';
import { cleaningOf, type Problem, type Step } from './preparation.js';
import { MOST_CATEGORIES } from './roles.js';
import { drawSample, frameOver } from './sample.js';

export interface Wishes {
  label: string;
  task?: Task;
  include?: string[];
  exclude?: string[];
}

export interface Draft extends Problem, Winner {
  readonly leftOut: ReadonlyMap<string, string>;
  readonly clean: CleanRules;
  readonly split: Recipe['split'];
  readonly evaluators: readonly Step[];
  readonly warnings: string[];
}

const FEWEST_ROWS_TO_SPLIT = 10;

function named(frame: Frame, flag: string, name: string): Field {
  return within(flag, () => fieldOf(frame.schema, matchName(name, frame.columns) ?? name));
}

function splitOf({ label: { rows, classes, field }, names }: Problem): Recipe['split'] {
  // The only row of a class is always trained on.
  if (rows < FEWEST_ROWS_TO_SPLIT || classes?.size === rows) return undefined;
  return { weights: [0.8, 0.2], seed: 42, stratify: classes && names.cleaned(field.name) };
}

export async function draftRecipe(
  frame: Frame,
  wishes: Wishes,
  onProgress: (text: string) => void,
): Promise<Draft> {
  const field = named(frame, '--label', wishes.label);
  const [included, excluded] = (['include', 'exclude'] as const).map(
    (flag) => new Set(wishes[flag]?.map((name) => named(frame, `--${flag}`, name).name)),
  );
  const disputed = [field.name, ...included].find((name) => excluded.has(name));
  if (disputed !== undefined)
    throw new InputError(
      `--exclude names ${quote(disputed)}, which --label or --include asks for. Choose one.`,
    );

  onProgress('looking at the columns');
  const label = await studyLabel(frame, field, wishes.task);
  const { frame: labelled } = sieveOf(frame.drop([...excluded]), {
    dropna: [field.name],
    filter: label.filter && [{ column: field.name, ...label.filter }],
  });
  const census = await takeCensus(labelled, ({ type }) => (type === 'double' ? 0 : MOST_CATEGORIES));
  const sample = await drawSample(labelled, census, label);
  const { features, leftOut, warnings } = chooseColumns(census, sample, label, included);

  const names = new Names(frame.columns, [...features.map((feature) => feature.field.name), field.name]);
  const problem = { label, features, names };
  const [clean, split] = [cleaningOf(problem), splitOf(problem)];
  const candidates = candidatesFor(problem, sample[labelled.columns.indexOf(field.name)]);
  const cleanSample = sieveOf(frameOver(labelled.schema, sample), clean).frame;
  const unsplit = `${counted(label.rows, 'row')} are too few to hold any out, so the metrics will flatter the model.`;
  return {
    ...problem,
    ...(await audition(problem, candidates, cleanSample, onProgress)),
    leftOut: new Map([...Array.from(excluded, (name) => [name, 'as asked'] as const), ...leftOut]),
    clean,
    split,
    evaluators: evaluatorsFor(problem),
    warnings: [...warnings, ...label.warnings, ...(split ? [] : [unsplit])],
  };
}
