import type { StepContext } from '../../runtime/context.js';
import { liveVersion, moveLive, moveOfRun } from '../../store/models/live.js';
import type { Run } from '../../store/runs/record.js';
import { memoize } from '../../store/runs/results.js';
import type { GateVerdict } from '../../store/train-result.js';
import { judge, type EvaluatedChallenger } from './judge.js';
import { holdAsRepeat } from './repeated-versions.js';

/**
 * Judges a published version against the live one, and moves the pointer if it passes. A verdict stands only if that
 * one is still live afterwards; otherwise the version is judged again. Each read of the pointer is memoized, so
 * every attempt, and every worker that takes a range, goes through the same rounds.
 */
export async function goLive(
  context: StepContext,
  run: Run,
  version: number,
  challenger: EvaluatedChallenger,
): Promise<GateVerdict> {
  const { store, signal } = context;
  const { runId, name, startedAt: runStartedAt } = run;
  const readLive = (round: number): Promise<number | null> =>
    memoize(store, runId, `save-look-${round}`, async () => (await liveVersion(store, name)) ?? null);

  // An earlier attempt's move stands, whatever the gate would say now.
  const own = await moveOfRun(store, name, runId);
  if (own) return { comparison: own.comparison };

  for (let round = 0; ; round++) {
    const against = await readLive(round);
    // Another attempt, or a person, has made it live already.
    if (against === version) return {};
    const verdict = await judge(context, challenger, against);
    signal.throwIfAborted();
    if (verdict.refusal) {
      if ((await readLive(round + 1)) === against) return verdict;
    } else {
      const held = run.ifChanged && (await holdAsRepeat(store, name, version));
      if (held) return { ...verdict, held };
      const { comparison } = verdict;
      const moved = await moveLive(store, name, { version, runId, runStartedAt, against, comparison });
      if (moved !== 'stale') return moved === 'live' ? verdict : { ...verdict, ...moved };
    }
  }
}
