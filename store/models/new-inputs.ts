import { NUMERIC, type Field, type Schema } from '../../ml/columns/schema.js';
import { looseForm } from '../../ml/spelling/names.js';

/** The inputs that callers of a model with the `known` ones do not send, or send as something else. Names match as in scoring. */
export function newInputs(inputs: Schema, known: Schema): string[] {
  const form = ({ name, type, size }: Field): string =>
    JSON.stringify([looseForm(name), NUMERIC.includes(type) || type, size]);
  const sent = new Set(known.map(form));
  // An event gives a duration as a bare number, so another unit is another type.
  const units = new Map(known.map(({ name, timeUnit }) => [looseForm(name), timeUnit]));
  const hasOtherUnit = ({ name, timeUnit }: Field): boolean =>
    timeUnit !== undefined && (units.get(looseForm(name)) ?? timeUnit) !== timeUnit;
  return inputs.filter((field) => !sent.has(form(field)) || hasOtherUnit(field)).map(({ name }) => name);
}
