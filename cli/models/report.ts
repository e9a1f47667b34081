/* Models and versions, as text for people. */
import { stringify } from 'yaml';
import { escapeControls } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { formatTable } from '../../ml/columns/table.js';
import type { ModelView, VersionView } from '../../store/models/listing.js';
import type { Move } from '../../store/models/live.js';
import type { Standing } from '../../store/models/promotion.js';
import type { Pruned } from '../../store/prune/index.js';
import { measureLines, metricText } from '../training/summary.js';

const toSecond = (time: string | undefined): string | undefined => time?.replace(/\.\d+/, '');
const statusOf = ({ status, pinned }: VersionView): string => (pinned ? `${status}, pinned` : status);

function metricsText(metrics: VersionView['metrics'] = {}): string {
  return Object.entries(metrics).map(metricText).join(', ');
}

export function modelsText(models: readonly ModelView[]): string {
  return formatTable(
    ['model', 'live', 'pinned', 'newest', 'metrics of the live version'],
    models.map((each) => [
      each.name,
      each.error === undefined ? (each.liveVersion ?? undefined) : 'damaged',
      each.pinned ? 'yes' : '',
      each.newestVersion,
      metricsText(each.metrics),
    ]),
  );
}

export function versionsText(versions: readonly VersionView[]): string {
  return formatTable(
    ['version', 'status', 'created', 'metrics', 'why not live'],
    versions.map((each) => [
      each.version,
      statusOf(each),
      toSecond(each.createdAt),
      metricsText(each.metrics),
      each.live ? '' : (each.error ?? each.refusal ?? each.held),
    ]),
  );
}

export function versionText(view: VersionView): string {
  const {
    name,
    version,
    runId,
    createdAt,
    engine,
    refusal,
    held,
    error,
    inputs,
    datasets,
    fingerprint,
    recipe,
  } = view;
  const lines = [
    `${name}@${version}: ${statusOf(view)}`,
    error,
    createdAt && `Made ${toSecond(createdAt) ?? ''} by run ${runId ?? ''}, with Millrace ${engine ?? ''}.`,
    refusal && `The gate refused it: ${refusal}.`,
    held && `It was held back: ${held}.`,
    ...measureLines(view),
    inputs && `Inputs: ${inputs.map((field) => `${field.name} (${field.type})`).join(', ')}`,
    datasets && `Data: ${datasets.source}`,
    fingerprint && `Fingerprint: ${fingerprint}`,
    ...(recipe
      ? [
          'Recipe:',
          ...stringify(recipe)
            .trimEnd()
            .split('\n')
            .map((line) => `  ${line}`),
        ]
      : []),
  ];
  return lines.flatMap((line) => (line ? escapeControls(line) : [])).join('\n');
}

export function historyText(moves: readonly Move[]): string {
  return formatTable(
    ['when', 'action', 'version', 'from', 'pinned', 'run or reason'],
    moves.map((move) => [
      toSecond(move.at),
      move.action,
      move.version,
      move.from,
      move.pinned ? 'yes' : '',
      move.runId ?? move.reason,
    ]),
    { widest: Infinity },
  );
}

export function standingText({ name, version, previous, pinned }: Standing): string {
  const instead = previous === null || previous === version ? '' : `, in place of version ${previous}`;
  const future = pinned
    ? 'It is pinned: no run replaces it until `millrace models unpin`.'
    : 'It is not pinned: a later run may replace it.';
  return `${name}@${version} is live${instead}. ${future}`;
}

export function prunedText({ removed, spared, deferred }: Pruned, dryRun: boolean): string {
  const counts = Object.entries(removed).map(([kinds, items]) => counted(items.length, kinds.slice(0, -1)));
  return [
    `${dryRun ? 'Would remove' : 'Removed'} ${new Intl.ListFormat('en-GB').format(counts)}.`,
    ...removed.versions.map(({ name, version }) => `  ${name}@${version}`),
    ...spared.map(({ name, version, why }) => `${name}@${version} stays: ${why}.`),
    ...deferred.map((what) => `Left for later: ${what}`),
  ].join('\n');
}
