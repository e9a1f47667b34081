import { InputError, quote } from '../../core/errors.js';
import { Stage, type Override } from '../pipeline/stage.js';

type ParamsOf<S extends Stage> = Parameters<S['override']>[0];

/** Every combination of some params' values, for a CrossValidator or a TrainValidationSplit. */
export class ParamGridBuilder {
  private readonly axes: { stage: Stage; param: string; values: readonly unknown[] }[] = [];

  addGrid<S extends Stage, Name extends keyof ParamsOf<S> & string>(
    stage: S,
    param: Name,
    values: readonly ParamsOf<S>[Name][],
  ): this {
    if (!(stage instanceof Stage))
      throw new InputError(`addGrid takes a stage, a param's name and its values, not ${quote(stage)}.`);
    if (!Array.isArray(values) || values.length === 0)
      throw new InputError(`addGrid: give a list of at least one value for ${quote(param)}.`);
    const earlier = this.axes.findIndex((axis) => axis.stage === stage && axis.param === param);
    this.axes[earlier < 0 ? this.axes.length : earlier] = { stage, param, values };
    return this;
  }

  /** Params that every combination has. */
  baseOn<S extends Stage>(stage: S, params: ParamsOf<S>): this {
    for (const [param, value] of Object.entries(params))
      this.addGrid(stage, param as never, [value as never]);
    return this;
  }

  /** As in PySpark, the param that was added last changes fastest. */
  build(): Override[][] {
    return this.axes.reduce<Override[][]>(
      (maps, { stage, param, values }) =>
        maps.flatMap((map) => values.map((value) => [...map, stage.override({ [param]: value })])),
      [[]],
    );
  }
}
