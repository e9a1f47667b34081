import { escapeControls } from '../../core/errors.js';
import { formatTable } from '../../ml/columns/table.js';
import type { Value } from '../../ml/columns/values.js';
import { ranking } from '../../ml/tuning/trial.js';
import type { TrialLog } from '../../store/runs/trials.js';

const SHOWN = 5;

export function trialsTable({ metric, trials }: TrialLog): string {
  const best = ranking(trials).slice(0, SHOWN);
  const addresses = [...new Set(best.flatMap(({ params }) => Object.keys(params)))];
  const rows = best.map(({ number, value, params }) => [
    number,
    value,
    ...addresses.map((address) => params[address] as Value),
  ]);
  const failed = trials.filter(({ status }) => status === 'fail');
  return [
    best.length > 0 &&
      `The best of ${trials.length} trials, on held-out training rows:\n${formatTable(['trial', metric, ...addresses], rows)}`,
    failed.length > 0 &&
      `${failed.length} failed. The first was trial ${failed[0].number}: ${escapeControls(failed[0].error ?? '')}`,
  ]
    .filter(Boolean)
    .join('\n');
}
