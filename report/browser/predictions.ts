/* Predictions against labels: for a classifier, a regressor or clusters. */
import { counted } from '../../core/phrases.js';
import type { Basis, Classification, Curves, LearnerFacts, PlotPoint, Regression } from '../facts.js';
import { h, sized, type Child } from './dom.js';
import { figure, percent, whole } from './format.js';
import { bar, basisText, card, isSampled, note, row, scrolling, table } from './parts.js';
import { plot, type Series } from './plot.js';

/** Past this many classes, the matrix takes a row of the page to itself. */
const SMALL_MATRIX = 4;
const RESIDUAL_BINS = 40;

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const guide = (...points: PlotPoint[]): Series => ({ mark: 'guide', points });

function extent(values: readonly number[]): [number, number] {
  return [Math.min(...values), Math.max(...values)];
}

function confusionCard({ labels, pooled, confusion }: Classification, basis: Basis): HTMLElement {
  const names = pooled > 0 ? [...labels, `${pooled} others`] : labels;
  const heading = (name: string, scope: string): Child =>
    h('th', { scope, title: name }, h('span', {}, name));
  const lines = confusion.map((counts, actual) => {
    const support = total(counts);
    const cells = counts.map((count, predicted) => {
      const share = count && count / support;
      const title = `${whole(count)} of ${whole(support)} ${isSampled(basis) ? 'sampled ' : ''}rows of ${names[actual]} were taken for ${names[predicted]}`;
      const text = count > 0 && isSampled(basis) ? percent(share) : whole(count);
      // Where the pooled classes meet, right and wrong answers are mixed.
      const tone = actual !== predicted ? 'miss' : actual < labels.length ? 'hit' : 'faint';
      const kind = `${tone} ${count === 0 ? 'none' : share > 0.75 ? 'strong' : ''}`;
      return sized(h('td', { class: kind, title }, text), { share });
    });
    return h('tr', {}, heading(names[actual], 'row'), cells);
  });
  const top = h(
    'tr',
    {},
    h('td'),
    names.map((name) => heading(name, 'col')),
  );
  return card(
    'Confusion matrix',
    `True classes down, predicted across.${isSampled(basis) ? ' Shares of each true class, in the sample.' : ''}`,
    scrolling(
      sized(
        h(
          'table',
          { class: names.length > SMALL_MATRIX ? 'matrix large' : 'matrix' },
          h('thead', {}, top),
          h('tbody', {}, lines),
        ),
        {
          classes: names.length,
        },
      ),
    ),
  );
}

export function curveCards(curves: readonly Curves[], caption: string): Child[] {
  const unit = (title: string): { title: string; min: number; max: number } => ({ title, min: 0, max: 1 });
  const lines = (curve: 'roc' | 'pr', area: 'areaUnderROC' | 'areaUnderPR'): Series[] =>
    curves.map((each, i) => ({
      mark: 'line',
      points: each[curve],
      label: `${curves.length > 1 ? `${each.label}: ` : ''}area ${each[area].toFixed(3)}`,
      paint: `series-${i}`,
    }));
  if (curves.length === 0) return [];
  const roc = [...lines('roc', 'areaUnderROC'), guide([0, 0], [1, 1])];
  return [
    card('ROC curve', caption, plot(unit('false positive rate'), unit('true positive rate'), roc)),
    card(
      'Precision and recall',
      caption,
      plot(unit('recall'), unit('precision'), lines('pr', 'areaUnderPR')),
    ),
  ];
}

function classifierCards(quality: Classification, basis: Basis): Child {
  const { curves, confusion, rankedBy = '' } = quality;
  const some = curves.length < confusion.length ? 'The commonest classes, each' : 'Each class';
  const whose = curves.length === 1 ? `For class ${curves[0].label}` : `${some} against the rest`;
  const caption = `${whose}, by ${rankedBy}.`;
  const [matrix, plots] = [confusionCard(quality, basis), curveCards(curves, caption)];
  return confusion.length > SMALL_MATRIX ? [row(matrix), row(plots)] : row(matrix, plots);
}

/** The outline of a histogram, in shares of the rows. */
function outline(values: readonly number[]): PlotPoint[] {
  const [least, most] = extent(values);
  const bins = Math.min(RESIDUAL_BINS, Math.ceil(Math.sqrt(values.length)));
  const width = (most - least) / bins;
  const counts = new Array<number>(bins).fill(0);
  for (const value of values) counts[Math.min(bins - 1, Math.floor((value - least) / width) || 0)]++;
  const tops = counts.map((count, bin): PlotPoint => [least + bin * width, (100 * count) / values.length]);
  return [[least, 0], ...tops, [most, 0]];
}

function regressorCards({ points, label }: Regression): Child {
  const residuals = points.map(([predicted, actual]): PlotPoint => [predicted, actual - predicted]);
  const errors = residuals.map(([, residual]) => residual);
  const [least, most] = extent(points.map(([predicted]) => predicted));
  const [predicted, actual, residual] = ['predicted', 'actual', 'actual − predicted'].map((title) => ({
    title,
    isTight: true,
  }));
  return row(
    card(
      'Actual against predicted',
      `Of ${label}.`,
      plot(predicted, actual, [guide([least, least], [most, most]), { mark: 'cloud', points }]),
    ),
    card(
      'Residuals',
      'A good model leaves no pattern.',
      plot(predicted, residual, [guide([least, 0], [most, 0]), { mark: 'cloud', points: residuals }]),
    ),
    card(
      'Spread of the residuals',
      `Their mean is ${figure(total(errors) / errors.length, 3)}.`,
      plot(residual, { title: '% of rows', min: 0 }, [{ mark: 'steps', points: outline(errors) }]),
    ),
  );
}

function clusterCard(sizes: readonly number[]): Child {
  const most = Math.max(...sizes);
  return card(
    'Clusters',
    `Of ${counted(total(sizes), 'training row')}.`,
    table(Array.from(sizes.entries()), [
      { title: 'Cluster', cell: ([cluster]) => String(cluster) },
      { title: '', kind: 'fill', cell: ([, size]) => bar(0, size / most) },
      { title: 'Rows', kind: 'number', cell: ([, size]) => whole(size) },
    ]),
  );
}

export function predictions({ quality, basis, clusters }: LearnerFacts): Child {
  if (clusters) return row(clusterCard(clusters));
  if (!quality || !basis) return undefined;
  return [
    note(`Drawn from ${basisText(basis)}.`),
    quality.kind === 'classification' ? classifierCards(quality, basis) : regressorCards(quality),
  ];
}
