import { CommanderError } from 'commander';
import { errorText } from '../core/errors.js';

export const EXIT = { done: 0, fault: 1, badInput: 2, refused: 3 } as const;

// By name, because an error that crossed Temporal keeps its name and loses its class.
const BAD_INPUT = ['InputError', 'SetupError'];

/** Prints a failure as one message, and gives the exit code for it. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  process.stderr.write(`millrace: ${errorText(error)}\n`);
  if (process.env.MILLRACE_DEBUG) console.error(error);
  return error instanceof Error && BAD_INPUT.includes(error.name) ? EXIT.badInput : EXIT.fault;
}
