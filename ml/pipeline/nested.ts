/* Params that hold other stages, as a pipeline's do. */
import { within } from '../../core/errors.js';

export type Params = Record<string, unknown>;

/** The params, with each nested stage converted. */
export function mapNested(
  params: object,
  { nested = [] }: { readonly nested?: readonly string[] },
  convert: (stage: unknown) => unknown,
): Params {
  const converted: Params = { ...params };
  for (const name of nested) {
    const value = converted[name];
    if (Array.isArray(value))
      converted[name] = value.map((stage, i) => within(`${name}[${i}]`, () => convert(stage)));
    else if (value !== undefined) converted[name] = within(name, () => convert(value));
  }
  return converted;
}
