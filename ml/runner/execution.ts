import { availableParallelism, totalmem } from 'node:os';
import { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';

/** How work is run. Nothing here can change a result. */
export interface Execution {
  readonly threads?: number;
  /** Bytes for keeping partitions between passes. Those past it are read again. */
  readonly memory?: number;
  readonly signal?: AbortSignal;
  /** Computes on a worker thread even where one is all that the work can use. */
  readonly sparesMainThread?: boolean;
  /** Hears of a result that is given as asked, but may mislead. */
  readonly onWarning?: (message: string) => void;
  /** Hears of each pass as it starts. They are counted from 1 in each fit. */
  readonly onPass?: (progress: { stage: string; pass: string; count: number }) => void;
}

const MOST_THREADS = 256;
/** A column of ids could otherwise give one for each row. */
const MOST_WARNINGS = 20;

function setting(variable: string, least: number, most: number): number | undefined {
  const text = process.env[variable];
  if (text === undefined || text === '') return undefined;
  const parsed = z.coerce.number().int().min(least).max(most).safeParse(text);
  if (parsed.success) return parsed.data;
  throw new InputError(`${variable} is ${quote(text)}. Set it to a whole number from ${least} to ${most}.`);
}

export function threadCount({ threads }: Execution = {}): number {
  return threads ?? setting('MILLRACE_THREADS', 1, MOST_THREADS) ?? availableParallelism();
}

export function memoryBudget({ memory }: Execution = {}): number {
  if (memory !== undefined) return memory;
  const megabytes = setting('MILLRACE_MEMORY_MB', 0, 2 ** 30);
  if (megabytes !== undefined) return megabytes * 2 ** 20;
  // A container's limit, where there is one, counts for more than the machine's size.
  return Math.min(totalmem(), process.constrainedMemory() || Infinity) / 4;
}

/** Lets a command refuse a bad setting as it starts, and not at its first fit. */
export function checkExecutionSettings(): void {
  threadCount();
  memoryBudget();
}

/** In a run, a warning goes to its record and to the command. In a script, it is one of Node's. */
export function warn({ onWarning }: Execution, message: string): void {
  if (onWarning) onWarning(message);
  else process.emitWarning(message, 'MillraceWarning');
}

/** For work that may come upon the same thing in each partition, pass or fold. */
export function warnOnce(execution: Execution): (message: string) => void {
  const told = new Set<string>();
  return (message) => {
    if (told.has(message) || told.size === MOST_WARNINGS) return;
    told.add(message);
    warn(execution, message);
  };
}
