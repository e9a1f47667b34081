/*
 * A stage, and its overrides: params that are changed for one fit, one transform or one copy, while the stage itself
 * stays as it is. Each is defined in terms of the other.
 */
import type { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote } from '../../core/errors.js';
import { explainParam, explainParams } from './explain.js';
import { mapNested } from './nested.js';
import type { SparkData } from './spark-data.js';

export type ParamsSchema = z.ZodType<object>;

/** What a stage's class declares once, as `static definition`. Checks, recipes and saving all follow from it. */
export interface StageDefinition {
  readonly type: string;
  /** A strict object. Its output must be plain data, and valid as its input. */
  readonly params: ParamsSchema;
  /** The params that hold a stage, or a list of stages. */
  readonly nested?: readonly string[];
  /** For a model: checks its saved numbers, and gives them their working form. */
  readonly fitted?: z.ZodType;
  /** For an estimator: the class of its models. */
  readonly model?: StageClass;
  /**
   * For a model whose estimator is in another file, so that the model loads without it. The params are the model's own,
   * unless they are given.
   */
  readonly learner?: {
    readonly type: string;
    readonly params?: ParamsSchema;
    readonly nested?: readonly string[];
  };
  /** For a model: its package in Spark, where that is not `feature` and does not follow from its base class. */
  readonly sparkPackage?: string;
  /** For a model: how Spark saves its numbers, where that is not one row with a column for each fitted field. */
  readonly sparkData?: SparkData;
}

export interface StageClass {
  new (...args: never[]): Stage;
  readonly definition: StageDefinition;
}

export function definitionOf(stage: Stage): StageDefinition {
  const { definition, name } = stage.constructor as Partial<StageClass> & { name: string };
  if (!definition) throw new InputError(`class ${name} needs a static definition with a type and params.`);
  return definition;
}

/** A transformer, an estimator or an evaluator. Its params are checked when it is made, and never change. */
export abstract class Stage<P extends ParamsSchema = ParamsSchema> {
  /** The stage's name in Spark and in recipes. */
  readonly type: string;
  /** Every param, defaults included. */
  readonly params: Readonly<z.output<P>>;

  constructor(params?: z.input<P>) {
    const definition = definitionOf(this);
    this.type = definition.type;
    this.params = Object.freeze(checked(definition.params, params ?? {}, this.type) as z.output<P>);
  }

  /** One line: the param's name, its meaning, its default, and its value if that is another. */
  explainParam(name: keyof z.output<P> & string): string {
    return explainParam(this, definitionOf(this), name);
  }

  /** A line for each param, by name. */
  explainParams(): string {
    return explainParams(this, definitionOf(this));
  }

  /** The params that have a value, with the overrides in force, as a new object. */
  extractParamMap(overrides?: Overrides<P>): z.output<P> {
    const entries = Object.entries(overridden(this, overrides).params).filter(
      ([, value]) => value !== undefined,
    );
    return Object.fromEntries(
      entries.map(([name, value]) => [name, Array.isArray(value) ? value.slice() : value]),
    ) as z.output<P>;
  }

  /** A new stage, with the overrides in force. A model keeps its fitted numbers. */
  copy(overrides?: Overrides<P>): this {
    const changed = overridden(this, overrides);
    return changed.remade(changed.params);
  }

  /** Addresses new values to this stage, for the `fit`, `transform` or `copy` of a pipeline that holds it. */
  override(params: Partial<z.input<P>>): Override {
    return new Override(this, { ...requireParams(this, params) });
  }

  /** @internal A stage like this one, with these params. */
  remade(params: object): this {
    return new (this.constructor as new (params: object) => this)(params);
  }
}

function nestedStages(stage: Stage): Stage[] {
  const params = stage.params as Record<string, Stage | Stage[] | undefined>;
  return (definitionOf(stage).nested ?? []).flatMap((param) => params[param] ?? []);
}

/** The stage and those within it, at any depth. */
export function allStages(stage: Stage): Stage[] {
  return [stage, ...nestedStages(stage).flatMap(allStages)];
}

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

function requireParams(stage: Stage, given: unknown): object {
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
