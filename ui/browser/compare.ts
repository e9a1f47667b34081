/* Two runs, side by side. */
import { h, type Child } from '../../report/browser/dom.js';
import { ABSENT, duration, figure, spelled, whole } from '../../report/browser/format.js';
import { weightsCard } from '../../report/browser/model.js';
import { card, change, code, note, row, statusBadge, table, time } from '../../report/browser/parts.js';
import { curveCards } from '../../report/browser/predictions.js';
import type { Curves, RunFacts } from '../../report/facts.js';
import { ask, linkTo } from './api.js';
import { BUSY_MS, heading, link, type View } from './view.js';

type Pair = readonly [RunFacts, RunFacts];
type Line = readonly [name: Child, read: (facts: RunFacts) => Child];

const SIDES = ['A', 'B'];
const READS = ' reads';

const titleOf = ({ name, outcome }: RunFacts): string => (outcome ? `${name}@${outcome.version}` : name);
const sideTitle = (side: number): Child => [h('i', { class: `series-${side}` }), SIDES[side]];
const union = (lists: readonly (readonly string[])[]): string[] => [...new Set(lists.flat())];

function sideBySide(
  pair: Pair,
  lines: readonly Line[],
  kind: string,
  last?: (line: number) => Child,
): HTMLElement {
  return table(lines, [
    { title: '', kind: 'name', cell: ([name]) => name },
    ...pair.map((facts, side) => ({ title: sideTitle(side), kind, cell: ([, read]: Line) => read(facts) })),
    last !== undefined && { title: 'B against A', kind: 'number', cell: (line) => last(lines.indexOf(line)) },
  ]);
}

function runCard(facts: RunFacts, side: number): HTMLElement {
  const { runId, status, startedAt } = facts;
  const title = h(
    'h2',
    {},
    sideTitle(side),
    ': ',
    link(linkTo('run', { id: runId }), titleOf(facts)),
    ' ',
    statusBadge(status),
  );
  return h('div', { class: 'card' }, title, h('p', { class: 'words' }, code(runId), time(startedAt)));
}

function metricsCard(pair: Pair): HTMLElement {
  const all = pair.map(({ outcome }) => outcome?.metrics ?? []);
  const names = union(all.map((metrics) => metrics.map(({ name }) => name)));
  const lines = names.map((metric): Line => [
    metric,
    (facts) => figure(all[pair.indexOf(facts)].find(({ name }) => name === metric)?.value),
  ]);
  const moved = (line: number): Child => {
    const [a, b] = all.map((metrics) => metrics.find(({ name }) => name === names[line]));
    return change(a?.value, b?.value, a?.isLargerBetter ?? b?.isLargerBetter);
  };
  const [a, b] = pair.map(({ outcome }) => outcome?.evaluatedRows);
  const rows =
    a === b ? 'Both were measured on the same rows.' : 'They may have been measured on different rows.';
  if (names.length === 0) return card('Metrics', 'Neither run has any.');
  return card('Metrics', a && b && rows, sideBySide(pair, lines, 'number', moved));
}

function workCard(pair: Pair): HTMLElement {
  const count = (rows?: number): string => (rows === undefined ? ABSENT : whole(rows));
  // The longer list gives the order, so that a step that only one run took is in its place.
  const lists = pair.map((facts) => facts.steps.map(({ name }) => name));
  const steps = union(lists.sort((a, b) => b.length - a.length));
  const lines: Line[] = [
    ['Rows read', ({ rows }) => count(rows?.read)],
    ['Rows dropped', ({ rows }) => count(rows?.dropped.reduce((sum, [, own]) => sum + own, 0))],
    ['Training rows', ({ rows }) => count(rows?.train)],
    ['Test rows', ({ rows }) => count(rows?.test)],
    ['Took', ({ seconds }) => duration(seconds)],
    ...steps.map((step): Line => [
      h('span', { class: 'note inset' }, step),
      (facts) => duration(facts.steps.find(({ name }) => name === step)?.seconds),
    ]),
  ];
  return card('Rows and time', undefined, sideBySide(pair, lines, 'number'));
}

/** Every setting by its path. A stage goes by its type, so that adding one does not make all after it differ. */
function settingsOf({ recipe = {}, stages = [] }: RunFacts): Map<string, string> {
  const settings = new Map<string, string>();
  const visit = (path: string, value: unknown): void => {
    if (Array.isArray(value)) settings.set(path, `[${value.map(spelled).join(', ')}]`);
    else if (typeof value !== 'object' || value === null) settings.set(path, spelled(value) || '""');
    else for (const [key, inner] of Object.entries(value)) visit(path ? `${path}.${key}` : key, inner);
  };
  const { stages: written, evaluate, $schema, ...rest } = recipe;
  visit('', rest);
  settings.set('stages', stages.map(({ type }) => type).join(' → '));
  stages.forEach(({ type, reads, params }, i) => {
    const earlier = stages.slice(0, i).filter((stage) => stage.type === type).length;
    const name = earlier > 0 ? `${type}[${earlier}]` : type;
    settings.set(name + READS, reads.join(', '));
    for (const param of params)
      settings.set(`${name}.${param.name}`, param.value + (param.tuned ? ' (tuned)' : ''));
  });
  return settings;
}

function recipeCard(pair: Pair): HTMLElement {
  const settings = pair.map(settingsOf);
  const differing = union(settings.map((each) => [...each.keys()])).filter(
    (path) =>
      settings[0].get(path) !== settings[1].get(path) &&
      (!path.endsWith(READS) || settings.every((each) => each.has(path))),
  );
  const lines = differing.map((path): Line => [
    path,
    (facts) => settings[pair.indexOf(facts)].get(path) ?? ABSENT,
  ]);
  const [a, b] = pair.map(({ outcome }) => outcome?.fingerprint);
  return card(
    'What differs in the recipes',
    a !== undefined && a === b && 'The two models have the same fingerprint.',
    lines.length > 0 ? sideBySide(pair, lines, 'setting') : note('Nothing.'),
  );
}

/** Only where each run has one curve, for the same class. */
function curves(pair: Pair): Child {
  const [a, b] = pair.map(({ learner }): readonly Curves[] =>
    learner?.quality?.kind === 'classification' ? learner.quality.curves : [],
  );
  if (a.length !== 1 || b.length !== 1 || a[0].label !== b[0].label) return undefined;
  const isSampled = pair.some(({ learner }) => learner?.basis && learner.basis.rows < learner.basis.of);
  const both = [a[0], b[0]].map((curve, side) => ({ ...curve, label: SIDES[side] }));
  return row(curveCards(both, `For class ${a[0].label}${isSampled ? ', on a sample of the rows' : ''}.`));
}

/** A table with a column for each class needs the page's width. */
function features(pair: Pair): Child {
  const both = pair.map(({ learner }) => learner?.weights);
  const cards = both.map((weights, side) => weights && weightsCard(weights, `Features of ${SIDES[side]}`));
  return both.some((weights) => weights?.classes.length) ? cards.map((each) => row(each)) : row(cards);
}

export const compareView: View = (query) => async () => {
  const [a, b] = await Promise.all(['a', 'b'].map((side) => ask('run', { id: query.get(side) ?? '' })));
  const pair: Pair = [a.facts, b.facts];
  const swap = h(
    'a',
    { class: 'button', href: linkTo('compare', { a: b.facts.runId, b: a.facts.runId }) },
    'Swap A and B',
  );
  return {
    title: pair.map(titleOf).join(' and '),
    data: pair,
    refreshMs: pair.some(({ status }) => status === 'running') ? BUSY_MS : undefined,
    draw: () => [
      heading('Compare runs', undefined, swap),
      row(pair.map(runCard)),
      row(metricsCard(pair)),
      row(recipeCard(pair)),
      curves(pair),
      features(pair),
      row(workCard(pair)),
    ],
  };
};
