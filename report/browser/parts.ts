/* The pieces that every page is made of. */
import type { Basis, Bin, Figure, Status } from '../facts.js';
import { h, sized, type Child } from './dom.js';
import { ABSENT, figure, moment, whole } from './format.js';

export type Tone = 'good' | 'bad' | 'warn' | 'busy' | 'plain';

const TONES: Record<Status, Tone> = {
  running: 'busy',
  succeeded: 'good',
  refused: 'warn',
  unchanged: 'plain',
  failed: 'bad',
  cancelled: 'plain',
  interrupted: 'bad',
};

export const badge = (text: string, tone: Tone): HTMLElement => h('span', { class: `badge ${tone}` }, text);

export const statusBadge = (status: Status): HTMLElement => badge(status, TONES[status]);

export const note = (...text: Child[]): HTMLElement => h('p', { class: 'note' }, text);

export const code = (text: string): HTMLElement => h('code', {}, text);

export const time = (at: string): HTMLElement => h('time', { datetime: at, title: at }, moment(at));

export function notice(tone: Tone, title: string, ...lines: Child[]): HTMLElement {
  const paragraphs = lines.map((line) => (line ? h('p', {}, line) : undefined));
  return h('div', { class: `notice ${tone}` }, h('strong', {}, title), paragraphs);
}

export function card(title: string, caption: Child, ...content: Child[]): HTMLElement {
  const heading = h('header', {}, h('h3', {}, title), caption ? note(caption) : undefined);
  return h('section', { class: 'card', 'aria-label': title }, heading, content);
}

/** Cards side by side, as many as fit. */
export function row(...cards: Child[]): Child {
  const element = h('div', { class: 'cards' }, cards);
  return element.childElementCount > 0 && element;
}

/** A titled part of a page, or nothing if it would be empty. */
export function chapter(title: string, ...content: Child[]): Child {
  const element = h('section', { class: 'chapter' }, h('h2', {}, title), content);
  return element.childElementCount > 1 && element;
}

export interface TableColumn<Row> {
  readonly title: Child;
  readonly cell: (row: Row) => Child;
  /** `number` aligns right, `fill` takes the spare width, and `minor` is hidden on a narrow screen. */
  readonly kind?: string;
}

export function table<Row>(
  rows: readonly Row[],
  columns: readonly (TableColumn<Row> | false)[],
): HTMLElement {
  const shown = columns.filter((column) => column !== false);
  const headings = shown.map(({ title, kind }) => h('th', { class: kind, scope: 'col' }, title));
  const lines = rows.map((each) =>
    h(
      'tr',
      {},
      shown.map(({ cell, kind }) => h('td', { class: kind }, cell(each))),
    ),
  );
  return scrolling(h('table', {}, h('thead', {}, h('tr', {}, headings)), h('tbody', {}, lines)));
}

export const scrolling = (content: Child): HTMLElement => h('div', { class: 'scrolling' }, content);

/** A bar from one share of its track to another. `paint` is a tone, or a series such as `series-2`. */
export function bar(from: number, to: number, paint = 'series-0'): HTMLElement {
  const fill = sized(h('span', { class: paint }), { from: Math.min(from, to), size: Math.abs(to - from) });
  return h('span', { class: 'bar' }, from !== to && fill);
}

export function sparkBars(bins: readonly Bin[]): HTMLElement {
  const most = Math.max(...bins.map(({ count }) => count));
  const bars = bins.map(({ label, count }) =>
    sized(h('span', { title: `${label}: ${whole(count)}` }), { size: count / most }),
  );
  return h('span', { class: 'spark' }, bars);
}

export function legend(entries: readonly { label: Child; paint: string }[]): HTMLElement {
  const items = entries.map(({ label, paint }) =>
    h('li', {}, h('i', { class: paint }), h('span', {}, label)),
  );
  return h('ul', { class: 'legend' }, items);
}

/** How a metric has moved, in words as well as in colour. */
export function change(from: Figure | undefined, to: Figure | undefined, isLargerBetter?: boolean): Child {
  if (typeof from !== 'number' || typeof to !== 'number') return ABSENT;
  if (from === to) return h('span', { class: 'change plain' }, 'same');
  const amount = `${to > from ? '+' : ''}${figure(to - from, 3)}`;
  if (isLargerBetter === undefined) return amount;
  const isBetter = to > from === isLargerBetter;
  return h(
    'span',
    { class: `change ${isBetter ? 'good' : 'bad'}` },
    `${amount} ${isBetter ? 'better' : 'worse'}`,
  );
}

export const isSampled = ({ rows, of }: Basis): boolean => rows < of;

export function basisText(basis: Basis): string {
  const { side, rows, of, partitions, ofPartitions } = basis;
  if (!isSampled(basis)) return `all ${whole(of)} ${side} rows`;
  const spread = partitions < ofPartitions ? `, from ${partitions} of ${whole(ofPartitions)} partitions` : '';
  return `a sample of ${whole(rows)} of the ${whole(of)} ${side} rows${spread}`;
}
