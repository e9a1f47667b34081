/* The passes of k-means: draw candidates, weigh them, move the centres until they converge, and count their rows. */
import { fieldOf, type Schema } from '../columns/schema.js';
import { checkTotalWeight } from '../evaluation/scored-rows.js';
import { weightColumns } from '../pipeline/examples.js';
import { randomStream } from '../random.js';
import { done, next, type Fit, type FitState, type Pass, type Scratch } from '../runner/fit.js';
import { centersAt, nearest, overflowError, squaredDistance, type Centers } from './centers.js';
import type { KMeansFitted, KMeansParams } from './k-means-params.js';
import { membershipOf, mergeMemberships, movedCenters, type Membership } from './lloyd.js';
import { readPoints, type Points } from './points.js';
import {
  clusterCandidates,
  drawCandidates,
  flatCenters,
  mergeDraws,
  withDrawn,
  type Draw,
} from './seeding.js';

/** As in Spark, the cost is that of the centres from before the last move. */
interface Progress {
  readonly numIter: number;
  readonly trainingCost: number;
}

interface Round {
  readonly round: number;
  readonly drawn: Centers;
}

function drawRound(
  { round, drawn }: Round,
  { partition, vectors, weights }: Points,
  params: KMeansParams,
): Draw {
  const { k, seed, initMode } = params;
  const stream = randomStream(seed, round, partition);
  const distances = round > 0 ? nearest(drawn, vectors).distances : undefined;
  const chanceOf = (row: number): number => (weights ? weights[row] : 1) * (distances ? distances[row] : 1);
  return initMode === 'random'
    ? drawCandidates(vectors, (row) => Math.sign(chanceOf(row)), k - drawn.places.length, stream)
    : drawCandidates(vectors, chanceOf, round === 0 ? 1 : 2 * k, stream);
}

export function kMeansFit(schema: Schema, params: KMeansParams): Fit<KMeansFitted> {
  const { k, maxIter, tol, seed } = params;
  const field = fieldOf(schema, params.featuresCol, ['vector']);
  const isCosine = params.distanceMeasure === 'cosine';
  const leastRounds = params.initMode === 'random' ? 0 : params.initSteps;
  const convergedDistance = isCosine ? 2 * tol : tol * tol;
  const scratch: Scratch<unknown, Points> = {
    build: (_input, partition) => readPoints(partition, field, params),
  };

  const assignmentPass = <Memo>(
    name: string,
    step: (total: Membership, centers: Centers, memo: Memo) => FitState<KMeansFitted>,
  ): Pass<KMeansFitted, Centers, Membership, Memo, Points> => ({
    name,
    scratch,
    map: membershipOf,
    merge: mergeMemberships,
    step(total, centers, memo) {
      const isFinite = [[total.cost], total.weights, ...total.sums].every((sums) =>
        sums.every(Number.isFinite),
      );
      if (!isFinite) throw overflowError(field);
      return step(total, centers, memo);
    },
  });

  const count = assignmentPass<Progress>('count', ({ sizes }, { places }, progress) => {
    const clusterSizes = Array.from({ length: k }, (_, cluster) => sizes.at(cluster) ?? 0);
    const summary = { k, ...progress, clusterSizes };
    return done({ centers: flatCenters(places), numFeatures: places[0].length, summary });
  });

  const move = assignmentPass<Progress>('move', (total, centers, { numIter }) => {
    const places = movedCenters(centers, total, isCosine);
    const hasConverged = places.every(
      (place, i) => squaredDistance(place, centers.places[i]) <= convergedDistance,
    );
    const trainingCost = isCosine ? total.cost / 2 : total.cost;
    return nextMove(places, { numIter: numIter + 1, trainingCost }, hasConverged);
  });

  function nextMove(
    places: readonly Float64Array[],
    progress: Progress = { numIter: 0, trainingCost: 0 },
    hasConverged = false,
  ): FitState<KMeansFitted> {
    return next(hasConverged || progress.numIter === maxIter ? count : move, centersAt(places), progress);
  }

  const weigh = assignmentPass<undefined>('weigh', ({ weights }, { places }) =>
    nextMove(clusterCandidates(places, weights, { k, isCosine, stream: randomStream(seed) })),
  );

  const draw: Pass<KMeansFitted, Round, Draw, undefined, Points> = {
    name: 'draw',
    scratch,
    map: (round, points) => drawRound(round, points, params),
    merge: mergeDraws,
    step(total, { round, drawn }) {
      const places = withDrawn(drawn.places, total);
      checkTotalWeight(places.length, params);
      // Equal rows count once, so it can take further rounds to find k centres.
      const wantsMore = round < leastRounds || places.length < k;
      if (wantsMore && places.length > drawn.places.length)
        return next(draw, { round: round + 1, drawn: centersAt(places) }, undefined);
      return places.length > k ? next(weigh, centersAt(places), undefined) : nextMove(places);
    },
  };

  return {
    columns: [field.name, ...weightColumns(schema, params)],
    passes: [draw, weigh, move, count],
    start: next(draw, { round: 0, drawn: centersAt([]) }, undefined),
  };
}
