/* Joins a scorer's relay to the state of its windows. While no model has any, each batch is only decoded. */
import { EventDecoder } from '../../formats/events/decoder.js';
import { Rejection } from '../../formats/events/rejection.js';
import type { Relay } from '../../infra/kafka/group/relay.js';
import type { Kafka } from '../../infra/kafka/index.js';
import type { Received } from '../../infra/kafka/messages.js';
import type { TopicLog } from '../../infra/kafka/topic-log.js';
import type { ServedModel } from '../../serving/models/served-model.js';
import type { BatchWindows } from '../../serving/windows/batch-windows.js';
import type { PendingEvents } from '../../serving/windows/follower.js';
import { WindowKeeper, type KeeperSetup } from '../../serving/windows/keeper.js';
import type { ScorerSettings } from '../options.js';
import type { DecodedBatch } from '../score-events.js';
import { TopicEvents } from './topic-events.js';

/** How often new versions are looked for while no batch comes. */
const REFRESH_MS = 250;

type Setup = Pick<KeeperSetup, 'models' | 'shadow' | 'store' | 'onFailure' | 'log'>;

/** A batch, or its first events, and the model to score it with. */
export interface PreparedBatch extends DecodedBatch {
  readonly served: ServedModel;
}

function pendingOf({ events, decoded }: DecodedBatch): PendingEvents {
  const readable = (_: unknown, at: number): boolean => !(decoded[at] instanceof Rejection);
  const offsets = events.filter(readable).map(({ offset }) => offset);
  return { partition: events[0].partition, offsets, rows: decoded.filter(readable) };
}

export class ScorerWindows {
  readonly keeper: WindowKeeper;
  readonly listeners: Pick<Relay, 'onAssigned' | 'onPlace' | 'readAhead'>;
  private readonly decoder: EventDecoder;
  private readonly topic: TopicLog;
  private readonly events: TopicEvents;
  private readonly timer: NodeJS.Timeout;

  constructor(kafka: Kafka, settings: ScorerSettings & { group: string }, first: ServedModel, setup: Setup) {
    const { from, group, keyedBy, history } = settings;
    this.decoder = new EventDecoder(settings);
    this.topic = kafka.log(from);
    const events = (this.events = new TopicEvents(this.topic, this.decoder, settings));
    const places = (): Promise<Map<number, number>> => kafka.offsets(group, from);
    const keeper = (this.keeper = new WindowKeeper(
      { ...setup, events, places, keyedBy, history, owner: group },
      first,
    ));
    this.timer = setInterval(() => keeper.refresh(), REFRESH_MS).unref();
    this.listeners = {
      onAssigned(partitions, ending) {
        events.assign(partitions);
        return keeper.assign(partitions, ending);
      },
      onPlace(partition, offset) {
        events.moved(partition, offset);
        keeper.moved(partition, offset);
      },
      readAhead: (partition, offset) => events.readAhead(partition, offset),
    };
  }

  /** Undefined if the signal aborts first. */
  async prepare(events: readonly Received[], signal: AbortSignal): Promise<PreparedBatch | undefined> {
    const { keeper } = this;
    const decoded = keeper.isIdle ? await this.decoder.decode(events) : await this.events.decodeBatch(events);
    for (let pending; ;) {
      keeper.refresh();
      const served = keeper.live.current;
      if (!served.windows) return { served, events, decoded };
      pending ??= pendingOf({ events, decoded });
      if (pending.rows.length === 0) return { served, events, decoded };
      const windows = await keeper.windowsOf(served, pending, signal);
      if (signal.aborted) return undefined;
      if (!windows) continue;
      const next = pending.offsets.at(windows.count) ?? Infinity;
      const count = events.findLastIndex(({ offset }) => offset < next) + 1;
      return { served, events: events.slice(0, count), decoded: decoded.slice(0, count), windows };
    }
  }

  /** The windows that the shadow needs for a batch. Undefined if it has none, or if they cannot be had. */
  async forShadow(
    shadow: ServedModel,
    batch: PreparedBatch,
    signal: AbortSignal,
  ): Promise<BatchWindows | undefined> {
    if (!shadow.windows) return undefined;
    if (shadow.windows.id === batch.served.windows?.id) return batch.windows;
    const pending = pendingOf(batch);
    return pending.rows.length > 0 ? this.keeper.shadowWindowsOf(shadow, pending, signal) : undefined;
  }

  /** For a topic that has lost what was read of it. */
  discard(): void {
    this.events.assign();
    this.keeper.discard();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    const stopped = this.keeper.stop();
    this.topic.close();
    await stopped;
  }
}
