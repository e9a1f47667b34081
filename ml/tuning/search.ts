/*
 * Decides what to try next, as a pure function of the settings and the trials so far. Trials go in rounds of
 * `parallelism`, and a trial sees only the losses of earlier rounds. So the history is the same wherever the trials
 * run, whichever ends first, and however often the search is stopped and resumed.
 */
import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { Draws } from './draws.js';
import { dimensionsOf, everyPoint, walk, type Dimension, type Point } from './space.js';
import { proposals } from './tpe.js';
import { ranking, type Proposal, type Trial } from './trial.js';

export const searchSettings = {
  algo: z.enum(['tpe', 'random', 'grid']).default('tpe').describe('How the next params are chosen.'),
  maxEvals: z.int().positive().optional().describe('The most trials in all. A grid needs none.'),
  timeout: z.number().positive().optional().describe('Seconds after which no more trials start.'),
  patience: z
    .int()
    .positive()
    .optional()
    .describe('Stops once this many trials in a row have not improved on the best.'),
};

export interface SearchSettings extends z.infer<z.ZodObject<typeof searchSettings>> {
  readonly seed: number;
  readonly parallelism: number;
}

/** TPE needs some losses before its densities mean anything. */
const RANDOM_TRIALS = 10;
const MOST_REDRAWS = 64;

const keys = new WeakMap<Point, string>();

/** Saving may have put a point's entries in another order. */
function keyOf(point: Point): string {
  let key = keys.get(point);
  if (key === undefined) keys.set(point, (key = JSON.stringify(Object.entries(point).sort())));
  return key;
}

export class Search {
  private readonly dimensions: readonly Dimension[];
  private readonly isFinite: boolean;
  /** The grid as far as it has been walked. Walking it anew for each trial would take longer than most trials. */
  private readonly walked: Point[] = [];
  private readonly unwalked: Generator<Point>;

  constructor(
    private readonly space: unknown,
    private readonly settings: SearchSettings,
  ) {
    const { algo, maxEvals, timeout, patience } = settings;
    const dimensions = (this.dimensions = dimensionsOf(space));
    if (dimensions.length === 0)
      throw new InputError('the space has nothing to search. Put a range such as hp.uniform(0, 1) in it.');
    const continuous = dimensions.find(({ size }) => size === Infinity);
    this.isFinite = !continuous;
    this.unwalked = everyPoint(space);
    if (algo === 'grid' && continuous) {
      throw new InputError(
        `a grid cannot cover ${continuous.name.slice(1) || 'the space'}, which is continuous. Use quniform, int or choice.`,
      );
    }
    if (algo !== 'grid' && (maxEvals ?? timeout ?? patience) === undefined) {
      throw new InputError('the search would never end. Give maxEvals, timeout or patience.');
    }
  }

  /** The rest of the current round. None, once the search is over. `seconds` is how long it has run. */
  nextRound(trials: readonly Trial[], seconds: number): Proposal[] {
    const { parallelism, maxEvals = Infinity, timeout = Infinity, patience = Infinity } = this.settings;
    const first = trials.length - (trials.length % parallelism);
    const known = trials.slice(0, first);
    const ranked = ranking(known);
    if (seconds >= timeout || first - 1 - (ranked.at(0)?.number ?? -1) >= patience) return [];

    const tried = new Set(trials.map(({ point }) => keyOf(point)));
    // Failed points, and those still under way, count among the bad: the search keeps away from them.
    const others = trials.filter(({ loss }, i) => i >= first || loss === null).map(({ point }) => point);
    const round: Proposal[] = [];
    for (let number = trials.length; number < Math.min(first + parallelism, maxEvals); number++) {
      const point = this.choose(
        number,
        ranked.map((trial) => trial.point),
        others,
        tried,
      );
      if (!point) break;
      tried.add(keyOf(point));
      others.push(point);
      round.push({ number, params: this.paramsAt(point), point });
    }
    return round;
  }

  paramsAt(point: Point): unknown {
    return walk(this.space, ({ name }) => point[name] ?? 0).params;
  }

  /** No point is tried twice. */
  private choose(
    number: number,
    ranked: readonly Point[],
    others: readonly Point[],
    tried: Set<string>,
  ): Point | undefined {
    for (const point of this.candidates(number, ranked, others)) if (!tried.has(keyOf(point))) return point;
    return undefined;
  }

  private *candidates(number: number, ranked: readonly Point[], others: readonly Point[]): Generator<Point> {
    const { algo, seed } = this.settings;
    const draws = new Draws(seed, number);
    if (algo === 'tpe' && number >= RANDOM_TRIALS && ranked.length > 0)
      yield* proposals(this.space, this.dimensions, { ranked, others }, draws);
    for (let redraws = 0; algo !== 'grid' && redraws < MOST_REDRAWS; redraws++) {
      yield walk(this.space, (dimension) => draws.prior(dimension)).point;
    }
    if (this.isFinite) yield* this.grid();
  }

  private *grid(): Generator<Point> {
    yield* this.walked;
    for (let next = this.unwalked.next(); !next.done; next = this.unwalked.next()) {
      this.walked.push(next.value);
      yield next.value;
    }
  }
}
