/*
 * Scores the events that Lambda reads from Kafka. Lambda moves the offsets, after the handler returns, so delivery is
 * at least once. A bad event is a dead letter. Any other failure is thrown, and Lambda gives the same events again.
 */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { ServiceError, SetupError } from '../../core/errors.js';
import { withDeadline } from '../../core/waiting.js';
import { EventDecoder } from '../../formats/events/decoder.js';
import { kafkaAt } from '../../infra/kafka/index.js';
import { LastingProducer } from '../../infra/kafka/lasting-producer.js';
import { withCompression, type Output } from '../../infra/kafka/send.js';
import { createLogger } from '../../infra/log.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { kafkaBrokers, schemaRegistryUrl, setting, storeLocation } from '../../infra/settings.js';
import { Notices } from '../../ml/scoring/notices.js';
import { openModelSource, POLL_MS, type ModelSource } from '../../serving/models/model-source.js';
import type { ServedModel } from '../../serving/models/served-model.js';
import { countsOf, NoticeLog, type NoticeCounts } from '../../serving/notice-log.js';
import { ensureDestinations, outputsOf } from '../destinations.js';
import { checkNoLoop, chosenCompression, scoringOptions } from '../options.js';
import { outputPermissions } from '../permissions.js';
import { scoreEvents, type Destinations } from '../score-events.js';
import { readKafkaEvent } from './event.js';

/** How long an invocation that has a model waits for a newer one. A slower load goes on in later invocations. */
const REFRESH_WAIT_MS = 2000;

export interface Handled extends NoticeCounts {
  readonly predictions: number;
  readonly deadLetters: number;
  readonly model: string;
  readonly version: number | null;
}

type Settings = z.infer<typeof scoringOptions>;

const log = createLogger('lambda');

function required(variable: string, expected: string): string {
  const value = setting(variable, z.string(), expected);
  if (value === undefined) throw new SetupError(`${variable} is not set. Set it to ${expected}.`);
  return value;
}

function readSettings(): Settings {
  const whole = z.coerce.number().int();
  const given = {
    model: required('MILLRACE_MODEL', "NAME, NAME@3 or a saved model's URL"),
    to: required('MILLRACE_TO', 'the topic for predictions'),
    keep: setting('MILLRACE_KEEP', z.string(), 'a list of fields')?.split(','),
    schemaRegistry: schemaRegistryUrl(),
    maxEventBytes: setting('MILLRACE_MAX_EVENT_BYTES', whole, 'a whole number'),
    maxDepth: setting('MILLRACE_MAX_DEPTH', whole, 'a whole number'),
  };
  return checked(scoringOptions, given, "the function's settings");
}

/** What lasts from one invocation to the next. */
class WarmScorer {
  private readonly decoder: EventDecoder;
  private readonly compression = chosenCompression();
  private readonly noticeLog = new NoticeLog(log);
  private producer?: LastingProducer;
  private topics?: Destinations;
  private refreshing?: Promise<void>;
  private refreshedAt = -Infinity;

  constructor(
    private readonly settings: Settings,
    private readonly models: ModelSource,
  ) {
    this.decoder = new EventDecoder(settings);
  }

  async handle(event: unknown): Promise<Handled> {
    const { to, keep } = this.settings;
    const { brokers, batches } = readKafkaEvent(event);
    const producer = this.producerFor(brokers && !process.env.MILLRACE_KAFKA ? brokers : kafkaBrokers());
    const served = await this.currentModel();
    const counts = { predictions: 0, deadLetters: 0 };
    const notices = new Notices();
    const outputs: Output[] = [];
    const kafka = kafkaAt(producer.brokers);
    const needed = batches.slice(0, 1).flatMap(([{ topic }]) => outputPermissions({ from: topic, to }));
    try {
      for (const events of batches) {
        const [{ topic, partition }] = events;
        checkNoLoop(topic, to);
        const topics = (this.topics ??= await kafka.permitted(needed, () =>
          ensureDestinations(kafka, topic, to, log),
        ));
        const scored = scoreEvents(
          served,
          { events, decoded: await this.decoder.decode(events) },
          topics,
          keep,
        );
        counts.predictions += scored.predictions.length;
        counts.deadLetters += scored.deadLetters.length;
        notices.add(scored.notices);
        outputs.push(...outputsOf(scored, topics, partition));
      }
      await producer.send(withCompression(outputs, this.compression));
    } catch (error) {
      // The topics may have changed.
      this.topics = undefined;
      throw await kafka.explained(error, needed);
    }
    this.noticeLog.add({ served, notices });
    return { ...counts, ...countsOf(notices), model: served.name, version: served.version };
  }

  /** An event may list the same brokers in another order. */
  private producerFor(brokers: readonly string[]): LastingProducer {
    if (this.producer?.brokers.toSorted().join() === brokers.toSorted().join()) return this.producer;
    this.producer?.close();
    this.topics = undefined;
    return (this.producer = new LastingProducer(brokers));
  }

  private async currentModel(): Promise<ServedModel> {
    const { models } = this;
    const startsNow = !this.refreshing && (!models.current || Date.now() - this.refreshedAt >= POLL_MS);
    if (startsNow) {
      this.refreshedAt = Date.now();
      this.refreshing = models.refresh?.().finally(() => (this.refreshing = undefined));
    }
    if (!models.current) await this.refreshing;
    else if (startsNow && this.refreshing)
      await withDeadline(this.refreshing, REFRESH_WAIT_MS).catch(() => undefined);
    if (models.current) return models.current;
    throw new ServiceError(`model "${models.name}" has no live version that loads. The log says why.`);
  }
}

let warm: WarmScorer | undefined;

async function warmUp(): Promise<WarmScorer> {
  const settings = readSettings();
  return new WarmScorer(
    settings,
    await openModelSource(await openStore(storeLocation()), settings.model, log, settings.keep),
  );
}

export async function handler(event: unknown): Promise<Handled> {
  warm ??= await warmUp();
  const handled = await warm.handle(event);
  log.info(handled, 'scored');
  return handled;
}
