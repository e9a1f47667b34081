/* A search space over a pipeline's params. A key without a dot only groups params, as the options of a choice. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, suggest, within } from '../../core/errors.js';
import { definitionOf, type Stage } from '../pipeline/stage.js';
import { resolveAddress, type AddressedParams } from './addresses.js';
import { dimensionsOf, middleOf, walk, type Dimension } from './space.js';

function entriesOf(sample: unknown): (readonly [address: string, value: unknown])[] {
  return Object.entries(sample as object).flatMap(([key, value]: [string, unknown]) => {
    const isGroup =
      !key.includes('.') && typeof value === 'object' && value !== null && !Array.isArray(value);
    return isGroup ? entriesOf(value) : [[key, value] as const];
  });
}

/** A sample of the space, without its groups. */
export function ungrouped(sample: unknown): AddressedParams {
  return Object.fromEntries(entriesOf(sample));
}

/** Every option of a choice. Of a range, its ends and a value next to one, which is where a fraction would show. */
function probes({ size, axis }: Dimension): number[] {
  if (!axis) return Array.from({ length: size }, (_, option) => middleOf(option, size));
  return [0, 1, size === Infinity ? 1 / Math.PI : middleOf(1, size)];
}

/** Checks one param by itself: a value that clashes with another param's only fails its trial. */
function checkValue(root: Stage, address: string, value: unknown): void {
  const { stage, param } = resolveAddress(root, address);
  const { params } = definitionOf(stage);
  const shape = (params instanceof z.ZodObject ? params.shape : {}) as Record<string, z.ZodType>;
  if (!Object.hasOwn(shape, param))
    throw new InputError(`${stage.type} has no param ${quote(param)}. ${suggest(param, Object.keys(shape))}`);
  checked(
    z.object({ [param]: shape[param] }),
    { [param]: value },
    `${stage.type} refuses a value in the range`,
  );
}

/** Refuses an unknown stage or param, and a range that leaves its param's bounds. Gives the addresses that occur. */
export function checkParamSpace(root: Stage, space: unknown): string[] {
  const addresses = new Set<string>();
  for (const dimension of dimensionsOf(space)) {
    for (const position of probes(dimension)) {
      const route = { ...dimension.branch, [dimension.name]: position };
      const entries = entriesOf(walk(space, ({ name }) => route[name] ?? 0).params);
      for (const [address, value] of entries) {
        if (entries.filter(([other]) => other === address).length > 1)
          throw new InputError(
            `${address} is set twice in one trial. Keep one, or make them options of one choice.`,
          );
        within(address, () => checkValue(root, address, value));
        addresses.add(address);
      }
    }
  }
  return [...addresses];
}
