/* Compares the windows that a scorer kept in its predictions with those that the topic gives now. They must be equal, bit for bit. */
import { InputError, quote } from '../../core/errors.js';
import { asNumbers } from '../../ml/columns/column.js';
import { namesOf } from '../../ml/columns/schema.js';
import { valueReader } from '../../ml/columns/values.js';
import { featuresOf } from '../../ml/feature/derived/in-pipeline.js';
import { windowPlanOf } from '../../ml/feature/derived/window-plans.js';
import type { Model } from '../../ml/pipeline/model.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import { featureJson } from '../events/kept-fields.js';
import { latestPredictions, type WrittenPrediction } from './predictions.js';
import { recomputed, type AuditedTopic, type Recomputed } from './recomputed.js';

const MOST_EXAMPLES = 5;

export interface FeatureAudit {
  readonly name: string;
  compared: number;
  /** Those that nothing explains. */
  mismatched: number;
  /** Those that differ, where the event was late or its window holds one that was. */
  late: number;
  /** Those that differ, where the scorer or the topic lacked the window's start. */
  short: number;
  readonly examples: { partition: number; offset: number; scored: unknown; expected: unknown }[];
}

export interface Audit {
  readonly predictions: number;
  /** Of those, how many had a window to compare, and an event that the topic still has. */
  readonly audited: number;
  readonly features: readonly FeatureAudit[];
}

class Comparison {
  readonly features = new Map<string, FeatureAudit>();
  readonly audited = new Set<WrittenPrediction>();

  add(plan: WindowPlan, { predictions, times, windows, lateValues, wholeFromMs }: Recomputed): void {
    plan.groups
      .flatMap((group) => group.windows)
      .forEach(({ field, overMs, delayMs }, place) => {
        const [expectedAt, lateCounts] = [valueReader(windows[place], field), asNumbers(lateValues[place])];
        predictions.forEach((prediction, row) => {
          if (!Object.hasOwn(prediction, field.name)) return;
          const feature = this.featureNamed(field.name);
          const [scored, expected] = [prediction[field.name], expectedAt(row)];
          this.audited.add(prediction);
          feature.compared++;
          if (featureJson(scored) === featureJson(expected)) return;
          if (prediction.late === true || lateCounts[row] > 0) feature.late++;
          else if (prediction.shortWindows === true || times[row] - delayMs - overMs <= wholeFromMs)
            feature.short++;
          else if (feature.mismatched++ < MOST_EXAMPLES) {
            const { partition, offset } = prediction.source;
            feature.examples.push({ partition, offset, scored, expected });
          }
        });
      });
  }

  private featureNamed(name: string): FeatureAudit {
    const feature = this.features.get(name) ?? {
      name,
      compared: 0,
      mismatched: 0,
      late: 0,
      short: 0,
      examples: [],
    };
    this.features.set(name, feature);
    return feature;
  }
}

/** `modelOf` gives the model behind a prediction's version. Of each partition of `to`, the `last` offsets are audited. */
export async function audit(
  log: AuditedTopic,
  { to, last }: { to: string; last: number },
  modelOf: (version: number | null) => Promise<Model>,
): Promise<Audit> {
  const byPlace = await latestPredictions(log.kafka, log.topic, to, last);
  const all = [...byPlace.values()].flatMap((byOffset) => [...byOffset.values()]);
  if (all.length === 0)
    throw new InputError(
      `${quote(to)} holds no predictions of events in ${quote(log.topic)}. Give the scorer's --from and --to.`,
    );

  const versionsByPlan = new Map<string, { plan: WindowPlan; versions: Set<number | null> }>();
  for (const version of new Set(all.map((prediction) => prediction.version))) {
    const model = await modelOf(version);
    const plan = windowPlanOf(model, namesOf(featuresOf(model)?.fields ?? []));
    if (!plan) continue;
    const sharing = versionsByPlan.get(plan.id) ?? { plan, versions: new Set() };
    sharing.versions.add(version);
    versionsByPlan.set(plan.id, sharing);
  }
  const comparison = new Comparison();
  for (const { plan, versions } of versionsByPlan.values())
    for (const batch of await recomputed(log, plan, byPlace, ({ version }) => versions.has(version)))
      comparison.add(plan, batch);
  if (comparison.audited.size > 0)
    return {
      predictions: all.length,
      audited: comparison.audited.size,
      features: [...comparison.features.values()],
    };

  const names = new Set([...versionsByPlan.values()].flatMap(({ plan }) => namesOf(plan.fields)));
  throw new InputError(
    names.size === 0
      ? 'no version that made these predictions has windows, so there is nothing to audit.'
      : `no prediction holds a window of an event that ${quote(log.topic)} still has. Run the scorer with --keep ${[...names].join()}.`,
  );
}
