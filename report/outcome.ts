import type { ObjectStore } from '../infra/object-store/object-store.js';
import { evaluatorsOf, type Recipe } from '../recipe/recipe.js';
import { haveSameRows } from '../store/datasets/datasets.js';
import { unlessCorrupt } from '../store/documents.js';
import { liveHistory } from '../store/models/live.js';
import { findVersion, type VersionManifest } from '../store/models/versions.js';
import type { TrainResult } from '../store/train-result.js';
import type { Metric, OutcomeFacts } from './facts.js';

/** The version that was live when the run's was judged. Later moves do not change the answer. */
async function liveVersionAt(
  store: ObjectStore,
  result: TrainResult,
  endedAt = '',
): Promise<number | undefined> {
  if (result.comparison) return result.comparison.liveVersion;
  const moves = await liveHistory(store, result.name);
  const own = moves.find(({ runId }) => runId === result.runId);
  const version = own ? own.from : moves.findLast(({ at }) => at <= endedAt)?.version;
  return version === result.version ? undefined : version;
}

/** Each metric, with the way that is better if the recipe is at hand. */
function metricsOf(metrics: TrainResult['metrics'], recipe?: Recipe): Metric[] {
  const evaluators = recipe && evaluatorsOf(recipe);
  return Object.entries(metrics).map(([name, value]) => ({
    name,
    value,
    isLargerBetter: evaluators?.get(name)?.isLargerBetter,
  }));
}

export async function outcomeOf(
  store: ObjectStore,
  { result, endedAt }: { result: TrainResult; endedAt?: string },
  recipe: Recipe | undefined,
  datasets: VersionManifest['datasets'],
): Promise<OutcomeFacts> {
  const { version, live, fingerprint, evaluatedOn, refusal, held, comparison } = result;
  const number = await liveVersionAt(store, result, endedAt).catch(unlessCorrupt);
  const rival =
    number === undefined ? undefined : await findVersion(store, result.name, number).catch(unlessCorrupt);
  const [own, theirs] = [datasets, rival?.datasets].map((ids) => ids?.test ?? ids?.train);
  return {
    version,
    live,
    fingerprint,
    evaluatedOn,
    evaluatedRows: own,
    refusal,
    held,
    comparison,
    metrics: metricsOf(result.metrics, recipe).map((metric) => ({
      ...metric,
      live: rival?.metrics?.[metric.name],
    })),
    rival:
      number === undefined
        ? undefined
        : { version: number, hasSameRows: await haveSameRows(store, own, theirs) },
  };
}
