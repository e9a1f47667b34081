/* A space as JSON has it: `{ "int": [1, 10] }` is `hp.int(1, 10)`, and `{ "choice": [1, 2] }` is `hp.choice([1, 2])`. */
import { InputError, quote, suggest, within } from '../../core/errors.js';
import { hp } from './hp.js';

const RANGE_KINDS = Object.keys(hp);

const ARGUMENTS: Record<string, readonly number[]> = { quniform: [3], randint: [1, 2] };

function rangeOf(kind: keyof typeof hp, given: unknown): unknown {
  if (kind === 'choice') return hp.choice(spaceFromJson(given) as unknown[]);
  const args = [given].flat();
  const counts = ARGUMENTS[kind] ?? [2];
  if (!counts.includes(args.length))
    throw new InputError(`${kind} takes ${counts.join(' or ')} numbers, not ${quote(given)}.`);
  return (hp[kind] as (...args: unknown[]) => unknown)(...args);
}

export function spaceFromJson(written: unknown): unknown {
  if (Array.isArray(written)) return written.map(spaceFromJson);
  if (typeof written !== 'object' || written === null) return written;
  const entries = Object.entries(written);
  if (entries.length === 1 && RANGE_KINDS.includes(entries[0][0]))
    return rangeOf(entries[0][0] as keyof typeof hp, entries[0][1]);
  // Only a param's address has a dot, and no param takes an object.
  for (const [key, item] of entries as [string, unknown][]) {
    const kinds =
      typeof item === 'object' && item !== null && !Array.isArray(item) ? Object.keys(item) : undefined;
    if (!key.includes('.') || !kinds || (kinds.length === 1 && RANGE_KINDS.includes(kinds[0]))) continue;
    throw new InputError(`${key}: ${quote(item)} is no range. ${suggest(kinds.at(0) ?? '', RANGE_KINDS)}`);
  }
  return Object.fromEntries(entries.map(([key, item]) => [key, within(key, () => spaceFromJson(item))]));
}
