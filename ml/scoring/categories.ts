/* How a model's inputs reach its indexers, and what a scorer does there with a value that the fit never saw. */
import { asNumbers, isMissing, type Column } from '../columns/column.js';
import type { Field } from '../columns/schema.js';
import { distinctTexts, textColumn } from '../columns/text.js';
import { valueReader } from '../columns/values.js';
import type { ColumnStep, StepRows, PlanStep } from '../plan/step.js';
import type { TextUse } from '../spelling/conform.js';
import { respellingsAmong } from '../spelling/respelling.js';
import type { Unseen } from './notices.js';
import type { Preparation } from './preparation.js';

/** A step that gives each value its place among `labels`, and any other value the place after the last. */
export interface IndexStep extends ColumnStep {
  readonly indexed: { readonly field: Field; readonly labels: readonly string[]; readonly keeps: boolean };
}

const isIndexStep = (step: PlanStep): step is IndexStep => 'indexed' in step;

/** Follows renames, to tell what the source calls a column. */
class SourceNames {
  private readonly renamed = new Map<string, string>();

  of(name: string): string {
    return this.renamed.get(name) ?? name;
  }

  rename(names: readonly (readonly [from: string, to: string])[]): void {
    const pairs = names.map(([from, to]) => [to, this.of(from)]);
    for (const [to, source] of pairs) this.renamed.set(to, source);
  }
}

/** Replaces each index step. `column` is the source's name for its input. */
export function mapIndexSteps(
  steps: readonly PlanStep[],
  map: (step: IndexStep, column: string) => PlanStep,
): PlanStep[] {
  const names = new SourceNames();
  return steps.map((step) => {
    if ('rename' in step) names.rename(step.rename);
    if ('run' in step && step.isCopy) names.rename([[step.inputs[0], step.outputs[0].name]]);
    return isIndexStep(step) ? map(step, names.of(step.indexed.field.name)) : step;
  });
}

/** How the steps use each text column, by the name that the source gives it. */
export function textUses(steps: readonly PlanStep[], preparation: Preparation): Map<string, TextUse> {
  const uses = new Map<string, TextUse>();
  const names = new SourceNames();
  for (const operation of preparation) {
    if (operation.op === 'rename') names.rename(operation.names);
    if (operation.op === 'fillna')
      for (const [name] of operation.fills) uses.set(names.of(name), { isFilled: true });
  }
  mapIndexSteps(steps, (step, column) => {
    uses.set(column, { ...uses.get(column), categories: step.indexed.labels });
    return step;
  });
  return uses;
}

function respeller(labels: readonly string[]): (column: Column) => Column {
  const respellings = respellingsAmong(labels);
  let known: Set<string> | undefined;
  const respell = (text: string): string => {
    const found = (known ??= new Set(labels)).has(text) ? [] : respellings(text);
    return found.length === 1 ? found[0] : text;
  };
  return (column) => {
    if (column.kind !== 'text') return column;
    const { texts, codes } = distinctTexts(column);
    const meant = texts.map(respell);
    if (meant.every((text, code) => text === texts[code])) return column;
    return textColumn(Array.from(codes, (code) => (code < 0 ? null : meant[code])));
  };
}

const ignore = (): void => undefined;

/**
 * The step, counting the unseen values that it keeps. With `respells`, one that is another spelling of exactly one
 * label is that label. Most batches have no unseen value, so a silent first run finds that out and is all that they cost.
 */
export function watched(step: IndexStep, respells: boolean, onUnseen: (unseen: Unseen) => void): ColumnStep {
  const { field, labels, keeps } = step.indexed;
  const respell = respells ? respeller(labels) : undefined;
  return {
    ...step,
    run([given], rows) {
      const silent: StepRows = { count: rows.count, partition: rows.partition, skip: ignore, fail: ignore };
      const tried = step.run([given], silent);
      if (!asNumbers(tried[0]).includes(labels.length)) return tried;

      const column = respell?.(given) ?? given;
      const outputs = step.run([column], rows);
      let [count, first] = [0, 0];
      asNumbers(outputs[0]).forEach((index, row) => {
        if (index === labels.length && !isMissing(column, row) && count++ === 0) first = row;
      });
      if (keeps && count > 0) onUnseen({ count, first: valueReader(column, field)(first) });
      return outputs;
    },
  };
}
