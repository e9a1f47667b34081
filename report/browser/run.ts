/* A run, from top to bottom. The report and `millrace ui` both show this. */
import type { RunFacts, StepFacts } from '../facts.js';
import { columnsCard, featuresCard, rowsCard } from './data.js';
import { h, type Child } from './dom.js';
import { duration } from './format.js';
import { lossCard, pipelineCard, weightsCard } from './model.js';
import { bar, card, chapter, code, note, notice, row, statusBadge, table, time } from './parts.js';
import { predictions } from './predictions.js';
import { search } from './search.js';
import { metrics, verdictBanner } from './verdict.js';

function stepsCard(steps: readonly StepFacts[]): Child {
  if (steps.length === 0) return card('Steps', 'None has begun.');
  const end = Math.max(...steps.map(({ offset, seconds }) => offset + seconds));
  const span = ({ offset, seconds, status }: StepFacts): Child =>
    bar(
      offset / end,
      (offset + seconds) / end,
      status === 'succeeded' ? 'series-0' : status === 'running' ? 'busy' : 'bad',
    );
  const remarks = ({ status, attempts, progress }: StepFacts): Child => [
    status !== 'succeeded' && statusBadge(status),
    attempts > 1 && ` ${attempts} attempts`,
    status !== 'succeeded' && progress && ` ${progress}`,
  ];
  return card(
    'Steps',
    undefined,
    table(steps, [
      { title: 'Step', cell: ({ name }) => name },
      { title: '', kind: 'fill quiet', cell: (step) => [span(step), remarks(step)] },
      { title: 'Took', kind: 'number', cell: ({ seconds }) => duration(seconds) },
    ]),
  );
}

export function runPage(facts: RunFacts, links?: Child): Child {
  const { runId, name, status, startedAt, seconds, place, outcome, learner = {}, warnings, gaps } = facts;
  const about = [code(runId), time(startedAt), seconds !== undefined && duration(seconds), `on ${place}`];
  const title = h(
    'h1',
    {},
    h('span', {}, name, outcome && h('small', {}, `@${outcome.version}`)),
    statusBadge(status),
  );
  const details = about.map((each) => each && h('span', {}, each));
  const [weights, pipeline] = [
    learner.weights && weightsCard(learner.weights),
    facts.stages && pipelineCard(facts.stages),
  ];
  const progress = row(facts.rows && rowsCard(facts.rows), stepsCard(facts.steps));
  return [
    h('header', { class: 'heading' }, h('div', {}, title, h('p', { class: 'words' }, details)), links),
    verdictBanner(facts),
    warnings.length > 0 && notice('warn', warnings.length > 1 ? 'Warnings' : 'Warning', ...warnings),
    gaps.length > 0 && notice('plain', 'Missing from this page', ...gaps),
    outcome ? metrics(outcome) : progress,
    chapter('Predictions', predictions(learner)),
    chapter('Tuning', facts.search && search(facts.search)),
    chapter(
      'Model',
      learner.loss ? [row(weights, lossCard(learner.loss)), row(pipeline)] : row(weights, pipeline),
    ),
    chapter(
      outcome ? 'Data and steps' : 'Data',
      outcome && progress,
      row(facts.features?.length ? featuresCard(facts.features) : undefined),
      row(facts.columns && columnsCard(facts.columns)),
    ),
    outcome && h('footer', {}, note('Fingerprint ', code(outcome.fingerprint))),
  ];
}
