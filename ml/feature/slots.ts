/* Finding slots by index and by name, where runs such as 2^18 hashed terms must stay folded. */
import { slotsOf, startsOf, type Field, type Slot } from '../columns/schema.js';

/** Every slot of a vector, one by one. */
export function unfoldedSlots(field: Field): Slot[] {
  return slotsOf(field).flatMap(({ count, ...slot }) =>
    count === undefined
      ? slot
      : Array.from({ length: count }, (_, i) => ({ ...slot, name: `${slot.name}_${i}` })),
  );
}

const indexes = new WeakMap<readonly Slot[], ReadonlyMap<string, readonly number[]>>();

/** The places in the list of the slots and runs of each name. */
function indexOf(slots: readonly Slot[]): ReadonlyMap<string, readonly number[]> {
  const known = indexes.get(slots);
  if (known) return known;
  const places = new Map<string, number[]>();
  slots.forEach(({ name }, place) => places.get(name)?.push(place) ?? places.set(name, [place]));
  indexes.set(slots, places);
  return places;
}

/** The index of the first slot of that name, or -1. */
export function slotIndex(field: Field, name: string): number {
  const [, stem = '', offset] = /^(.*)_(0|[1-9]\d*)$/s.exec(name) ?? [];
  const slots = slotsOf(field);
  const [places, starts] = [indexOf(slots), startsOf(slots)];
  const lone = places.get(name)?.find((place) => slots[place].count === undefined);
  const run = places.get(stem)?.find((place) => Number(offset) < (slots[place].count ?? 0));
  if (run !== undefined && run < (lone ?? Infinity)) return starts[run] + Number(offset);
  return lone === undefined ? -1 : starts[lone];
}
