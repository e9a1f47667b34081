/* What was chosen, in words. */
import type { Destination } from '../../cli/init/destination.js';
import { escapeControls, quote, quoteAll } from '../../core/errors.js';
import { counted, shellWord } from '../../core/phrases.js';
import type { Draft } from './draft.js';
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

/** One line for each heading, with its columns. */
function grouped(columns: readonly (readonly [name: string, heading: string])[]): string[] {
  const groups = new Map<string, string[]>();
  for (const [name, heading] of columns) if (!groups.get(heading)?.push(name)) groups.set(heading, [name]);
  return Array.from(groups, ([heading, names]) => `${heading}: ${quoteAll(names)}`);
}

export function leftOutLines(leftOut: Draft['leftOut']): string[] {
  return grouped(Array.from(leftOut, ([name, reason]) => [name, `Left out (${reason})`]));
}

export function goalOf({ label: { field, classes, rows, unlabelled } }: Draft): string {
  const kind = classes ? `one of ${classes.size} classes` : 'a quantity';
  const dropped = unlabelled > 0 ? `, leaving out ${counted(unlabelled, 'row')} with no label` : '';
  return `Predicts ${quote(field.name)}, ${kind}, from ${counted(rows, 'row')}${dropped}.`;
}

export function whyChosen({ rivals }: Draft): string {
  if (rivals.length === 0) return 'a linear model suits text, few rows, and very many columns or classes';
  return `preferred to ${new Intl.ListFormat('en').format(rivals)} in a trial on a sample`;
}

export function summaryOf(draft: Draft): string {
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

function pathWord(path: string): string {
  return shellWord(escapeControls(path.startsWith('-') ? `./${path}` : path));
}

export function nextStep({ name, path, sourcePath }: Destination): string {
  const recipe = pathWord(path ?? `${name}.yaml`);
  const lead = path === undefined ? `Save it as ${recipe} in this folder. Then` : `Wrote ${recipe}. Next`;
  return `${lead}:\n  millrace train ${recipe}${sourcePath === undefined ? ' --data FILE' : ''}`;
}
