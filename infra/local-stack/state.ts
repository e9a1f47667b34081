import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { errorCode, SetupError } from '../../core/errors.js';
import { SERVER_NAMES } from './servers/index.js';

const stateSchema = z.object({
  formatVersion: z.literal(1),
  runtime: z.enum(['native', 'compose']),
  servers: z.record(
    z.enum(SERVER_NAMES),
    z.object({
      ports: z.array(z.int().min(1).max(65_535)).min(1),
      // Signalling group 0 or 1 would reach processes of every kind.
      group: z.object({ pid: z.int().min(2), token: z.uuid() }).optional(),
    }),
  ),
});

/** What `up` started, and where. It can be out of date: after a reboot, none of it runs. */
export type StackState = z.infer<typeof stateSchema>;

export function statePath(dir: string): string {
  return join(dir, 'stack.json');
}

export function readState(dir: string): StackState | undefined {
  try {
    return stateSchema.parse(JSON.parse(readFileSync(statePath(dir), 'utf8')));
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    if (!(error instanceof SyntaxError || error instanceof z.ZodError)) throw error;
    throw new SetupError(
      `${statePath(dir)} does not describe a stack. Choose another --dir, or end the stack's servers and delete the file.`,
    );
  }
}

/** Synchronous, so that servers which start side by side cannot interleave their writes. */
export function writeState(dir: string, state: StackState): void {
  const draft = `${statePath(dir)}.draft`;
  writeFileSync(draft, `${JSON.stringify(state, null, 2)}\n`, { flush: true });
  renameSync(draft, statePath(dir));
}

export function removeState(dir: string): void {
  rmSync(statePath(dir), { force: true });
}
