import type { Reason } from '../../formats/events/rejection.js';
import type { Received } from '../../infra/kafka/messages.js';
import type { Logger } from '../../infra/log.js';
import type { DriftMonitor } from '../../serving/drift/monitor.js';
import type { ModelSource } from '../../serving/models/model-source.js';
import { countsOf, NoticeLog } from '../../serving/notice-log.js';
import type { Shadow } from '../../serving/shadow.js';
import type { WindowKeeper } from '../../serving/windows/keeper.js';
import type { ScoredEvents } from '../score-events.js';

const COUNTS_MS = 10_000;
const QUIET_MS = 60_000;

/** What a running scorer knows of itself, for its log and its port. Counts are of what this process has committed. */
export class ScorerStatus {
  readonly counts = { predictions: 0, deadLetters: 0, reasons: {} as Partial<Record<Reason, number>> };
  /** The offsets still to read in each of this scorer's partitions, once it has fetched from them. */
  readonly lag = new Map<number, number>();
  readonly marked = { late: 0, shortWindows: 0 };
  interruptions = 0;
  /** Why it is not scoring. Undefined while it is. */
  notReady?: string = 'starting';
  models?: Pick<ModelSource, 'current'>;
  windows?: WindowKeeper;
  shadow?: Shadow;
  drift?: DriftMonitor;
  onCommitted?: (events: readonly Received[], seconds: number) => void;
  private warnedOfShortAt = -Infinity;
  private countsDue?: NodeJS.Timeout;
  /** Those logged since it was last ready. */
  private readonly faults = new Set<string>();
  readonly notices: NoticeLog;

  constructor(private readonly log: Logger) {
    this.notices = new NoticeLog(log);
  }

  /** The same, and also while the windows of the model in use are being warmed. */
  get whyNotReady(): string | undefined {
    const { windows } = this;
    return windows && !windows.isIdle && !windows.isReady ? 'warming windows' : this.notReady;
  }

  ready(about: object): void {
    this.notReady = undefined;
    this.faults.clear();
    this.log.info(about, 'ready');
  }

  lagging(partition: number, offsets: number | undefined): void {
    if (offsets === undefined) this.lag.delete(partition);
    else this.lag.set(partition, offsets);
  }

  committed(events: readonly Received[], scored: ScoredEvents, seconds: number): void {
    const { predictions, deadLetters } = scored;
    this.notices.add(scored);
    const { counts } = this;
    counts.predictions += predictions.length;
    counts.deadLetters += deadLetters.length;
    for (const { reason } of deadLetters) counts.reasons[reason] = (counts.reasons[reason] ?? 0) + 1;
    this.countMarks(events, scored);
    this.onCommitted?.(events, seconds);
    this.countsDue ??= setTimeout(() => this.logCounts('counts'), COUNTS_MS).unref();
  }

  retrying({ message }: Error): void {
    this.interruptions++;
    this.notReady = message;
    if (!this.faults.has(message)) this.log.warn({ error: message }, 'interrupted; trying again');
    this.faults.add(message);
  }

  stopped(): void {
    this.logCounts('stopped');
  }

  private countMarks([{ partition, offset }]: readonly Received[], { marked }: ScoredEvents): void {
    this.marked.late += marked.late;
    this.marked.shortWindows += marked.shortWindows;
    if (marked.shortWindows === 0 || Date.now() - this.warnedOfShortAt < QUIET_MS) return;
    this.warnedOfShortAt = Date.now();
    this.log.warn(
      { events: marked.shortWindows, partition, fromOffset: offset },
      'some windows reach beyond the events that are held, so their predictions are marked shortWindows',
    );
  }

  private logCounts(message: string): void {
    clearTimeout(this.countsDue);
    this.countsDue = undefined;
    const lag = [...this.lag.values()].reduce((sum, offsets) => sum + offsets, 0);
    const figures = this.windows?.figures;
    const windows = figures && { ...figures, ...this.marked };
    this.log.info(
      { ...this.counts, ...countsOf(this.notices.total), lag, windows, shadow: this.shadow?.report },
      message,
    );
  }
}
