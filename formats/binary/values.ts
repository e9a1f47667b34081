/* The values of Parquet and Arrow that have no type of their own here, in the form that they would have in CSV. */
import { isUtf8 } from 'node:buffer';

/** UTF-8 as it is, and other bytes as base64. */
export function textOfBytes(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer.toString(isUtf8(buffer) ? 'utf8' : 'base64');
}

/** Through its spelling, so that it is rounded once. A whole number stays exact. */
export function decimal(unscaled: bigint, scale: number): bigint | number {
  return scale === 0 ? unscaled : Number(`${unscaled}e${-scale}`);
}

/** Rounds down, as dropping a time's last digits does. */
export function instant(ticks: bigint, perMillisecond: bigint): Date {
  return new Date(Number(ticks / perMillisecond) - Number(ticks % perMillisecond < 0n));
}

function seconds(ticks: bigint, perSecond: bigint): string {
  if (ticks < 0n) return `-${seconds(-ticks, perSecond)}`;
  const fraction = String(perSecond + (ticks % perSecond)).slice(1);
  return `${ticks / perSecond}.${fraction}`.replace(/\.?0*$/, '');
}

/** The hours go on past 23, so it also spells a time that has elapsed. */
export function timeOfDay(ticks: bigint, perSecond: bigint): string {
  if (ticks < 0n) return `-${timeOfDay(-ticks, perSecond)}`;
  const minutes = ticks / (60n * perSecond);
  const clock = `${minutes / 60n}:${minutes % 60n}:${seconds(ticks % (60n * perSecond), perSecond)}`;
  return clock.replace(/(?<=^|:)\d\b/g, '0$&');
}

/** A calendar interval, as ISO 8601 spells it. */
export function interval(months: number, days: number, nanoseconds: bigint): string {
  return `P${months}M${days}DT${seconds(nanoseconds, 1_000_000_000n)}S`;
}

export function uuid(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** A map as an object. A key that is no text is spelled as its own column would be. */
export function mapOf(entries: readonly (readonly unknown[])[]): Record<string, unknown> {
  return Object.fromEntries(entries.map(([key, value]) => [textOf(key) ?? String(key), value]));
}

function jsonPart(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return value instanceof Uint8Array ? textOfBytes(value) : value;
}

/** What a text column shows of any value. */
export function textOf(value: unknown): string | null {
  if (value === null || value === undefined || Number.isNaN(value)) return null;
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (value instanceof Date) return value.toJSON();
  return value instanceof Uint8Array ? textOfBytes(value) : JSON.stringify(value, jsonPart);
}
