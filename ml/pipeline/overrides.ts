/* Params that are changed for one fit, one transform or one copy. The stages themselves stay as they are. */
import type { z } from 'zod';
import { InputError, quote } from '../../core/errors.js';
import { allStages, mapNested, nestedStages } from './nested.js';
import { definitionOf, type ParamsSchema, type Stage } from './stage.js';

/** New values for some params of one stage, wherever that stage is. `stage.override` makes one. */
export class Override {
  constructor(
    readonly stage: Stage,
    readonly params: object,
  ) {}
}

/** A stage's own params, or overrides for it and for the stages within it. Later ones win. */
export type Overrides<P extends ParamsSchema> = Partial<z.input<P>> | Override | readonly Override[];

/** Spark matches an override by `uid`, which a model has from its estimator. This is the same link, by object. */
const origins = new WeakMap<Stage, Stage>();

/** From now on, an override for `origin` also reaches `stage`. */
export function standingFor<S extends Stage>(origin: Stage, stage: S): S {
  origins.set(stage, origin);
  return stage;
}

function standsFor(stage: Stage | undefined, target: Stage): boolean {
  return stage !== undefined && (stage === target || standsFor(origins.get(stage), target));
}

export function requireParams(stage: Stage, given: unknown): object {
  const isPlain =
    typeof given === 'object' &&
    given !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(given) as null);
  if (isPlain) return given;
  throw new InputError(`${stage.type}: overrides must be an object of params, not ${quote(given)}.`);
}

function listed(root: Stage, given: unknown): readonly Override[] {
  if (given === undefined) return [];
  if (given instanceof Override) return [given];
  if (Array.isArray(given)) {
    if (given.every((item) => item instanceof Override)) return given;
    throw new InputError(
      `${root.type}: each item in a list of overrides must come from stage.override({ … }). To try several settings, make one call for each.`,
    );
  }
  const params = requireParams(root, given);
  const stray = Object.keys(params).find((name) => !(name in root.params));
  const owner =
    stray &&
    nestedStages(root)
      .flatMap(allStages)
      .find((stage) => stray in stage.params);
  if (!owner) return [new Override(root, params)];
  throw new InputError(
    `${root.type}: ${quote(stray)} is a param of its ${owner.type}. Pass that stage's override({ ${stray}: … }).`,
  );
}

function applied(stage: Stage, overrides: readonly Override[]): Stage {
  const reaches = (inner: Stage): boolean => overrides.some((each) => standsFor(inner, each.stage));
  if (!allStages(stage).some(reaches)) return stage;
  const inherited = mapNested(stage.params, definitionOf(stage), (inner) =>
    applied(inner as Stage, overrides),
  );
  const own = overrides.filter((each) => standsFor(stage, each.stage));
  return standingFor(
    stage,
    stage.remade(own.reduce((all, { params }) => ({ ...all, ...params }), inherited)),
  );
}

/** The stage with the overrides in force, or the stage itself if there are none. */
export function overridden<S extends Stage>(root: S, given: unknown): S {
  const overrides = listed(root, given);
  const lost = overrides.find(({ stage }) => !allStages(root).some((inner) => standsFor(inner, stage)));
  if (!lost) return applied(root, overrides) as S;
  throw new InputError(
    `${root.type}: an override is for a ${lost.stage.type} that is no part of it. ` +
      'Call override on the very stage that it holds, not on a copy or one like it.',
  );
}
