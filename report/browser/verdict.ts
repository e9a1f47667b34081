/* The top of a report: what came of the run, and its metrics. */
import { shellWord } from '../../core/phrases.js';
import type { OutcomeFacts, RunFacts } from '../facts.js';
import { h, sized, type Child } from './dom.js';
import { figure, whole } from './format.js';
import { change, code, note, notice } from './parts.js';

function gateText({ metric, atLeast, atMost, maxWorseThanLive }: NonNullable<RunFacts['gate']>): Child {
  const rules = [
    atLeast !== undefined && `at least ${atLeast}`,
    atMost !== undefined && `at most ${atMost}`,
    maxWorseThanLive !== undefined && `worse than the live model's by at most ${maxWorseThanLive}`,
  ].filter(Boolean);
  return metric !== undefined && `The gate: ${metric} must be ${rules.join(', and ')}.`;
}

function comparisonText({ comparison }: OutcomeFacts): Child {
  if (!comparison) return undefined;
  const { metric, value, liveVersion, liveValue, rows } = comparison;
  return `On the same ${whole(rows)} rows, ${metric} is ${figure(value)}, against ${figure(liveValue)} for version ${liveVersion}.`;
}

/** The lines after the first may point at a place in an expression, so they keep their columns. */
function errorLines(error: string): Child {
  const [first, ...rest] = error.split('\n');
  return [first, rest.length > 0 && h('code', { class: 'lines' }, rest.join('\n'))];
}

export function verdictBanner({
  status,
  name,
  runId,
  error = '',
  hasBadInput,
  outcome,
  gate = {},
}: RunFacts): Child {
  if (status === 'running') return undefined;
  if (!outcome) {
    const retry = ['To go on from where it stopped: ', code(`millrace runs retry ${shellWord(runId)}`)];
    const anew = 'Put the recipe or the data right, and train again.';
    if (status === 'failed')
      return notice('bad', 'The run failed', errorLines(error), hasBadInput ? anew : retry);
    if (status === 'cancelled') return notice('plain', 'The run was cancelled', retry);
    return status === 'interrupted' && notice('bad', "The run's process or workflow has gone", retry);
  }
  const { version, rival, refusal, held } = outcome;
  const [rules, compared] = [gateText(gate), comparisonText(outcome)];
  const promote = ['To make it live anyway: ', code(`millrace models promote ${shellWord(name)}@${version}`)];
  if (status === 'unchanged') {
    const reason = `Version ${version} has the same data, recipe and engine, so none was made. This report is about it.`;
    return notice('plain', 'Nothing has changed', reason);
  }
  if (refusal) {
    const reason = `Because ${refusal}.`.split('`').map((part, i) => (i % 2 === 1 ? code(part) : part));
    return notice('warn', `The gate refused version ${version}`, reason, promote);
  }
  if (held)
    return notice('plain', `Version ${version} was held back`, `Because ${held}.`, rules, compared, promote);
  const title = `Version ${version} went live${rival ? `, in place of version ${rival.version}` : ''}`;
  return notice('good', title, rules || 'The recipe sets no bound on any metric.', compared);
}

export function metrics({ metrics: all, rival, evaluatedOn }: OutcomeFacts): Child {
  if (all.length === 0) return note('The recipe has no evaluator, so there are no metrics.');
  const tiles = all.map(({ name, value, live, isLargerBetter }) =>
    h(
      'div',
      { class: 'tile' },
      h('dt', {}, name),
      h('dd', { class: 'value', title: String(value) }, figure(value)),
      rival &&
        live !== undefined &&
        h('dd', {}, h('span', {}, `v${rival.version}: ${figure(live)}`), change(live, value, isLargerBetter)),
    ),
  );
  const rows =
    evaluatedOn === 'test'
      ? 'Measured on all the test rows.'
      : 'The recipe has no split, so these were measured on the training rows, and flatter the model.';
  const against =
    rival &&
    all.some(({ live }) => live !== undefined) &&
    ` Version ${rival.version} was live at the time. Its figures are from ${rival.hasSameRows ? 'the same rows' : 'its own run, whose rows may differ'}.`;
  return [
    sized(h('dl', { class: 'tiles' }, tiles), { across: Math.max(4, all.length) }),
    note(rows, against),
  ];
}
