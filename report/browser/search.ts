/* A search's trials: the loss by trial, and by each param. */
import { counted } from '../../core/phrases.js';
import type { PlotPoint, RunFacts, TrialFacts } from '../facts.js';
import type { Child } from './dom.js';
import { ABSENT, duration, figure, spelled } from './format.js';
import { card, note, row, table } from './parts.js';
import { plot, type PlotAxis, type Series } from './plot.js';

const BEST_TRIALS = 5;
const MOST_FAILURES = 5;
/** A param whose values span this factor is drawn on a log scale. */
const LOG_RANGE = 100;

type Scored = TrialFacts & { readonly loss: number };

function dots(trials: readonly Scored[], best: Scored, x: (trial: Scored) => number): Series[] {
  const series = (own: readonly Scored[], paint: string): Series => ({
    mark: 'dots',
    paint,
    points: own.map((trial) => [x(trial), trial.loss]),
    names: own.map(({ number }) => `Trial ${number}`),
  });
  return [series(trials.includes(best) ? [best] : [], 'series-1'), series(trials, 'series-0')];
}

function byTrial(trials: readonly Scored[], best: Scored, loss: PlotAxis): HTMLElement {
  let lowest = Infinity;
  const record = trials.map((trial): PlotPoint => [trial.number, (lowest = Math.min(lowest, trial.loss))]);
  const [chosen, all] = dots(trials, best, ({ number }) => number);
  return card(
    'Loss by trial',
    undefined,
    plot({ title: 'trial', kind: 'whole' }, loss, [
      { ...chosen, label: `best: trial ${best.number}` },
      all,
      { mark: 'steps', points: record, paint: 'faint', label: 'best so far' },
    ]),
  );
}

function byParam(address: string, all: readonly Scored[], best: Scored, loss: PlotAxis): HTMLElement {
  const trials = all.filter(({ params }) => address in params);
  const values = trials.map(({ params }) => params[address]);
  const numbers = values.filter((value) => typeof value === 'number');
  const categories = numbers.length < values.length ? [...new Set(values.map(spelled))].sort() : undefined;
  const isLog = Math.min(...numbers) > 0 && Math.max(...numbers) >= LOG_RANGE * Math.min(...numbers);
  const kind = categories ? undefined : isLog ? 'log' : numbers.every(Number.isInteger) ? 'whole' : undefined;
  const x = ({ params }: Scored): number =>
    categories?.indexOf(spelled(params[address])) ?? Number(params[address]);
  const title = paramOf(address);
  return card(`Loss by ${title}`, address, plot({ title, kind, categories }, loss, dots(trials, best, x)));
}

const paramOf = (address: string): string => address.slice(address.lastIndexOf('.') + 1);

function failureCard(failed: readonly TrialFacts[]): Child {
  if (failed.length === 0) return undefined;
  return card(
    'Failed trials',
    failed.length > MOST_FAILURES && `The first ${MOST_FAILURES} of ${failed.length}.`,
    table(failed.slice(0, MOST_FAILURES), [
      { title: 'Trial', cell: ({ number }) => String(number) },
      { title: 'Cause', kind: 'fill', cell: ({ error = ABSENT }) => error },
    ]),
  );
}

export function search({ metric, trials }: NonNullable<RunFacts['search']>): Child {
  const scored = trials.filter((trial): trial is Scored => trial.loss !== null);
  const failures = row(failureCard(trials.filter(({ loss }) => loss === null)));
  const ranked = scored.toSorted((a, b) => a.loss - b.loss);
  const best = ranked.at(0);
  if (!best) return failures;
  const addresses = [...new Set(scored.flatMap(({ params }) => Object.keys(params)))];
  const loss = { title: `loss (${scored.some(({ loss, value }) => loss !== value) ? '−' : ''}${metric})` };
  const settings = addresses.map((address) => ({
    title:
      addresses.filter((other) => paramOf(other) === paramOf(address)).length > 1
        ? address
        : paramOf(address),
    kind: 'number',
    cell: ({ params: { [address]: value } }: Scored) =>
      typeof value === 'number' ? figure(value) : spelled(value),
  }));
  const leaders = table(ranked.slice(0, BEST_TRIALS), [
    { title: 'Trial', cell: ({ number }) => String(number) },
    { title: metric, kind: 'number', cell: ({ value }) => figure(value) },
    ...settings,
    { title: 'Took', kind: 'number minor', cell: ({ seconds }) => duration(seconds) },
  ]);
  return [
    note(
      `${counted(trials.length, 'trial')}, each measured on held-out training rows. A lower loss is better.`,
    ),
    row(byTrial(scored, best, loss), card('Best trials', undefined, leaders)),
    row(addresses.map((address) => byParam(address, scored, best, loss))),
    failures,
  ];
}
