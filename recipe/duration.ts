/* Lengths of time, as a recipe spells them. */
import { z } from 'zod';

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** To the nearest millisecond. NaN for any other text. */
export function durationMs(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?([smhdw])$/.exec(text) ?? [];
  return unit ? Math.round(Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS]) : NaN;
}

/** In the largest unit, up to days, that gives a whole number. */
export function durationText(ms: number): string {
  const unit = (['d', 'h', 'm'] as const).find((each) => ms % UNIT_MS[each] === 0) ?? 's';
  return `${ms / UNIT_MS[unit]}${unit}`;
}

const error = 'must be a length of time such as 30s, 10m, 12h, 7d or 2w.';

export const lengthOfTime = z
  .string({ error })
  .refine((text) => Number.isSafeInteger(durationMs(text)), error);
