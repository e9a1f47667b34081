/* A model over time: its versions, their metrics, and which was live when. */
import { h, type Child } from '../../report/browser/dom.js';
import { ABSENT, duration, figure, moment, whole } from '../../report/browser/format.js';
import { badge, bar, card, table, time, type Tone } from '../../report/browser/parts.js';
import { drawPlots, plot, type Series } from '../../report/browser/plot.js';
import type { PlotPoint } from '../../report/facts.js';
import type { ModelDetail, MoveLine, VersionLine } from '../answers.js';
import { linkTo } from './api.js';
import { choice, link } from './view.js';

const MOST_METRICS = 4;

const TONES: Record<VersionLine['status'], Tone> = {
  live: 'good',
  retired: 'plain',
  refused: 'warn',
  held: 'busy',
  stored: 'plain',
  damaged: 'bad',
};

const CAUSES: Record<MoveLine['action'], string> = {
  train: 'by its run',
  promote: 'promoted',
  rollback: 'by rollback',
  pin: 'pinned',
  unpin: 'unpinned',
};

const metricNames = (versions: readonly VersionLine[]): string[] => [
  ...new Set(versions.flatMap(({ metrics = {} }) => Object.keys(metrics))),
];

function metricPlot({ versions, moves }: ModelDetail, metric: string): HTMLElement {
  const measured = versions.flatMap(({ version, status, createdAt, metrics }) => {
    const value = metrics?.[metric];
    return createdAt && typeof value === 'number'
      ? { version, status, at: Date.parse(createdAt), value }
      : [];
  });
  const dots = (label: string, paint: string, ...statuses: VersionLine['status'][]): Series => {
    const own = measured.filter(({ status }) => statuses.includes(status));
    const points = own.map(({ at, value }): PlotPoint => [at, value]);
    return { mark: 'dots', label, paint, points, names: own.map(({ version }) => `Version ${version}`) };
  };
  const values = new Map(measured.map(({ version, value }) => [version, value]));
  // NaN leaves a gap while a version that is pruned, or has no such metric, was live.
  const served = moves.flatMap(({ at, version }, i): PlotPoint[] => {
    const value = values.get(version) ?? NaN;
    const until = moves.at(i + 1)?.at;
    const end = until ? Date.parse(until) : Math.max(Date.parse(at), measured.at(0)?.at ?? 0);
    return [Date.parse(at), end].map((x) => [x, value]);
  });
  return plot({ title: 'time', kind: 'time' }, { title: metric }, [
    dots('went live', 'series-0', 'live', 'retired'),
    dots('refused', 'series-1', 'refused'),
    dots('held or stored', 'series-2', 'held', 'stored'),
    { mark: 'line', label: 'the live version', paint: 'faint', points: served },
  ]);
}

/** `chosen` outlives the card, so that a refresh keeps the metric. */
export function metricCard(model: ModelDetail, chosen: { metric?: string }): Child {
  const names = metricNames(model.versions);
  if (names.length === 0) return undefined;
  const metric = names.find((name) => name === chosen.metric) ?? names[0];
  let shown = metricPlot(model, metric);
  const options = names.map((name) => [name, name] as const);
  const select = choice('Metric', options, metric, (name) => {
    const next = metricPlot(model, (chosen.metric = name));
    shown.replaceWith(next);
    shown = next;
    drawPlots();
  });
  const element = card('Metric over time', 'Each version, as its own run measured it.', shown);
  if (names.length > 1) element.querySelector('header')?.append(select);
  element.classList.add('broad');
  return element;
}

export function liveCard({ moves }: ModelDetail): HTMLElement {
  if (moves.length === 0) return card('What was live when', 'No version has been live.');
  const [first, now] = [Date.parse(moves[0].at), Date.now()];
  const spells = moves.map((move, i) => {
    const until = moves.at(i + 1)?.at;
    return { ...move, from: Date.parse(move.at), to: until ? Date.parse(until) : now, isCurrent: !until };
  });
  const place = (at: number): number => (at - first) / (now - first);
  const element = card(
    'What was live when',
    `From ${moment(first)} until now.`,
    table(spells.toReversed(), [
      { title: 'Version', cell: ({ version }) => h('b', {}, `v${version}`) },
      {
        title: 'Since',
        kind: 'fill quiet',
        cell: ({ at, action, reason, from, to, isCurrent }) => [
          time(at),
          `, ${CAUSES[action]}${reason === undefined ? '' : `: ${reason}`}`,
          bar(place(from), place(to), isCurrent ? 'series-0' : 'faint'),
        ],
      },
      { title: 'For', kind: 'number', cell: ({ from, to }) => duration(Math.max(0, to - from) / 1000) },
    ]),
  );
  element.classList.add('history');
  return element;
}

export function versionsCard({ versions }: ModelDetail): HTMLElement {
  const metrics = metricNames(versions)
    .slice(0, MOST_METRICS)
    .map((name, i) => ({
      title: name,
      kind: i > 0 ? 'number minor' : 'number',
      cell: (version: VersionLine) => figure(version.metrics?.[name]),
    }));
  const element = card(
    'Versions',
    undefined,
    table(versions, [
      {
        title: 'Version',
        cell: ({ version, runId }) =>
          runId ? link(linkTo('run', { id: runId }), `v${version}`) : `v${version}`,
      },
      {
        title: 'Status',
        kind: 'standing',
        cell: ({ status, reason }) => [
          badge(status, TONES[status]),
          reason && h('span', { class: 'note minor' }, ` ${reason}`),
        ],
      },
      ...metrics,
      {
        title: 'Training rows',
        kind: 'number minor',
        cell: ({ rows }) => (rows === undefined ? ABSENT : whole(rows)),
      },
      {
        title: 'Made',
        kind: 'number quiet minor',
        cell: ({ createdAt }) => (createdAt ? time(createdAt) : ABSENT),
      },
    ]),
  );
  element.classList.add('long');
  return element;
}
