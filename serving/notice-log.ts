/* Warns of events that got a prediction which may mislead. A fault that lasts must not flood the log. */
import type { Logger } from '../infra/log.js';
import { Notices } from '../ml/scoring/notices.js';
import type { ScoredBatch } from './score-batch.js';

const QUIET_MS = 60_000;

/** Each is absent while there is nothing to count. */
export interface NoticeCounts {
  /** Events with none of the model's columns. */
  readonly noKnownField?: number;
  /** By column, the values that were scored as a category that the fit never saw. */
  readonly unseen?: Readonly<Record<string, number>>;
  /** By feature, the keys that its lookup's table lacks. */
  readonly unknownKeys?: Readonly<Record<string, number>>;
}

const totals = (byColumn: Notices['unseen']): Record<string, number> =>
  Object.fromEntries(Array.from(byColumn, ([column, { count }]) => [column, count]));

export function countsOf({ unknownRows, unseen, unknownKeys }: Notices): NoticeCounts {
  return {
    ...(unknownRows > 0 && { noKnownField: unknownRows }),
    ...(unseen.size > 0 && { unseen: totals(unseen) }),
    ...(unknownKeys.size > 0 && { unknownKeys: totals(unknownKeys) }),
  };
}

export class NoticeLog {
  readonly total = new Notices();
  private readonly warnedAt = new Map<string, number>();

  constructor(private readonly log: Pick<Logger, 'warn'>) {}

  add({ served, notices }: Pick<ScoredBatch, 'served' | 'notices'>): void {
    if (notices.isEmpty) return;
    this.total.add(notices);
    const now = Date.now();
    for (const { about, kind, message } of notices.list('event')) {
      if (now - (this.warnedAt.get(about) ?? -Infinity) < QUIET_MS) continue;
      this.warnedAt.set(about, now);
      this.log.warn({ model: served.name, version: served.version, kind }, message);
    }
  }
}
