import type { Prerequisite } from '../prerequisites.js';
import type { Launch } from '../processes.js';
import type { Interruptible } from '../run.js';

/** A server that is down refuses at once. One that is up may be slow on a busy machine. */
export const PROBE_TIMEOUT_MS = 20_000;

/** Fills a server's data folder as needed, and says how to run it there. It is called again for each restart. */
export type Launcher = (ports: number[], data: string, signal?: AbortSignal) => Launch | Promise<Launch>;

/** All that the stack knows about one server. */
export interface Server {
  title: string;
  /** How many ports it listens on. Clients use the first. */
  portCount: number;
  prerequisites(): Prerequisite[];
  install(task: Interruptible): Promise<Launcher>;
  /** Makes what clients expect to find. It may be called any number of times. */
  prepare?(port: number): Promise<void>;
  /** Makes a real request that changes nothing, and rejects unless it is served. */
  probe(port: number): Promise<void>;
}
