/*
 * Every fit is a loop of passes over serialisable state:
 *
 *   state = fit.start
 *   until state.done:  total = merge(map(state.input, partition) for each partition);  state = step(total)
 *
 * A learner describes its passes once, and any runner can execute them. Inputs, memos, partials and results must
 * survive `structuredClone`: plain objects, arrays, Maps and typed arrays, but no class of ours and no function.
 */
import type { Partition } from '../columns/column.js';

export interface Unfinished {
  readonly done: false;
  readonly pass: string;
  readonly input: unknown;
  readonly memo: unknown;
}

export type FitState<Result> = { readonly done: true; readonly result: Result } | Unfinished;

/**
 * Turns a partition into the form that passes work on, such as bins. The runner keeps the result in place of the
 * partition while memory allows, and `map` may update it. It may be built anew before any pass, on any worker, so
 * `map` must give the same bits from a fresh one.
 */
export interface Scratch<Input, Local> {
  build(input: Input, partition: Partition): Local;
}

/** `Input` goes to every partition. `Memo` is the rest of the state, which only `step` needs. */
export interface Pass<Result, Input, Partial, Memo = undefined, Local = Partition> {
  readonly name: string;
  /** Passes that name the same object share what it built. */
  readonly scratch?: Scratch<Input, Local>;
  /**
   * Must not change `input`. A partition may have no rows. `earlier` is another partition's partial, if one is at hand.
   * Sums that are the same in any order, such as counts, may be added to that and left out of the result.
   */
  map(input: Input, local: Local, earlier?: Partial): Partial;
  /** `left` covers earlier partitions than `right`. Either may be reused for the result. */
  merge(left: Partial, right: Partial): Partial;
  step(total: Partial, input: Input, memo: Memo): FitState<Result>;
}

export type AnyPass<Result = unknown> = Pass<Result, unknown, unknown, unknown, unknown>;

export interface Fit<Result> {
  /** The columns of each partition, in this order. */
  readonly columns: readonly string[];
  readonly passes: readonly AnyPass<Result>[];
  readonly start: FitState<Result>;
  /** Each partition is read once, so none is worth keeping. */
  readonly readsOnce?: boolean;
}

export function next<Result, Input, Partial, Memo, Local>(
  pass: Pass<Result, Input, Partial, Memo, Local>,
  input: NoInfer<Input>,
  memo: NoInfer<Memo>,
): FitState<Result> {
  return { done: false, pass: pass.name, input, memo };
}

export function done<Result>(result: Result): FitState<Result> {
  return { done: true, result };
}

export function passNamed<Result>(fit: Fit<Result>, name: string): AnyPass<Result> {
  const pass = fit.passes.find((candidate) => candidate.name === name);
  if (!pass) throw new Error(`the fit does not list its pass "${name}"`);
  return pass;
}

export function singlePass<Partial, Result>(parts: {
  readonly columns: readonly string[];
  readonly map: (partition: Partition) => Partial;
  readonly merge: (left: Partial, right: Partial) => Partial;
  readonly finish: (total: Partial) => Result;
}): Fit<Result> {
  const pass: Pass<Result, undefined, Partial> = {
    name: 'scan',
    map: (_input, partition) => parts.map(partition),
    merge: parts.merge,
    step: (total) => done(parts.finish(total)),
  };
  return { columns: parts.columns, passes: [pass], start: next(pass, undefined, undefined), readsOnce: true };
}
