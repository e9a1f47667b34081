import { setTimeout as sleep } from 'node:timers/promises';
import { errorText, ServiceError } from '../../../core/errors.js';
import { kafka } from './kafka.js';
import { s3 } from './s3.js';
import type { Server } from './server.js';
import { temporal } from './temporal.js';

export const SERVER_NAMES = ['temporal', 'kafka', 's3'] as const;
export type ServerName = (typeof SERVER_NAMES)[number];

export const SERVERS: Record<ServerName, Server> = { temporal, kafka, s3 };

/** A first start also compiles the Python modules that it uses. */
const READY_SECONDS = 300;
const POLL_MS = 200;

export function answers(name: ServerName, port: number): Promise<boolean> {
  return SERVERS[name].probe(port).then(
    () => true,
    () => false,
  );
}

interface Wait {
  signal?: AbortSignal;
  seconds?: number;
  /** Lets the wait end early for a server that has exited. */
  isAlive?: () => Promise<boolean>;
}

/** Returns once a server is prepared and serves requests. */
export async function untilReady(name: ServerName, port: number, wait: Wait): Promise<void> {
  const { signal, seconds = READY_SECONDS, isAlive } = wait;
  const deadline = performance.now() + seconds * 1000;
  for (;;) {
    signal?.throwIfAborted();
    if (isAlive && !(await isAlive())) throw new ServiceError('It exited.');
    try {
      await SERVERS[name].prepare?.(port);
      await SERVERS[name].probe(port);
      return;
    } catch (error) {
      if (performance.now() > deadline) {
        throw new ServiceError(
          `${SERVERS[name].title} gave no answer in ${seconds} s (${errorText(error)}).`,
        );
      }
    }
    await sleep(POLL_MS);
  }
}
