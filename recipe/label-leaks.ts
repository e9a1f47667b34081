/*
 * A window must not read the label: when an event is scored, earlier events' labels are not known yet, or not sent. The
 * label is traced back through the stages and the features. What only renames or numbers it is the label itself.
 */
import { InputError, quote, quoteAll } from '../core/errors.js';
import { parsePath } from '../ml/columns/path.js';
import { namesOf, type Schema } from '../ml/columns/schema.js';
import { Expression } from '../ml/expression/expression.js';
import { pathOf } from '../ml/expression/syntax/tree.js';
import { StringIndexer } from '../ml/feature/categorical/string-indexer.js';
import { featurePlace, startAmong } from '../ml/feature/derived/definitions.js';
import type { DerivedFeatures } from '../ml/feature/derived/derived-features.js';
import { featuresBehind } from '../ml/feature/derived/window-plans.js';
import type { Params } from '../ml/pipeline/nested.js';
import { runningOrder } from '../ml/pipeline/running-order.js';
import { selectionOf } from '../ml/pipeline/selecting.js';
import type { Stage } from '../ml/pipeline/stage.js';
import { matchName } from '../ml/spelling/names.js';
import { pipelineOf, type Recipe } from './recipe.js';

/** How a column is made from others. */
interface Making {
  readonly output: string;
  readonly inputs: readonly string[];
  /** Whether it is its one input, renamed or numbered. */
  readonly isSame: boolean;
}

interface Label {
  /** Its name at each step back, for as long as it is the same. */
  readonly names: Set<string>;
  /** The source's columns and the features that it comes from. */
  readonly origins: Set<string>;
}

const listed = (...values: unknown[]): string[] => values.flat().filter((name) => typeof name === 'string');

function ofExpression(output: string, expression: Expression, columns: readonly string[]): Making {
  const starts = expression.references.map((path) => startAmong(path, columns));
  const isSame =
    pathOf(expression.parsed.syntax) !== undefined && starts[0]?.[1] === expression.references[0].length;
  return { output, inputs: starts.flatMap((start) => start?.[0] ?? []), isSame };
}

function makingsOf(stage: Stage, columns: readonly string[]): Making[] {
  const selection = selectionOf(stage);
  if (selection)
    return selection.items.flatMap((item) =>
      item.kind === 'one' ? ofExpression(item.name, item.expression, columns) : [],
    );
  const { inputCol, inputCols, outputCol, outputCols } = stage.params as Params;
  const [inputs, outputs] = [listed(inputCol, inputCols), listed(outputCols ?? outputCol)];
  const isPaired = inputs.length === outputs.length;
  return outputs.map((output, i) => ({
    output,
    inputs: isPaired ? [inputs[i]] : inputs,
    isSame: stage instanceof StringIndexer,
  }));
}

/** One for each learner that has a label. */
function labelsOf(recipe: Recipe, features: DerivedFeatures, schema: Schema): Label[] {
  const columns = namesOf(schema);
  const makings = features.features.flatMap((feature) => {
    const making =
      feature.kind === 'expression' && ofExpression(feature.name, new Expression(feature.text), columns);
    return making && making.isSame ? [[making]] : [];
  });
  return runningOrder(pipelineOf(recipe)).flatMap((stage) => {
    const labels = listed((stage.params as Params).labelCol).map((labelCol): Label => {
      let origins = new Map([[labelCol, true]]);
      const names = new Set([labelCol]);
      for (const made of makings.toReversed()) {
        origins = new Map(
          [...origins].flatMap(([name, isLabel]): [string, boolean][] => {
            const making = made.find(({ output }) => matchName(name, [output]) !== undefined);
            return making
              ? making.inputs.map((input) => [input, isLabel && making.isSame])
              : [[name, isLabel]];
          }),
        );
        for (const [name, isLabel] of origins) if (isLabel) names.add(name);
      }
      return { names, origins: new Set(origins.keys()) };
    });
    const made = makingsOf(stage, columns);
    makings.push(made);
    for (const { output } of made) if (!columns.includes(output)) columns.push(output);
    return labels;
  });
}

/** Throws if a window reads a label, or anything made from one. Gives warnings of those that may. */
export function checkLabelLeaks(
  recipe: Recipe,
  features: DerivedFeatures | undefined,
  schema: Schema,
): string[] {
  if (!features || features.windows.length === 0) return [];
  const warnings = labelsOf(recipe, features, schema).flatMap(({ names, origins }) => {
    const ofLabel = featuresBehind(features, [...origins]);
    return features.windows.flatMap((window) => {
      // A window may be the label, or a part of it.
      if (ofLabel.features.includes(window)) return [];
      const behind = featuresBehind(features, [window.name]);
      const read = [...behind.columns, ...behind.features.map(({ name }) => name)];
      const leaked = read.find((name) => names.has(name));
      if (leaked !== undefined)
        throw new InputError(
          `${featurePlace(window.name)} reads the label ${quote(leaked)}, or something made from it, which is a leak: ` +
            'when an event is scored, earlier events do not carry their labels. Remove the window, or make it from what is known of an event when it happens.',
        );
      const isRead = (name: string): boolean => read.includes(name) || read.includes(parsePath(name)[0]);
      if (ofLabel.columns.length === 0 || !ofLabel.columns.every(isRead)) return [];
      return (
        `${featurePlace(window.name)} reads ${quoteAll(ofLabel.columns)}, which is all that the label is made from. ` +
        'That is a leak, unless the events that are scored carry it, and it was known by the end of the window. If it is known only later, add a delay.'
      );
    });
  });
  return [...new Set(warnings)];
}
