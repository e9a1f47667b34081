/* The form that scores one event. It runs the scorer's own arithmetic, and keeps nothing. */
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { isWindowInput } from '../ml/columns/computed.js';
import type { ColumnProfile } from '../ml/profiling/profile-bins.js';
import { outcomesOf } from '../serving/score-batch.js';
import { readProfile } from '../store/models/profile.js';
import { loadVersion, versionFolder } from '../store/models/versions.js';
import type { FormInput, FormAnswer } from './answers.js';
import { plainBound, total } from './models.js';

interface Version {
  readonly name: string;
  readonly version: number;
}

const NEAR_MIDDLE = 0.05;

/** A bound near the middle of the rows, or else an estimate, as if the values of the middle bin were spread evenly. */
function median({ bounds = [], counts }: ColumnProfile, isWhole: boolean): string[] {
  if (bounds.length === 0) return [];
  let rest = total(counts) / 2;
  const bin = counts.findIndex((count) => (rest -= count) <= 0);
  const [lower, upper] = [bounds[Math.max(0, bin - 1)], bounds[Math.min(bin, bounds.length - 1)]].map(
    plainBound,
  );
  const isAtBound = -rest <= NEAR_MIDDLE * total(counts);
  const value = isAtBound ? upper : upper + ((upper - lower) * rest) / (counts[bin] || 1);
  if (isWhole) return [String(Math.round(value))];
  return [String(value === upper ? upper : Number(value.toPrecision(4)))];
}

export async function formInputs(store: ObjectStore, { name, version }: Version): Promise<FormInput[]> {
  const { inputSchema, scorer } = await loadVersion(store, name, version);
  const profile = await readProfile(versionFolder(store, name, version));
  const columns = new Map(
    [profile?.features ?? [], profile?.inputs ?? []].flat().map((column) => [column.name, column]),
  );
  // The form sends text, so a number must be written as the model reads one.
  const mark = scorer.reader.conventions.decimal ?? '.';
  return inputSchema.map((field) => {
    const { name: input, type, size } = field;
    const column = columns.get(input);
    return {
      name: input,
      type,
      size,
      isWindow: isWindowInput(field) || undefined,
      examples: column
        ? (column.values ?? median(column, type === 'int').map((text) => text.replace('.', mark)))
        : [],
    };
  });
}

export async function scoreEvent(
  store: ObjectStore,
  { name, version }: Version,
  event: unknown,
): Promise<FormAnswer> {
  const [outcome] = outcomesOf(await loadVersion(store, name, version), [event as object]);
  return outcome.error === undefined ? { prediction: outcome.prediction } : { error: outcome.error };
}
