/* How the events that scorers see stand to the training data. */
import { counted, shellWord } from '../../core/phrases.js';
import { h, type Child } from '../../report/browser/dom.js';
import { ABSENT, figure, percent } from '../../report/browser/format.js';
import { badge, bar, card, code, note, row, sparkBars, table, time } from '../../report/browser/parts.js';
import { plot, type Series } from '../../report/browser/plot.js';
import type { Baseline, ColumnDriftView, Drift, ModelDetail } from '../answers.js';

/** Twice the default threshold, so that a steady column's bar is short. */
const LEAST_FULL_PSI = 0.5;

const FINDINGS = new Map([
  ['distribution', 'shifted'],
  ['nulls', 'missing values'],
  ['unseen', 'unseen values'],
]);

function windowsCard({ windows }: Drift): HTMLElement {
  const series = (own: Drift['windows'], rest: Omit<Series, 'points'>): Series => ({
    ...rest,
    points: own.map(({ at, psi }) => [Date.parse(at), psi]),
    names: own.map(
      ({ version, events, drifted }) =>
        `v${version}, ${counted(events, 'event')}, ${counted(drifted, 'column')} drifted`,
    ),
  });
  const [drifted, steady] = [true, false].map((has) => windows.filter((each) => each.drifted > 0 === has));
  return card(
    'Drift over time',
    `The last ${counted(windows.length, 'window')} that scorers recorded.`,
    plot({ title: 'time', kind: 'time' }, { title: 'largest PSI', min: 0 }, [
      series(drifted, { mark: 'dots', paint: 'series-1', label: 'drifted' }),
      series(steady, { mark: 'dots', paint: 'series-0', label: 'steady' }),
      series(windows, { mark: 'line', paint: 'faint' }),
    ]),
  );
}

function latestCard({ latest }: Drift, baseline: readonly Baseline[]): HTMLElement {
  const trained = new Map(baseline.map((column) => [column.name, column.nullRate]));
  const full = Math.max(LEAST_FULL_PSI, ...latest.columns.map(({ psi = 0 }) => psi));
  const stability = ({ psi, drifted }: ColumnDriftView): Child =>
    h(
      'span',
      { class: 'measured' },
      bar(0, (psi ?? 0) / full, drifted.includes('distribution') ? 'series-1' : 'series-0'),
      h('span', {}, psi?.toFixed(3) ?? ABSENT),
    );
  const missing = ({ column, nullRate }: ColumnDriftView): Child => {
    const before = trained.get(column);
    return [before !== undefined && h('span', { class: 'note' }, `${percent(before)} → `), percent(nullRate)];
  };
  const findings = ({ drifted }: ColumnDriftView): Child =>
    drifted.length > 0
      ? drifted.map((kind) => [badge(FINDINGS.get(kind) ?? kind, 'warn'), ' '])
      : badge('steady', 'plain');
  const worstFirst = latest.columns.toSorted(
    (a, b) => b.drifted.length - a.drifted.length || (b.psi ?? 0) - (a.psi ?? 0),
  );
  const element = card(
    'The latest window',
    [
      `${counted(latest.events, 'event')} against version ${latest.version}'s training data, at `,
      time(latest.at),
      '.',
    ],
    table(worstFirst, [
      { title: 'Column', kind: 'name', cell: ({ column }) => column },
      { title: 'Finding', cell: findings },
      { title: 'PSI', kind: 'weight', cell: stability },
      { title: 'Missing', kind: 'number', cell: missing },
      {
        title: 'Unseen',
        kind: 'number',
        cell: ({ unseenRate }) => (unseenRate === undefined ? ABSENT : percent(unseenRate)),
      },
    ]),
  );
  element.classList.add('broad', 'long');
  return element;
}

export function drift({ name, drift: log, baseline }: ModelDetail): Child {
  if (log) return row(latestCard(log, baseline?.columns ?? []), windowsCard(log));
  if (!baseline) return note('No live version has a profile of its training data, so drift is not watched.');
  const element = card(
    'No scorer has recorded a window yet',
    [
      code(`millrace score ${shellWord(name)}`),
      ` compares its events with this profile of version ${baseline.version}'s training data.`,
    ],
    table(baseline.columns, [
      { title: 'Column', kind: 'name', cell: (column) => column.name },
      {
        title: 'Profile',
        cell: ({ bins, range }) =>
          bins.length > 0
            ? sparkBars(bins)
            : range
              ? `${percent(range.share)} from ${figure(range.from)} to ${figure(range.to)}`
              : ABSENT,
      },
      { title: 'Missing', kind: 'number', cell: ({ nullRate }) => percent(nullRate) },
    ]),
  );
  element.classList.add('long');
  return row(element);
}
