import type { ScheduleSpec } from '@temporalio/client';
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';

/** As the user wrote it. Temporal keeps only what it compiles from that. */
export const timing = z.object({
  cron: z.string().optional(),
  every: z.string().optional(),
  timezone: z.string(),
});
export type Timing = z.infer<typeof timing>;

export interface TimingFlags extends Omit<Timing, 'timezone'> {
  /** False goes back to UTC. */
  readonly timezone?: string | false;
}

const SECONDS_IN: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const LONGEST_SECONDS = 10 * 366 * SECONDS_IN.d;

function intervalMs(text: string): number {
  const parts = /^(\d+[smhdw])+$/.test(text) ? [...text.matchAll(/(\d+)(\w)/g)] : [];
  const seconds = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * SECONDS_IN[unit], 0);
  if (seconds > 0 && seconds <= LONGEST_SECONDS) return seconds * 1000;
  throw new InputError(
    `--every cannot be ${quote(text)}. Give whole numbers with s, m, h, d or w, such as 15m or 1h30m.`,
  );
}

/** Temporal reads a zone's name from its own files, where case matters. */
function zoneName(given: string): string {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: given }).resolvedOptions();
    return timeZone.toLowerCase() === given.toLowerCase() ? timeZone : given;
  } catch {
    throw new InputError(
      `--timezone cannot be ${quote(given)}. Give an IANA name, such as Europe/Paris or UTC.`,
    );
  }
}

export function specOf({ cron, every, timezone }: Timing): ScheduleSpec {
  return {
    timezone,
    cronExpressions: cron === undefined ? [] : [cron],
    intervals: every === undefined ? [] : [{ every: intervalMs(every) }],
  };
}

/** What the flags say, on top of a schedule's `earlier` timing. */
export function timingFrom({ cron, every, timezone }: TimingFlags, earlier?: Timing): Timing {
  const given = [cron, every].filter((each) => each !== undefined).length;
  if (given > 1 || (given === 0 && !earlier))
    throw new InputError('give either --cron, as in --cron "0 3 * * *", or --every, as in --every 6h.');
  const chosen = {
    ...(given > 0 ? { cron, every } : earlier),
    timezone: timezone === false ? 'UTC' : zoneName(timezone ?? earlier?.timezone ?? 'UTC'),
  };
  specOf(chosen);
  return chosen;
}
