/*
 * The tree-structured Parzen estimator (Bergstra and others, 2011), in its multivariate form. It fits one density to
 * the best trials and one to the rest, draws candidates from the first, and prefers those where its ratio to the
 * second is highest.
 *
 * Two things differ from the usual. Both densities take their kernels' widths from the best trials, so the search
 * sharpens as fast as those gather, and is pushed off a spot that has been tried without gain. And a branch of a
 * conditional space is judged by its own best trials now and then: otherwise an option that is good only once its
 * params are tuned loses at the start to one that has none.
 */
import { bandwidthsOf } from './bandwidths.js';
import type { Draws } from './draws.js';
import { Parzen, type Spread } from './parzen.js';
import { liesIn, walk, type Dimension, type Point } from './space.js';

const GOOD_SHARE = 0.15;
const MOST_GOOD = 25;
const CANDIDATES = 24;
/** The share of trials that go to a branch other than the best trial's. */
const OTHER_BRANCHES = 0.25;
/** The bad density keeps closer to the options that were tried, so an untried one has the better ratio. */
const BAD_STRAY = 0.3;

export interface TrialHistory {
  /** The points that gave a loss, the best first. */
  readonly ranked: readonly Point[];
  /** Those that failed, or are still under way. */
  readonly others: readonly Point[];
}

function densities({ ranked, others }: TrialHistory, dimensions: number): { good: Parzen; bad: Parzen } {
  const count = Math.min(MOST_GOOD, Math.ceil(GOOD_SHARE * ranked.length));
  const [best, rest] = [ranked.slice(0, count), [...ranked.slice(count), ...others]];
  const weights = best
    .map((_, rank) => Math.log((count + 1) / (rank + 1)))
    .map((log) => log * Math.sqrt(log));
  const spreadAlong = bandwidthsOf(best, weights, ranked.length, dimensions);
  const badSpreadAlong = (dimension: Dimension): Spread => {
    const spread = spreadAlong(dimension);
    return dimension.axis ? spread : { ...spread, stray: spread.stray * BAD_STRAY };
  };
  return {
    good: new Parzen(best, weights, spreadAlong),
    bad: new Parzen(
      rest,
      rest.map(() => 1),
      badSpreadAlong,
    ),
  };
}

/** Sometimes, a branch that the best trial is not in. The less it has been tried, the likelier. */
function neglectedBranch(
  dimensions: readonly Dimension[],
  { ranked, others }: TrialHistory,
  draws: Draws,
): Point | undefined {
  const branches = [
    ...new Map(dimensions.map(({ branch }) => [JSON.stringify(branch), branch])).values(),
  ].filter((branch) => !liesIn(ranked[0], branch));
  if (branches.length === 0 || draws.uniform() >= OTHER_BRANCHES) return undefined;
  const tried = [...ranked, ...others];
  const weights = branches.map(
    (branch) =>
      dimensions.filter((each) => liesIn(each.branch, branch)).length /
      (1 + tried.filter((point) => liesIn(point, branch)).length),
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return branches[draws.among(weights.map((weight) => weight / total))];
}

/** Points to try, the most promising first. */
export function proposals(
  space: unknown,
  dimensions: readonly Dimension[],
  history: TrialHistory,
  draws: Draws,
): Point[] {
  const overall = densities(history, Object.keys(history.ranked[0]).length);
  const branch = neglectedBranch(dimensions, history, draws);
  const isWithin = (point: Point): boolean => branch !== undefined && liesIn(point, branch);
  const own = densities(
    { ranked: history.ranked.filter(isWithin), others: history.others.filter(isWithin) },
    dimensions.filter((each) => isWithin(each.branch)).length,
  );

  const candidates = Array.from({ length: CANDIDATES }, () => {
    const parts = [overall, own].map((part) => ({
      ...part,
      positionOf: part.good.sampler(draws),
      active: [] as Dimension[],
    }));
    const { point } = walk(space, (dimension) => {
      if (branch && dimension.name in branch) return branch[dimension.name];
      const { active, positionOf } = parts[Number(isWithin(dimension.branch))];
      active.push(dimension);
      return positionOf(dimension);
    });
    const ratios = parts.map(
      ({ good, bad, active }) => good.density(point, active) / bad.density(point, active),
    );
    return { point, promise: ratios[0] * ratios[1] };
  });
  return candidates.sort((a, b) => b.promise - a.promise).map(({ point }) => point);
}
