/*
 * What a workflow and a step say to each other. All of it crosses Temporal, and is in the histories of running
 * workflows, so a field keeps its name, and a new one is optional. spread.ts explains the exchange.
 */
import type { Range } from '../ml/runner/shard.js';
import type { Run } from '../store/runs/record.js';

/** What an abandoned step asks the workflow to spread over the workers. */
export interface WorkRequest {
  /** The name that the step gave to `spread`. */
  readonly work: string;
  /** How many items there are. */
  readonly count: number;
  /** Whether the work is a pass of a fit that the workers can go on with by themselves. See all-reduce.ts. */
  readonly relays?: boolean;
}

/** One worker's range of a request. */
export interface Assignment extends Range {
  readonly work: string;
  /** These two are the request's, for the worker to check its own run of the step against. */
  readonly count?: number;
  readonly engine?: string;
  /** In an all-reduce: `work` is finished, in the ranges between these, and this range is of the pass after it. */
  readonly edges?: readonly number[];
}

export interface StepInput {
  readonly run: Run;
  /** Makes this call do one range of what the step has asked for. */
  readonly assignment?: Assignment;
}

/** A worker that polls a task queue of its own, so that a range can return to where its partitions are in memory. */
export interface NamedWorker {
  readonly queue: string;
  readonly threads: number;
}

export interface AbandonedStep extends WorkRequest {
  readonly done: false;
  /** The digest of the engine that ran the step. */
  readonly engine?: string;
  /** From a worker that never came to the call of its assignment: the error to fail with, if that keeps happening. */
  readonly missed?: string;
  /** Those that poll the run's task queue just now. */
  readonly workers?: readonly NamedWorker[];
}

export type StepReply<Result> = { readonly done: true; readonly result: Result } | AbandonedStep;
