import type { TrainResult } from '../../store/train-result.js';
import { removalLines } from './account-text.js';

function verdict({ live, refusal, held, unchanged }: TrainResult): string {
  const standing = live ? 'is live' : 'is not live';
  if (unchanged) return `${standing}. It has the same data, recipe and engine, so no version was made`;
  return live ? standing : `was kept, but ${standing}: ${refusal ?? held ?? ''}`;
}

const shown = (value: number | null): string =>
  value === null ? 'not a finite number' : String(Number(value.toPrecision(6)));

/** A metric's name and value, short enough for a list. */
export function metricText([name, value]: readonly [string, number | null]): string {
  const short = value && (Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
  return `${name} ${String(short)}`;
}

/** What was measured of a version. */
export function measureLines({
  rows,
  metrics = {},
  evaluatedOn,
  comparison,
}: Partial<TrainResult>): string[] {
  const count = (rowCount: number): string => rowCount.toLocaleString('en');
  const width = Math.max(0, ...Object.keys(metrics).map((key) => key.length));
  const lines = Object.entries(metrics).map(([key, value]) => `  ${key.padEnd(width)}  ${shown(value)}`);
  return [
    rows
      ? `Rows: ${count(rows.read)} read, ${count(rows.dropped)} dropped, ${count(rows.train)} to train, ${count(rows.test)} to test.`
      : [],
    lines.length > 0
      ? [`Metrics on the ${evaluatedOn === 'test' ? 'test' : 'training'} rows:`, ...lines]
      : [],
    comparison
      ? `Against version ${comparison.liveVersion}, on ${count(comparison.rows)} rows: ${comparison.metric} ${shown(comparison.value)} to its ${shown(comparison.liveValue)}.`
      : [],
  ].flat();
}

export function summary(result: TrainResult): string {
  const { name, version, fingerprint } = result;
  return [
    `${name}@${version} ${verdict(result)}.`,
    ...measureLines(result),
    ...removalLines(result),
    `Fingerprint: ${fingerprint}`,
  ].join('\n');
}
