/* The model: its stages, the features that it leans on, and how its loss fell. */
import type { LossFacts, StageFacts, Weights } from '../facts.js';
import { h, sized, type Child } from './dom.js';
import { figure, percent, whole } from './format.js';
import { bar, basisText, card, code, table } from './parts.js';
import { plot } from './plot.js';

const FEW_CLASSES = 4;
const MOST_NAMES = 12;
const LONGEST_PARAM = 200;

function names(columns: readonly string[]): Child {
  const rest = columns.length - MOST_NAMES;
  return [columns.slice(0, MOST_NAMES).map(code), rest > 0 && h('span', {}, `and ${whole(rest)} more`)];
}

export function pipelineCard(stages: readonly StageFacts[]): HTMLElement {
  const items = stages.map(({ type, reads, writes, params }) => {
    const settings = params.map(({ name, value, tuned }) =>
      h(
        'span',
        { class: tuned ? 'tuned' : undefined, title: value },
        `${name} `,
        h('b', {}, value.length > LONGEST_PARAM ? `${value.slice(0, LONGEST_PARAM)}…` : value),
        tuned && ' (tuned)',
      ),
    );
    const flow = [
      names(reads),
      writes.length > 0 && h('span', { 'aria-label': 'gives' }, '→'),
      names(writes),
    ];
    return h(
      'li',
      {},
      h('div', { class: 'words' }, h('strong', {}, type), settings),
      h('div', { class: 'flow' }, flow),
    );
  });
  return card('Pipeline', undefined, h('ol', { class: 'stages' }, items));
}

const KINDS: Record<Weights['kind'], { heading: string; column: string; meaning: string }> = {
  importances: {
    heading: 'Feature importances',
    column: 'Share',
    meaning: 'Shares of the impurity that the splits removed.',
  },
  coefficients: {
    heading: 'Coefficients',
    column: 'Coefficient',
    meaning: 'Per unit of each feature, so their sizes depend on its scale.',
  },
  means: { heading: 'Class means', column: 'Mean', meaning: 'The features that differ most come first.' },
  centres: {
    heading: 'Cluster centres',
    column: 'Centre',
    meaning: 'The features that differ most come first.',
  },
};

function featureName({ name, terms }: Weights['largest'][number]): Child {
  return terms ? [terms.join(', '), ' ', h('span', { class: 'note' }, name)] : name;
}

export function weightsCard(
  { kind, classes, favoured, otherClasses, largest, features }: Weights,
  title?: string,
): HTMLElement {
  const all = largest.flatMap(({ values }) => values);
  const [least, most] = [Math.min(0, ...all), Math.max(0, ...all)];
  const place = (value: number): number => (value - least) / (most - least);
  const { heading, column, meaning } = KINDS[kind];
  const text = (value: number): string => (kind === 'importances' ? percent(value) : figure(value, 3));
  const columns = (classes.length > 0 ? classes : [column]).map((name, i) => ({
    title: name,
    kind: 'weight',
    cell: ({ values }: Weights['largest'][number]) =>
      h(
        'span',
        { class: 'measured' },
        bar(place(0), place(values[i]), values[i] < 0 ? 'series-1' : 'series-0'),
        h('span', {}, text(values[i])),
      ),
  }));
  const sign = favoured !== undefined && ` A positive one favours class ${favoured}.`;
  const some = largest.length < features && ` The ${largest.length} largest of ${whole(features)}.`;
  const element = card(
    title ?? heading,
    largest.length > 0
      ? [
          meaning,
          sign,
          some,
          otherClasses > 0 &&
            ` Not shown: ${whole(otherClasses)} more of the ${kind === 'centres' ? 'clusters' : 'classes'}.`,
        ]
      : 'No feature makes a difference to the model.',
    largest.length > 0 && table(largest, [{ title: 'Feature', kind: 'name', cell: featureName }, ...columns]),
  );
  element.classList.toggle('broad', classes.length > 1);
  element.classList.toggle('whole', classes.length > FEW_CLASSES);
  element.classList.toggle('by-class', classes.length > 1);
  return sized(element, { digits: Math.max(...all.map((value) => text(value).length)) });
}

export function lossCard({ name, basis, points }: LossFacts): HTMLElement {
  const [first, last] = [points[0], points[points.length - 1]];
  const rows = basis ? `On ${basisText(basis)}` : 'On the training rows, with any penalty';
  return card(
    'Loss by iteration',
    `${rows}: from ${figure(first[1])} to ${figure(last[1])}.`,
    plot(
      { title: basis ? 'trees' : 'iteration', kind: 'whole', min: first[0], max: last[0] },
      { title: name },
      [{ mark: points.length > 1 ? 'line' : 'dots', points }],
    ),
  );
}
