import type { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError } from '../../core/errors.js';
import { explainParam, explainParams } from './explain.js';
import { overridden, Override, requireParams, type Overrides } from './overrides.js';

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
    return explainParam(this, name);
  }

  /** A line for each param, by name. */
  explainParams(): string {
    return explainParams(this);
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
