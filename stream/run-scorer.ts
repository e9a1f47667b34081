import { unlessAborted, withDeadline } from '../core/waiting.js';
import type { Relay } from '../infra/kafka/group/relay.js';
import { kafkaAt } from '../infra/kafka/index.js';
import { withCompression } from '../infra/kafka/send.js';
import { waitForToken } from '../infra/kafka/wait-for-token.js';
import { createLogger, type Logger } from '../infra/log.js';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { openStore } from '../infra/object-store/open-store.js';
import { kafkaBrokers, storeLocation } from '../infra/settings.js';
import { DriftMonitor } from '../serving/drift/monitor.js';
import { DriftRecorder } from '../serving/drift/recorder.js';
import { Retrainer } from '../serving/drift/retrain.js';
import { keepCurrent, openModelSource, type ModelSource } from '../serving/models/model-source.js';
import { Shadow } from '../serving/shadow.js';
import { ensureDestinations, outputsOf } from './destinations.js';
import { settingsFrom, type ScorerOptions, type ScorerSettings } from './options.js';
import { defaultGroup, scorerPermissions } from './permissions.js';
import { scoreEvents, type Destinations } from './score-events.js';
import { ScorerStatus } from './watch/status.js';
import { ScorerWindows } from './windows/scorer-windows.js';

const RETRAIN_FINISH_MS = 8000;

interface Scoring {
  readonly settings: ScorerSettings;
  readonly status: ScorerStatus;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

async function openModels({ settings, status, log, signal }: Scoring): Promise<{
  store: ObjectStore;
  models: ModelSource;
  shadow?: ModelSource;
  retrainer?: Retrainer;
}> {
  const store = await openStore(settings.store ?? storeLocation());
  const models = (status.models = await openModelSource(store, settings.model, log, settings.keep));
  let shadow: ModelSource | undefined;
  if (settings.shadow) {
    shadow = await openModelSource(store, settings.shadow, log.child({ role: 'shadow' }));
    void keepCurrent(shadow, signal);
    status.shadow = new Shadow(shadow);
  }
  const { retrainOnDrift: schedule, retrainCooldownSeconds: cooldownSeconds } = settings;
  const retrainer = schedule ? new Retrainer(store, models, { schedule, cooldownSeconds }, log) : undefined;
  const recorder = new DriftRecorder(store, log);
  status.drift = new DriftMonitor(settings, log, recorder, (served) => retrainer?.request(served));
  return { store, models, shadow, retrainer };
}

function relayFor(
  { settings, status, log }: Scoring,
  group: string,
  topics: Destinations,
  windows: ScorerWindows,
): Relay {
  const { from, to, delivery } = settings;
  const { live, shadow } = windows.keeper;
  return {
    group,
    topic: from,
    delivery,
    sessionMs: Math.round(1000 * settings.sessionSeconds),
    ...windows.listeners,
    async onBatch(offered, commit, ending) {
      const start = performance.now();
      const batch = await windows.prepare(offered, ending);
      if (!batch) return;
      const { served, events } = batch;
      const scored = scoreEvents(served, batch, topics, settings.keep);
      await commit(
        withCompression(outputsOf(scored, topics, events[0].partition), settings.compression),
        events.length,
      );
      // Only now, since a batch that fails comes again.
      status.committed(events, scored, (performance.now() - start) / 1000);
      const other = shadow.current;
      if (other) status.shadow?.compare(scored, other, await windows.forShadow(other, batch, ending));
      status.drift?.observe(scored);
    },
    onReady(partitions) {
      const { name, version } = live.current;
      status.ready({ model: name, version, from, to, group, delivery, partitions });
    },
    onLag: (partition, offsets) => status.lagging(partition, offsets),
    onRetry: (error) => status.retrying(error),
    onExpired: (offsets) => log.error({ from, ...offsets }, 'events were deleted before they were scored'),
    onTruncated(offsets) {
      windows.discard();
      log.error(
        { from, ...offsets },
        'the partition lost offsets that were scored; scoring goes on from the first',
      );
    },
  };
}

async function score(scoring: Scoring): Promise<void> {
  const { settings, status, log, signal } = scoring;
  const { from, to } = settings;
  const brokers = settings.brokers ?? kafkaBrokers();
  const kafka = kafkaAt(brokers);
  await waitForToken(brokers, signal, ({ message }) =>
    scoring.log.warn({ error: message }, 'waiting for a token'),
  );

  const opened = await unlessAborted(openModels(scoring), signal);
  if (!opened) return;
  const { store, models, shadow, retrainer } = opened;
  const group = settings.group ?? defaultGroup(models.name, settings);
  const needed = scorerPermissions({ ...settings, group });
  const topics = await unlessAborted(
    kafka.permitted(needed, () => ensureDestinations(kafka, from, to, log)),
    signal,
  );
  if (!topics) return;
  // Joining the group before there is a model would take partitions from scorers that have one.
  status.notReady = 'waiting for a model';
  const first = await keepCurrent(models, signal);
  if (!first) return;

  status.notReady = 'joining the group';
  const failed = new AbortController();
  const onFailure = (error: Error): void => failed.abort(error);
  const windows = new ScorerWindows(kafka, { ...settings, group }, first, {
    models,
    shadow,
    store,
    onFailure,
    log,
  });
  [status.windows, status.models] = [windows.keeper, windows.keeper.live];
  try {
    const relay = relayFor(scoring, group, topics, windows);
    await kafka.whilePermitted(needed, AbortSignal.any([signal, failed.signal]), (permitted) =>
      kafka.relay(relay, permitted),
    );
    if (failed.signal.aborted) throw await kafka.explained(failed.signal.reason, needed);
  } finally {
    await windows.stop();
    status.drift?.stop();
    if (retrainer) await withDeadline(retrainer.finish(), RETRAIN_FINISH_MS).catch(() => undefined);
    status.stopped();
  }
}

async function openPort({
  settings: { host, port },
  status,
  log,
}: Scoring): Promise<{ close(): void } | undefined> {
  if (port === undefined) return undefined;
  const { serveStatus } = await import('./watch/server.js');
  const server = await serveStatus(status, host, port);
  log.info({ host, port: server.port }, 'listening');
  return server;
}

/**
 * Scores a topic's events, by default each exactly once, until `signal` aborts. It logs to standard error. It rejects
 * if the broker or the store cannot be reached at the start, or on an error that waiting cannot cure.
 *
 * @example
 * ```ts
 * import { runScorer } from 'millrace/stream';
 *
 * // It reads MILLRACE_KAFKA and MILLRACE_STORE.
 * const stop = new AbortController();
 * process.once('SIGTERM', () => stop.abort());
 * await runScorer({ model: 'penguins', from: 'sightings', to: 'species', signal: stop.signal });
 * // In:  {"bill_length_mm":47.6,"flipper_length_mm":215}
 * // Out: {"predictedLabel":"Gentoo","model":"penguins","version":1,…}
 * ```
 */
export async function runScorer(options: ScorerOptions): Promise<void> {
  const settings = settingsFrom(options);
  const ended = new AbortController();
  const signal = AbortSignal.any([ended.signal, settings.signal ?? ended.signal]);
  const log = createLogger('scorer');
  const scoring = { settings, status: new ScorerStatus(log), log, signal };
  const server = await openPort(scoring);
  try {
    await score(scoring);
  } finally {
    ended.abort();
    server?.close();
  }
}
