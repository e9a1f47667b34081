import { InvalidArgumentError } from 'commander';

export const JSON_FLAG = ['--json', 'print one JSON document'] as const;

export function number(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

export function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}

/** Node's timers take no more than about 24 days. */
const MOST_SECONDS = 2_000_000;

export function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= MOST_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give a number of seconds above 0, and at most ${MOST_SECONDS}.`);
}

/** What a command gives: a value for `--json`, and the same for people. */
export interface Printout {
  readonly json: unknown;
  readonly text: string;
}

export function print({ json, text }: Printout, flags: { json?: boolean }): void {
  console.log(flags.json ? JSON.stringify(json, null, 2) : text);
}

/** Names between commas. The flag may be repeated. */
export const nameList = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(',')];
