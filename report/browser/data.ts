/* The data: what became of the rows, and what the columns hold. */
import { counted } from '../../core/phrases.js';
import type { ColumnFacts, DataFacts, FeatureFacts, Figure, RowFacts } from '../facts.js';
import { h, sized, type Child } from './dom.js';
import { ABSENT, figure, percent, whole } from './format.js';
import { basisText, card, code, isSampled, sparkBars, table } from './parts.js';

export function rowsCard({ source, read, dropped, train, test }: RowFacts): HTMLElement {
  const kept = [
    { label: 'Training', rows: train ?? 0, paint: 'series-0' },
    { label: 'Test', rows: test ?? 0, paint: 'series-2' },
  ];
  const lost = dropped.map(([rule, rows]) => ({
    label: ['Dropped by ', code(rule)],
    rows,
    paint: 'series-1',
  }));
  const rest = read - [...kept, ...lost].reduce((sum, { rows }) => sum + rows, 0);
  const parts = [...kept, { label: 'Not yet split', rows: rest, paint: 'faint' }, ...lost].filter(
    ({ rows }) => rows > 0,
  );
  const shares = parts.map(({ rows, paint }) => sized(h('span', { class: paint }), { size: rows / read }));
  return card(
    'Rows',
    [
      `${counted(read, 'row')} read`,
      source !== undefined && [' from ', code(source)],
      lost.length === 0 && rest === 0 ? '. None was dropped.' : '.',
    ],
    h('div', { class: 'stack' }, shares),
    table(parts, [
      { title: '', kind: 'fill', cell: ({ label, paint }) => [h('i', { class: paint }), label] },
      { title: 'Rows', kind: 'number', cell: ({ rows }) => whole(rows) },
      { title: 'Share', kind: 'number', cell: ({ rows }) => percent(rows / read) },
    ]),
  );
}

export function featuresCard(features: readonly FeatureFacts[]): HTMLElement {
  const counts =
    (key: 'missing' | 'unknownKeys' | 'short') =>
    ({ values }: FeatureFacts): Child =>
      values?.[key] ? `${whole(values[key])} (${percent(values[key] / values.rows)})` : ABSENT;
  const rows = features.at(0)?.values?.rows;
  return card(
    'Features',
    rows !== undefined && `From ${counted(rows, 'row')} of the source, before the row rules.`,
    table(features, [
      { title: 'Feature', kind: 'name', cell: ({ name }) => name },
      { title: 'Type', kind: 'quiet', cell: ({ values }) => values?.type ?? ABSENT },
      { title: 'Definition', kind: 'definition', cell: ({ definition }) => code(definition) },
      { title: 'Missing', kind: 'number', cell: counts('missing') },
      features.some(({ values }) => values?.unknownKeys !== undefined) && {
        title: 'Unknown keys',
        kind: 'number',
        cell: counts('unknownKeys'),
      },
      features.some(({ values }) => values?.short !== undefined) && {
        title: 'Short windows',
        kind: 'number',
        cell: counts('short'),
      },
    ]),
  );
}

function range({ type, mean, min, max, distinct, top, size }: ColumnFacts): Child {
  // A year or an id reads badly with a separator.
  const end = (value?: Figure | string): string =>
    typeof value === 'string'
      ? value.slice(0, 10)
      : type === 'int' && Math.abs(value ?? 0) < 10_000
        ? String(value)
        : figure(value);
  if (size !== undefined) return `${counted(size, 'number')} each`;
  if (distinct !== undefined)
    return [`${whole(distinct)} distinct`, top !== undefined && [', most often ', code(top)]];
  if (type === 'boolean' && typeof mean === 'number') return `${percent(mean)} true`;
  if (min === undefined) return ABSENT;
  return end(min) === end(max) ? end(min) : `${end(min)} to ${end(max)}`;
}

export function columnsCard({ basis, shown, count }: DataFacts): HTMLElement {
  const missing = ({ missing: rows }: ColumnFacts): Child =>
    rows === 0
      ? ABSENT
      : isSampled(basis)
        ? percent(rows / basis.rows)
        : `${whole(rows)} (${percent(rows / basis.rows)})`;
  const some = shown.length < count ? ` The first ${shown.length} of ${whole(count)} columns.` : '';
  return card(
    'Columns',
    `From ${basisText(basis)}, ${basis.side === 'source' ? 'before' : 'after'} cleaning.${some}`,
    table(shown, [
      { title: 'Column', kind: 'name', cell: ({ name }) => name },
      { title: 'Type', kind: 'quiet', cell: ({ type }) => type },
      { title: 'Distribution', cell: ({ bins }) => sparkBars(bins) },
      { title: 'Missing', kind: 'number', cell: missing },
      { title: 'Mean', kind: 'number', cell: ({ mean }) => figure(mean) },
      { title: 'Std. dev.', kind: 'number', cell: ({ stddev }) => figure(stddev) },
      { title: 'Values', kind: 'text', cell: range },
    ]),
  );
}
