import { parseArgs } from 'node:util';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { threadCount } from '../../ml/runner/execution.js';

export const PEERS = ['scikit-learn', 'LightGBM', 'pandas', 'Spark'] as const;
export type Peer = (typeof PEERS)[number];

export interface Options {
  readonly only: readonly string[];
  readonly peers: readonly Peer[];
  readonly rows: number;
  readonly repeats: number;
  /** Repeats stop early, rather than take longer than this in all. */
  readonly seconds: number;
  readonly threads: number;
  /** Has the peers installed already, in place of the cache's. */
  readonly python?: string;
}

const count = z.coerce.number().int().positive();

function someOf<Name extends string>(names: readonly Name[]): z.ZodType<Name[]> {
  const split = (given: unknown): unknown => (given === 'none' ? [] : String(given).split(','));
  return z.preprocess(split, z.array(z.enum(names))).default([...names]);
}

export function readOptions(parts: readonly string[]): Options {
  const flags = z.object({
    only: someOf(parts),
    peers: someOf(PEERS),
    rows: count.min(1000).default(1_000_000),
    repeats: count.default(5),
    seconds: count.default(20),
    python: z.string().optional(),
  });
  const options = Object.fromEntries(
    flags.keyof().options.map((name) => [name, { type: 'string' } as const]),
  );
  return { ...checked(flags, parseArgs({ options }).values, 'bench'), threads: threadCount() };
}
