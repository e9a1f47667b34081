/* A fit's entries in the journal: `FIT@7` is its state after pass 7, and `FIT-7.0-16` a worker's part of that pass. */
import type { Checkpoint } from '../ml/runner/fit-run.js';
import type { Journal } from './journal.js';

const WORK_PER_CHECKPOINT = 20;

export const passName = (fit: string, count: number): string => `${fit}-${count}`;

async function numbered(journal: Journal, start: string): Promise<{ name: string; passes: number }[]> {
  return (await journal.names(start)).map((name) => ({ name, passes: parseInt(name.slice(start.length)) }));
}

export async function lastCheckpoint<Result>(
  journal: Journal,
  fit: string,
): Promise<Checkpoint<Result> | undefined> {
  const last = (await numbered(journal, `${fit}@`)).sort((a, b) => b.passes - a.passes).at(0);
  return (last && (await journal.read(last.name)))?.value as Checkpoint<Result> | undefined;
}

/** Also removes what earlier passes left. The last one's parts stay, since other workers may be reading them. */
export async function saveCheckpoint(
  journal: Journal,
  fit: string,
  checkpoint: Checkpoint<unknown>,
): Promise<void> {
  await journal.write(`${fit}@${checkpoint.passes}`, checkpoint);
  const entries = [...(await numbered(journal, `${fit}@`)), ...(await numbered(journal, `${fit}-`))];
  await journal.remove(entries.filter(({ passes }) => passes < checkpoint.passes).map(({ name }) => name));
}

/** Spaces checkpoints by some least time, or more where they would take over a twentieth of it. */
export class CheckpointTimer {
  private dueAt: number;

  constructor(private readonly leastMs: number) {
    this.dueAt = performance.now() + leastMs;
  }

  get isDue(): boolean {
    return performance.now() >= this.dueAt;
  }

  async time(save: () => Promise<void>): Promise<void> {
    const start = performance.now();
    await save();
    const end = performance.now();
    this.dueAt = end + Math.max(this.leastMs, WORK_PER_CHECKPOINT * (end - start));
  }
}
