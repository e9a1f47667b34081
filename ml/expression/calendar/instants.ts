/* A timestamp is a count of microseconds in a double. That is exact from 1685 to 2255. Beyond those years it holds whole
   milliseconds, as the nearest double, so it is taken apart and put together only here. */

export const SECONDS_IN_DAY = 86_400;
export const MICROS_IN_SECOND = 1_000_000;
export const MICROS_IN_DAY = SECONDS_IN_DAY * MICROS_IN_SECOND;

const EXACT_MICROS = 2 ** 53;
/** Some 73,000 years. Any further, and a double would not tell the milliseconds apart. */
const MOST_MICROS = 2 ** 61;

export function isTimestampInRange(micros: number): boolean {
  return Math.abs(micros) <= MOST_MICROS;
}

/** `fraction` is in microseconds, and may be negative or more than a second. */
export function timestampOf(seconds: number, fraction: number): number | null {
  const micros = seconds * MICROS_IN_SECOND + fraction;
  if (Math.abs(micros) < EXACT_MICROS) return micros;
  return isTimestampInRange(micros) ? (seconds * 1000 + Math.floor(fraction / 1000)) * 1000 : null;
}

export function epochMillis(micros: number): number {
  return Math.abs(micros) < EXACT_MICROS ? Math.floor(micros / 1000) : Math.round(micros / 1000);
}

export function epochSeconds(micros: number): number {
  return Math.floor(
    Math.abs(micros) < EXACT_MICROS ? micros / MICROS_IN_SECOND : Math.round(micros / 1000) / 1000,
  );
}

export function epochDays(micros: number): number {
  return Math.floor(
    Math.abs(micros) < EXACT_MICROS
      ? micros / MICROS_IN_DAY
      : Math.round(micros / 1000) / (SECONDS_IN_DAY * 1000),
  );
}

export function secondOfDay(micros: number): number {
  const seconds = epochSeconds(micros);
  return seconds - Math.floor(seconds / SECONDS_IN_DAY) * SECONDS_IN_DAY;
}

export function microOfSecond(micros: number): number {
  const seconds = epochSeconds(micros);
  return Math.abs(micros) < EXACT_MICROS
    ? micros - seconds * MICROS_IN_SECOND
    : (epochMillis(micros) - seconds * 1000) * 1000;
}

/** A timestamp or an interval, moved by an interval. */
export function plusMicros(micros: number, more: number): number | null {
  const sum = micros + more;
  if (Math.abs(micros) + Math.abs(more) < EXACT_MICROS) return sum;
  return timestampOf(epochSeconds(micros) + epochSeconds(more), microOfSecond(micros) + microOfSecond(more));
}

/** The same time of day, on another day. */
export function onDay(micros: number, days: number): number | null {
  return timestampOf(days * SECONDS_IN_DAY + secondOfDay(micros), microOfSecond(micros));
}

export function exactMicros(micros: number): bigint {
  return BigInt(epochSeconds(micros)) * BigInt(MICROS_IN_SECOND) + BigInt(microOfSecond(micros));
}

export function fromExactMicros(micros: bigint): number | null {
  const second = BigInt(MICROS_IN_SECOND);
  return timestampOf(Number(micros / second), Number(micros % second));
}
