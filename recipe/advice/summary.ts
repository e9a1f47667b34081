/* What was chosen, in words. */
import { quote } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { grouped, leftOutLines } from './column-lines.js';
import type { RecipeDraft } from './draft.js';
import type { Role } from './roles.js';

const HEADINGS: Record<Role, string> = {
  number: 'Numbers',
  time: 'Times, as numbers',
  category: 'Categories',
  code: 'Categories, hashed',
  text: 'Free text, hashed',
  terms: 'Lists, hashed',
  vector: 'Vectors',
};

export function goalOf({ label: { field, classes, rows, unlabelled } }: RecipeDraft): string {
  const kind = classes ? `one of ${classes.size} classes` : 'a quantity';
  const dropped = unlabelled > 0 ? `, leaving out ${counted(unlabelled, 'row')} with no label` : '';
  return `Predicts ${quote(field.name)}, ${kind}, from ${counted(rows, 'row')}${dropped}.`;
}

export function whyChosen({ rivals }: RecipeDraft): string {
  if (rivals.length === 0) return 'a linear model suits text, few rows, and very many columns or classes';
  return `preferred to ${new Intl.ListFormat('en').format(rivals)} in a trial on a sample`;
}

export function draftSummary(draft: RecipeDraft): string {
  const { label, features, leftOut, learner, evaluators } = draft;
  const isArguable = label.classes && label.classes.size > 2 && label.field.type !== 'string';
  const lines = [
    ...grouped(features.map(({ field, role }) => [field.name, HEADINGS[role]])),
    ...leftOutLines(leftOut),
    `Learner: ${learner.type} (${whyChosen(draft)})`,
    `Metrics: ${evaluators.map(({ entry }) => entry.metricName).join(', ')}`,
  ];
  const hint = isArguable ? ' If it is a quantity, add --task regression.' : '';
  return [goalOf(draft) + hint, ...lines.map((line) => `  ${line}`)].join('\n');
}
