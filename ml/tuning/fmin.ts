import { randomInt } from 'node:crypto';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, within } from '../../core/errors.js';
import type { Sample } from './hp.js';
import { Search, searchSettings } from './search.js';
import { bestOf, storedTrial, type Proposal, type Trial } from './trial.js';

/** A loss to minimise, alone or with a status and anything else worth keeping. */
export type Outcome = number | { loss: number; status?: string } | { loss?: number | null; status: string };

export interface FminOptions<Space> extends z.input<z.ZodObject<typeof searchSettings>> {
  fn: (params: Sample<Space>) => Outcome | Promise<Outcome>;
  space: Space;
  /** Without one, each search differs. */
  seed?: number;
  /** How many calls of `fn` are under way at a time. 1 unless given. */
  parallelism?: number;
  /** Those of an earlier search of this space, to go on from. They count toward `maxEvals`. */
  trials?: readonly Trial[];
  /** Hears of each trial in order, with all so far. */
  onTrial?: (trial: Trial<Sample<Space>>, trials: readonly Trial<Sample<Space>>[]) => unknown;
}

const options = z.strictObject({
  ...searchSettings,
  fn: z.function(),
  space: z.unknown(),
  seed: z.int().default(() => randomInt(2 ** 31)),
  parallelism: z.int().positive().default(1),
  trials: z.array(storedTrial).default([]),
  onTrial: z.function().optional(),
});

function causeOf(error: unknown): string {
  if (error instanceof Error) return error.message;
  return typeof error === 'string' ? error : quote(error);
}

function describeLoss(loss: unknown): string {
  if (loss instanceof Promise) return 'a promise that was not awaited';
  return typeof loss === 'bigint' ? `${loss}n` : quote(loss);
}

function verdict(outcome: unknown): Pick<Trial, 'status' | 'loss' | 'error' | 'details'> {
  const returned = typeof outcome === 'object' && outcome !== null ? outcome : { loss: outcome };
  const { loss, status = 'ok', error, ...details } = returned as Record<string, unknown>;
  const kept = Object.keys(details).length > 0 && { details };
  if (status === 'ok' && typeof loss === 'number' && Number.isFinite(loss)) return { status, loss, ...kept };
  const cause =
    status === 'ok'
      ? `the loss is ${describeLoss(loss)}, not a finite number`
      : `the status is ${quote(status)}`;
  return { status: 'fail', loss: null, error: causeOf(error ?? cause), ...kept };
}

/** Times the objective. What it throws fails this trial only, unless `isFatal`. */
export async function runTrial(
  { number, params, point }: Proposal,
  objective: () => unknown,
  isFatal: (error: unknown) => boolean = () => false,
): Promise<Trial> {
  const start = performance.now();
  let outcome: unknown;
  try {
    outcome = await objective();
  } catch (error) {
    if (isFatal(error)) throw error;
    outcome = { status: 'fail', error: causeOf(error) };
  }
  return { number, params, ...verdict(outcome), duration: performance.now() - start, point };
}

/** What saving keeps of params. A database may put the keys in another order. */
function savedForm(params: unknown): string {
  return JSON.stringify([params], (_, item: unknown) => {
    if (typeof item === 'bigint') return String(item);
    if (typeof item !== 'object' || item === null || Array.isArray(item)) return item;
    return Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

/** Saved params have been through JSON, so they are made anew from their points. */
function resumed(search: Search, trials: readonly z.infer<typeof storedTrial>[]): Trial[] {
  return trials.map((trial, number) => {
    const params = search.paramsAt(trial.point);
    if (savedForm(params) === savedForm(trial.params)) return { ...trial, number, params };
    throw new InputError(
      `trials[${number}] comes from another space. Resume with the same space, or start without trials.`,
    );
  });
}

/**
 * Searches a space for the params at which a function is lowest.
 *
 * @example
 * ```ts
 * import { fmin, hp } from 'millrace';
 *
 * const { best, loss } = await fmin({
 *   fn: ({ x }) => (x - 3) ** 2,
 *   space: { x: hp.int(-10, 10) },
 *   maxEvals: 20,
 *   seed: 1,
 * });
 * console.log(best, loss); // { x: 3 } 0
 * ```
 */
export async function fmin<const Space>(
  given: FminOptions<Space>,
): Promise<{ best: Sample<Space>; loss: number; trials: Trial<Sample<Space>>[] }> {
  const settings = checked(options, given, 'fmin');
  const search = within('fmin', () => new Search(given.space, settings));
  const trials = within('fmin', () => resumed(search, settings.trials)) as Trial<Sample<Space>>[];
  const start = performance.now();

  for (
    let round = search.nextRound(trials, 0);
    round.length > 0;
    round = search.nextRound(trials, (performance.now() - start) / 1000)
  ) {
    // The objective gets params of its own, which it is free to change.
    const running = round.map((proposal) =>
      runTrial(proposal, () => given.fn(search.paramsAt(proposal.point) as Sample<Space>)),
    );
    for (const trial of (await Promise.all(running)) as typeof trials) {
      trials.push(trial);
      await given.onTrial?.(trial, trials);
    }
  }
  const { params, loss } = within('fmin', () => bestOf(trials));
  return { best: params, loss, trials };
}
