import { computedAdvice } from '../columns/computed.js';
import type { Schema } from '../columns/schema.js';
import { getOwn } from '../columns/values.js';
import { looseForm } from '../spelling/names.js';

/** Gives the advice for a row that has no key for a computed input. A null is a value. Unset if no input was computed. */
export function computedInputsCheck(inputs: Schema): ((row: object) => string | undefined) | undefined {
  const computed = inputs.filter(computedAdvice);
  if (computed.length === 0) return undefined;
  return (row) => {
    const lacking = computed.find(
      ({ name }) =>
        getOwn(row, name) === undefined &&
        !Object.keys(row).some((key) => key !== name && looseForm(key) === looseForm(name)),
    );
    return lacking && computedAdvice(lacking);
  };
}
