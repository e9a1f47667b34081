/*
 * Params as plain data, each under its address: `DecisionTreeClassifier.maxDepth`. Where a pipeline has several
 * stages of a type, they are counted from 0 in the order that they run: `StringIndexer[1].handleInvalid`.
 */
import { InputError, quote, quoteAll, suggest } from '../../core/errors.js';
import { allStages, type Override, type Stage } from '../pipeline/stage.js';

export type AddressedParams = Readonly<Record<string, unknown>>;

/** Each stage within the root, the root included, by the name that addresses use. */
export function namedStages(root: Stage): Map<string, Stage> {
  const stages = allStages(root);
  return new Map(
    stages.map((stage) => {
      const namesakes = stages.filter(({ type }) => type === stage.type);
      return [namesakes.length > 1 ? `${stage.type}[${namesakes.indexOf(stage)}]` : stage.type, stage];
    }),
  );
}

export function resolveAddress(root: Stage, address: string): { stage: Stage; param: string } {
  const [, name = '', param] = /^(.+)\.([^.]+)$/.exec(address) ?? [];
  if (!name)
    throw new InputError(
      `${quote(address)} names no param. Write it as Stage.param, such as "LogisticRegression.regParam".`,
    );
  const stages = namedStages(root);
  const stage = stages.get(name) ?? stages.get(name.replace(/\[0\]$/, ''));
  if (stage) return { stage, param };
  const namesakes = [...stages.keys()].filter((known) => known.startsWith(`${name}[`));
  if (namesakes.length > 0)
    throw new InputError(`there are several stages ${quote(name)}. Name one of ${quoteAll(namesakes)}.`);
  throw new InputError(`there is no stage ${quote(name)} to tune. ${suggest(name, [...stages.keys()])}`);
}

export function withParams<S extends Stage>(root: S, params: AddressedParams): S {
  const overrides = Object.entries(params).map(([address, value]) => {
    const { stage, param } = resolveAddress(root, address);
    return stage.override({ [param]: value });
  });
  return root.copy(overrides);
}

export function addressed(root: Stage, overrides: readonly Override[]): AddressedParams {
  const names = new Map(Array.from(namedStages(root), ([name, stage]) => [stage, name]));
  const entries = overrides.flatMap(({ stage, params }) => {
    const name = names.get(stage);
    if (name === undefined) {
      throw new InputError(
        `the grid holds params of a ${stage.type} that is no part of the estimator. Give addGrid the very stage that it holds.`,
      );
    }
    return Object.entries(params).map(([param, value]) => [`${name}.${param}`, value as unknown] as const);
  });
  return Object.fromEntries(entries);
}
