import { escapeControls } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import type { Account } from '../../store/train-result.js';

/** How the source was read. Each guess is given as the recipe's `source` would override it. */
export function sourceLines({ source }: Account): string[] {
  if (!source) return [];
  const { location, files = 1, offsets = [], guesses } = source;
  const guessed = Object.entries(guesses).map(([option, value]) => `${option} ${JSON.stringify(value)}`);
  return [
    `Source: ${location}${files > 1 ? ` (${counted(files, 'file')})` : ''}`,
    ...offsets.map(({ partition, first, end }) => `  partition ${partition}: offsets ${first} up to ${end}`),
    ...(guessed.length > 0 ? [`Detected: ${guessed.join(', ')}`] : []),
  ].map(escapeControls);
}

export function removalLines({ removed = {}, rejects, features = [], shortWindows = 0 }: Account): string[] {
  const counts = Object.entries(removed)
    .filter(([, count]) => count > 0)
    .map(([rule, count]) => `${rule} ${count.toLocaleString('en')}`);
  const unknown = features
    .filter(({ kind, lost }) => kind === 'lookup' && lost > 0)
    .map(({ name, lost }) => `${escapeControls(name)} ${lost.toLocaleString('en')}`);
  return [
    ...(unknown.length > 0 ? [`Rows with an unknown key: ${unknown.join(', ')}.`] : []),
    ...(shortWindows > 0
      ? [
          `Rows with a short window, at the source's start: ${shortWindows.toLocaleString('en')}.` +
            ('dropShortWindows' in removed ? '' : ' To leave them out, set clean.dropShortWindows.'),
        ]
      : []),
    ...(counts.length > 0 ? [`Dropped: ${counts.join(', ')}.`] : []),
    ...(rejects === undefined ? [] : [`Rejected rows are in ${escapeControls(rejects)}`]),
  ];
}
