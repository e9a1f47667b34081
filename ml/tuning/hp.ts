/* The ranges that a search space is built from, with Hyperopt's names. */
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote } from '../../core/errors.js';

/**
 * A range of numbers, laid over [0, 1] so that the search need not know its scale. A discrete one gives each of its
 * values an equal cell.
 */
export interface SearchAxis {
  /** How many values there are. Infinity for a continuous range. */
  readonly size: number;
  /** Positions are drawn from a bell around the middle, not evenly. */
  readonly isBell?: boolean;
  valueAt(position: number): number;
}

/** A value for the search to choose. `T` is its type. */
export class Hyperparameter<T = unknown> {
  declare private readonly value: T;

  /** @internal */
  constructor(
    /** @internal */
    readonly among: SearchAxis | readonly unknown[],
  ) {}
}

type Callable = (...args: never) => unknown;

/** What the objective gets for a space: the same shape, with a value in place of each `hp`. */
export type Sample<Space> =
  Space extends Hyperparameter<infer T>
    ? T
    : Space extends readonly unknown[] | Record<string, unknown>
      ? Sampled<Space>
      : // An interface is no Record. Only its lack of methods tells it from a class, whose instances pass as they are.
        Space extends object
        ? [Extract<Space | Space[keyof Space], Callable>] extends [never]
          ? Sampled<Space>
          : Space
        : Space;

type Sampled<Space> = { -readonly [Key in keyof Space]: Sample<Space[Key]> };

/** A normal range is cut off this many deviations from its mean. */
export const BELL_REACH = 5;

export function cellAt(position: number, size: number): number {
  return Math.min(size - 1, Math.floor(position * size));
}

/** Hyperopt's ranges start with a label, and a step that is silently dropped would search another space. */
function checkArguments(name: string, given: readonly unknown[], most: number): void {
  if (typeof given[0] === 'string' && given.length > 1 && Number.isNaN(Number(given[0]))) {
    throw new InputError(
      `hp.${name} takes no label. Leave out ${quote(given[0])}: its key in the space names it.`,
    );
  }
  if (given.length > most) {
    const remedy =
      name === 'choice' ? 'Put the options in one list.' : 'For steps, use hp.quniform(low, high, q).';
    throw new InputError(`hp.${name} got ${given.length} arguments, and takes at most ${most}. ${remedy}`);
  }
}

function bounds(name: string, number: z.ZodType<number>, low: number, high: number): void {
  checked(z.object({ low: number, high: number }), { low, high }, `hp.${name}`);
}

function emptyRange(name: string, ...args: number[]): InputError {
  return new InputError(`hp.${name}(${args.join(', ')}) is an empty range. Give the lower bound first.`);
}

function continuous(
  name: string,
  low: number,
  high: number,
  at: (position: number) => number,
): Hyperparameter<number> {
  if (low >= high) throw emptyRange(name, low, high);
  // Rounding must not carry a value past a bound.
  return new Hyperparameter({
    size: Infinity,
    valueAt: (position) => Math.max(low, Math.min(high, at(position))),
  });
}

function multiples(first: number, last: number, step: number): Hyperparameter<number> {
  const size = last - first + 1;
  // Three tenths is 0.3, not 0.30000000000000004.
  const tidy = (value: number): number =>
    Number.isInteger(value) ? value + 0 : Number(value.toPrecision(15));
  return new Hyperparameter({ size, valueAt: (position) => tidy((first + cellAt(position, size)) * step) });
}

export const hp = {
  uniform(...given: [low: number, high: number]): Hyperparameter<number> {
    checkArguments('uniform', given, 2);
    const [low, high] = given;
    bounds('uniform', z.number(), low, high);
    return continuous('uniform', low, high, (position) => low + position * (high - low));
  },

  /** Evenly over the logarithm. The bounds are the values themselves, where Hyperopt takes their logarithms. */
  loguniform(...given: [low: number, high: number]): Hyperparameter<number> {
    checkArguments('loguniform', given, 2);
    const [low, high] = given;
    const positive = z
      .number()
      .refine((bound) => bound > 0, 'must be above 0: give the value itself, not its logarithm.');
    bounds('loguniform', positive, low, high);
    return continuous('loguniform', low, high, (position) => low * Math.exp(position * Math.log(high / low)));
  },

  /** The multiples of `q` from `low` to `high`. */
  quniform(...given: [low: number, high: number, q: number]): Hyperparameter<number> {
    checkArguments('quniform', given, 3);
    const [low, high, q] = given;
    checked(
      z.object({ low: z.number(), high: z.number(), q: z.number().positive() }),
      { low, high, q },
      'hp.quniform',
    );
    const [first, last] = [Math.ceil(low / q - 1e-9), Math.floor(high / q + 1e-9)];
    if (low > high) throw emptyRange('quniform', low, high, q);
    if (first > last)
      throw new InputError(
        `hp.quniform(${low}, ${high}, ${q}) is an empty range: it holds no multiple of ${q}.`,
      );
    return multiples(first, last, q);
  },

  normal(...given: [mu: number, sigma: number]): Hyperparameter<number> {
    checkArguments('normal', given, 2);
    const [mu, sigma] = given;
    checked(z.object({ mu: z.number(), sigma: z.number().positive() }), { mu, sigma }, 'hp.normal');
    return new Hyperparameter({
      size: Infinity,
      isBell: true,
      valueAt: (position) => mu + sigma * BELL_REACH * (2 * position - 1),
    });
  },

  /** A whole number from `low` to `high`, both included. */
  int(...given: [low: number, high: number]): Hyperparameter<number> {
    checkArguments('int', given, 2);
    const [low, high] = given;
    bounds('int', z.int(), low, high);
    if (low > high) throw emptyRange('int', low, high);
    return multiples(low, high, 1);
  },

  /** `randint(10)` is 0 to 9, and `randint(5, 10)` is 5 to 9. */
  randint(...given: [high: number] | [low: number, high: number]): Hyperparameter<number> {
    checkArguments('randint', given, 2);
    const [low, high] = given.length === 1 ? [0, given[0]] : given;
    bounds('randint', z.int(), low, high);
    if (low >= high)
      throw new InputError(`hp.randint(${given.join(', ')}) is an empty range: its upper bound is left out.`);
    return multiples(low, high - 1, 1);
  },

  /** One of the options. An option may hold ranges of its own, which are searched only when it is chosen. */
  choice<const Options extends readonly unknown[]>(
    ...given: [options: Options]
  ): Hyperparameter<Sample<Options[number]>> {
    checkArguments('choice', given, 1);
    const [options] = given;
    checked(
      z.object({
        options: z.array(z.unknown()).refine(({ length }) => length > 0, 'is empty. Give at least one.'),
      }),
      { options },
      'hp.choice',
    );
    return new Hyperparameter([...options]);
  },
};
