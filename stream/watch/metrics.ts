/* The scorer's status, as Prometheus metrics. docs/reference/scoring.md lists them. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { REASONS } from '../../formats/events/rejection.js';
import type { ColumnDrift } from '../../serving/drift/measure.js';
import type { WindowFigures } from '../../serving/windows/keeper.js';
import type { ScorerStatus } from './status.js';

const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600];

type Series = readonly [labels: Record<string, string | number>, value: number | undefined];

export function metricsOf(status: ScorerStatus): Registry {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });

  /** A metric that is read from the status at each scrape. */
  const reading =
    (Kind: typeof Counter | typeof Gauge) =>
    (name: string, help: string, labelNames: string[], read: () => Series[]) => {
      const metric: Counter | Gauge = new Kind({
        name: `millrace_${name}`,
        help,
        labelNames,
        registers: [registry],
        collect() {
          metric.reset();
          for (const [labels, value] of read()) if (value !== undefined) metric.inc(labels, value);
        },
      });
    };
  const [counter, gauge] = [reading(Counter), reading(Gauge)];
  const { counts } = status;

  counter('predictions_total', 'Predictions committed.', [], () => [[{}, counts.predictions]]);
  counter('dead_letters_total', 'Dead letters committed.', ['reason'], () =>
    REASONS.map((reason) => [{ reason }, counts.reasons[reason] ?? 0]),
  );
  const { total } = status.notices;
  counter('no_known_field_total', "Events with none of the model's columns.", [], () => [
    [{}, total.unknownRows],
  ]);
  counter('unseen_values_total', 'Values scored as a category that the fit never saw.', ['column'], () =>
    Array.from(total.unseen, ([column, { count }]) => [{ column }, count]),
  );
  counter('unknown_keys_total', "Keys that a lookup's table lacks.", ['feature'], () =>
    Array.from(total.unknownKeys, ([feature, { count }]) => [{ feature }, count]),
  );
  counter('interruptions_total', 'Faults that were waited out.', [], () => [[{}, status.interruptions]]);
  gauge('lag', 'Offsets still to be read.', ['partition'], () =>
    Array.from(status.lag, ([partition, offsets]) => [{ partition }, offsets]),
  );
  gauge('model_version', 'The version that is serving; 0 for a saved model.', ['model'], () => {
    const served = status.models?.current;
    return served ? [[{ model: served.name }, served.version ?? 0]] : [];
  });
  const ofWindows = (read: (figures: WindowFigures) => number) => (): Series[] => {
    const figures = status.windows?.figures;
    return figures ? [[{}, read(figures)]] : [];
  };
  gauge(
    'window_keys',
    'Keys that windows hold events of.',
    [],
    ofWindows(({ keys }) => keys),
  );
  gauge(
    'window_events',
    'Events that windows hold.',
    [],
    ofWindows(({ events }) => events),
  );
  gauge(
    'window_bytes',
    'The memory that windows take.',
    [],
    ofWindows(({ bytes }) => bytes),
  );
  gauge(
    'window_warming',
    'States of windows that are being warmed.',
    [],
    ofWindows(({ warming }) => warming),
  );
  counter('late_events_total', 'Predictions of events that came after later ones.', [], () => [
    [{}, status.marked.late],
  ]);
  counter('short_windows_total', 'Predictions whose windows may lack events.', [], () => [
    [{}, status.marked.shortWindows],
  ]);
  counter('shadow_events_total', 'Events given to the shadow model.', ['outcome'], () =>
    (['agreed', 'disagreed', 'failed'] as const).map((outcome) => [
      { outcome },
      status.shadow?.report?.[outcome],
    ]),
  );
  counter('drift_windows_total', 'Windows compared with the profile.', ['outcome'], () =>
    Object.entries(status.drift?.windows ?? {}).map(([outcome, count]) => [{ outcome }, count]),
  );
  const byColumn = (name: string, help: string, read: (drift: ColumnDrift) => number | undefined): void =>
    gauge(name, help, ['column'], () =>
      (status.drift?.latest ?? []).map((drift) => [{ column: drift.column }, read(drift)]),
    );
  byColumn('drift_psi', "The last window's population stability index.", ({ psi }) => psi);
  byColumn('drift_null_rate', "The last window's share of missing values.", ({ nullRate }) => nullRate);
  byColumn('drift_unseen_rate', "The last window's share of unseen values.", ({ unseenRate }) => unseenRate);

  const histogram = (name: string, help: string): Histogram =>
    new Histogram({ name: `millrace_${name}`, help, buckets: SECONDS, registers: [registry] });
  const latency = histogram(
    'event_latency_seconds',
    "From an event's timestamp to the commit of its result.",
  );
  const batches = histogram('batch_seconds', 'From taking up a batch to its commit.');
  status.onCommitted = (events, seconds) => {
    const now = Date.now();
    for (const { timestamp } of events)
      if (timestamp >= 0) latency.observe(Math.max(0, now - timestamp) / 1000);
    batches.observe(seconds);
  };
  return registry;
}
