/*
 * Profiles a model's inputs, features and answers, for the scorer to tell drift by. It looks at the source before cleaning,
 * since that is how events arrive. Each partition gives a random sample that depends on the rows' places alone, so
 * the samples merge by joining, and the profile is the same however the work is divided.
 */
import { setImmediate } from 'node:timers/promises';
import { asNumbers, isMissing, type Column, type Partition } from '../columns/column.js';
import { namesOf, NUMERIC, type Field, type Schema } from '../columns/schema.js';
import { pickColumns } from '../columns/source.js';
import { isNestedType } from '../columns/sql-type.js';
import { take } from '../columns/take.js';
import { compareTexts } from '../columns/text.js';
import { valueReader } from '../columns/values.js';
import type { Frame } from '../frame/frame.js';
import type { Model } from '../pipeline/model.js';
import { LogicalPlan } from '../plan/plan.js';
import { randomStream, uniformAt } from '../random.js';
import type { Range } from '../runner/shard.js';
import { answerField, binFinder, isClassifier, type ColumnProfile, type Profile } from './profile-bins.js';

const SAMPLED_ROWS = 10_000;
const MOST_BINS = 10;
const LEAST_BIN_ROWS = 20;
const MOST_VALUES = 200;
const LONGEST_VALUE = 100;

type Kind = 'number' | 'category' | 'presence';
type Sample = (number | string | null)[];

/** A time always moves on, and a vector or a nested value has no one value, so only their presence is compared. */
function kindOf({ type, sqlType }: Field): Kind {
  if (sqlType && isNestedType(sqlType)) return 'presence';
  if (NUMERIC.includes(type)) return 'number';
  return type === 'string' || type === 'boolean' ? 'category' : 'presence';
}

function sampleOf(column: Column, field: Field, kind: Kind): Sample {
  if (kind === 'number') return [...asNumbers(column)].map((value) => (Number.isNaN(value) ? null : value));
  const read = valueReader(column, field);
  return Array.from({ length: column.length }, (_, row) => {
    if (isMissing(column, row)) return null;
    if (kind === 'presence') return 0;
    const value = read(row);
    return typeof value === 'string' ? value : JSON.stringify(value);
  });
}

/** Quantiles. A value that fills a bin by itself gets one of its own, so that a move to either side of it shows. */
function boundsOf(numbers: readonly number[]): number[] {
  const sorted = new Float64Array(numbers).sort();
  const bins = Math.max(2, Math.min(MOST_BINS, Math.floor(sorted.length / LEAST_BIN_ROWS)));
  const bounds = Array.from({ length: bins - 1 }, (_, i) => {
    const value = sorted[Math.floor(((i + 1) * sorted.length) / bins)];
    const ties = sorted.lastIndexOf(value) - sorted.indexOf(value) + 1;
    const justBelow = value - Math.max(Math.abs(value) * Number.EPSILON, Number.MIN_VALUE);
    return ties * bins >= sorted.length ? [justBelow, value] : [value];
  });
  return [...new Set(bounds.flat())].filter(Number.isFinite);
}

/** Values that occur once are left out. Their share estimates how often a new one is to be expected (Good-Turing). */
function commonValues(texts: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts]
    .filter(([text, count]) => count > 1 && text.length <= LONGEST_VALUE)
    .sort((a, b) => b[1] - a[1] || compareTexts(a[0], b[0]))
    .slice(0, MOST_VALUES)
    .map(([text]) => text);
}

function columnProfile(name: string, kind: Kind, sample: Sample): ColumnProfile {
  const present = sample.filter((value) => value !== null);
  const bounds = kind === 'number' ? boundsOf(present as number[]) : undefined;
  const values = kind === 'category' ? commonValues(present as string[]) : undefined;
  const counts = new Array<number>(((bounds ?? values)?.length ?? 0) + 1).fill(0);
  const binOf = binFinder({ bounds, values });
  for (const value of present) counts[binOf(value)]++;
  return { name, missing: sample.length - present.length, bounds, values, counts };
}

/** Computes features from a partition of the model's inputs. A row on which one fails is left out, as a scorer would refuse it. */
function featureColumns(model: Model, features: Schema): (inputs: Partition) => readonly Column[] {
  if (features.length === 0) return () => [];
  const { inputs } = model.scorer;
  // The features come before any statement, which may drop them or refuse rows.
  const steps = model.plan(inputs);
  const end = steps.findIndex((step) => 'select' in step || ('run' in step && step.isCondition));
  const program = LogicalPlan.of(inputs)
    .with(end < 0 ? steps : steps.slice(0, end))
    .compile(namesOf(features), { onlyWhatIsNeeded: true });
  return (partition) => program.run(pickColumns(partition, program.places), () => undefined).columns;
}

export interface ProfiledFeatures {
  readonly features?: Schema;
  /** The names of those of which only the presence is compared. */
  readonly unsteady?: readonly string[];
}

/** Does the work on ranges that cover the partitions, and gives the parts in their order. */
export type MapRanges = <Part>(work: (range: Range) => Promise<Part>) => Promise<Part[]>;

/** `source` has `sourceRows` rows, in the form that the model takes. `warn` hears what `predict` would say of the sample. */
export async function driftProfileOf(
  model: Model,
  source: Frame,
  sourceRows: number,
  mapRanges: MapRanges = async (work) => [await work({ first: 0, end: source.source.partitionCount })],
  warn?: (message: string) => void,
  { features = [], unsteady = [] }: ProfiledFeatures = {},
): Promise<Profile> {
  const { scorer } = model;
  const { inputs, outputs } = scorer;
  const featuresFrom = featureColumns(model, features);
  const comparedAs = (field: Field): Kind => (unsteady.includes(field.name) ? 'presence' : kindOf(field));
  const answer = answerField(outputs);
  const answerKind = isClassifier(outputs) ? 'category' : 'number';

  function samplesOf(partition: Partition, warnings: Set<string>): Sample[] {
    const stream = randomStream(0, partition.index);
    const picked: number[] = [];
    for (let row = 0; row < partition.rows; row++)
      if (uniformAt(stream, row) * sourceRows < SAMPLED_ROWS) picked.push(row);
    const places = Int32Array.from(picked);
    const columns = partition.columns.map((column) => take(column, places));
    const sampled = { ...partition, rows: places.length, columns };
    const values = [...columns, ...featuresFrom(sampled)];
    const samples = [...inputs, ...features].map((field, i) => sampleOf(values[i], field, comparedAs(field)));
    if (!answer) return samples;
    const scored = scorer.scorePartition(inputs, sampled, (message) => warnings.add(message));
    const answers = sampleOf(scored.columns[outputs.indexOf(answer)], answer, answerKind);
    return [...samples, answers.filter((value) => value !== null)];
  }

  const parts = await mapRanges(async (range) => {
    const samples: Sample[][] = [];
    const warnings = new Set<string>();
    for await (const partition of source.partitions(namesOf(inputs), range)) {
      samples.push(samplesOf(partition, warnings));
      // Heartbeats and cancellations need the event loop.
      await setImmediate();
    }
    return { samples, warnings: [...warnings] };
  });
  for (const warning of new Set(parts.flatMap(({ warnings }) => warnings))) warn?.(warning);
  const byPartition = parts.flatMap(({ samples }) => samples);
  const joined = (place: number): Sample => byPartition.flatMap((samples) => samples[place]);
  const profiles = [...inputs, ...features].map((field, i) =>
    columnProfile(field.name, comparedAs(field), joined(i)),
  );
  return {
    inputs: profiles.slice(0, inputs.length),
    ...(features.length > 0 && { features: profiles.slice(inputs.length) }),
    prediction: answer && columnProfile(answer.name, answerKind, joined(profiles.length)),
  };
}
