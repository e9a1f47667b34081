import { errorText } from '../core/errors.js';
import { sha256 } from '../infra/checksum.js';
import { readStep, writeStep, type StepRecord } from '../store/runs/steps.js';
import type { Host } from './context.js';
import type { Journal } from './journal.js';

const REFRESH_MS = 1000;
const MOST_WARNINGS = 50;

/** Since its last record, a step has been waiting to be tried again, unless workers had its work. */
function idleSecondsOf({ status, updatedAt, idleSeconds }: StepRecord, now: string): number | undefined {
  if (status === 'spread') return idleSeconds;
  return (idleSeconds ?? 0) + Math.max(0, Date.parse(now) - Date.parse(updatedAt)) / 1000;
}

/** Keeps a step's record current while one call of it runs. A record that cannot be written fails no step. */
export class StepLog {
  progress?: string;
  private record?: StepRecord;
  private writing = Promise.resolve();
  private readonly warned = new Set<string>();
  private readonly journalled: Promise<void>[] = [];
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly host: Host,
    private readonly runId: string,
    private readonly step: string,
    private readonly journal: Journal,
  ) {}

  async begin(): Promise<void> {
    const { step, host } = this;
    const earlier = await readStep(host.store, this.runId, step);
    const now = new Date().toISOString();
    // A step that spreads is called once for each round of work, and those calls are one attempt.
    const isSameAttempt = earlier?.status === 'spread' && host.attempt === 1;
    const attempts = (earlier?.attempts ?? 0) + (isSameAttempt ? 0 : 1);
    const idleSeconds = earlier && idleSecondsOf(earlier, now);
    this.record = {
      startedAt: now,
      ...earlier,
      step,
      status: 'running',
      attempts,
      updatedAt: now,
      idleSeconds,
    };
    if (isSameAttempt) this.refreshLater();
    else await this.refresh();
  }

  /** Gives the progress of a step whose work is with the workers. */
  async recordProgress(progress: string): Promise<void> {
    const record = await readStep(this.host.store, this.runId, this.step).catch(() => undefined);
    if (record?.status !== 'spread') return;
    [this.record, this.progress] = [record, progress];
    await this.end({});
  }

  /** Only the call that has begun the step writes its record. One that does a range of its work goes through the journal. */
  warn(message: string): void {
    if (this.warned.has(message) || this.warned.size === MOST_WARNINGS) return;
    this.warned.add(message);
    if (this.record) {
      this.record.warnings = [...new Set([...(this.record.warnings ?? []), message])];
      void this.write({});
    } else {
      const written = this.journal.write(`${this.warningEntries}${sha256(message).slice(0, 16)}`, message);
      // The failure is thrown by `keepWarnings`.
      written.catch(() => undefined);
      this.journalled.push(written);
    }
  }

  async keepWarnings(): Promise<void> {
    await Promise.all([this.writing, ...this.journalled]);
  }

  /** Takes into the record the warnings of the workers that had the step's work. */
  async gatherWarnings(): Promise<void> {
    for (const name of (await this.journal.names(this.warningEntries)).sort()) {
      const message = (await this.journal.read(name))?.value;
      if (typeof message === 'string') this.warn(message);
    }
  }

  private get warningEntries(): string {
    return `warning-${this.step}.`;
  }

  /** An earlier call may have given the result, and died before it could say so. */
  async succeed(rows: number | undefined): Promise<void> {
    const earlier = this.record ?? (await readStep(this.host.store, this.runId, this.step));
    if (earlier?.status === 'succeeded') return;
    const idleSeconds = this.record
      ? this.record.idleSeconds
      : earlier && idleSecondsOf(earlier, new Date().toISOString());
    [this.record, this.progress] = [earlier, undefined];
    await this.end({ status: 'succeeded', rows, idleSeconds });
  }

  /** Does nothing unless the step has begun. */
  async end(change: Partial<StepRecord>): Promise<void> {
    clearTimeout(this.timer);
    const written = this.write(change);
    this.record = undefined;
    await written;
  }

  fail(error: unknown): Promise<void> {
    return this.end(
      this.host.signal.aborted ? { status: 'cancelled' } : { status: 'failed', error: errorText(error) },
    );
  }

  private async refresh(): Promise<void> {
    await this.write({});
    if (this.record) this.refreshLater();
  }

  private refreshLater(): void {
    this.timer = setTimeout(() => void this.refresh(), REFRESH_MS).unref();
  }

  /** In order, so that a slow refresh cannot land on top of the end. */
  private write(change: Partial<StepRecord>): Promise<void> {
    if (!this.record) return this.writing;
    const record = {
      ...this.record,
      progress: this.progress,
      updatedAt: new Date().toISOString(),
      ...change,
    };
    this.writing = this.writing
      .then(() => writeStep(this.host.store, this.runId, record))
      .catch(() => undefined);
    return this.writing;
  }
}
