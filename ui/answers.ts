/* What the server answers the page with. The browser's code shares these types, so they import nothing of Node's. */
import type { Bin, Figure, Metric, RunFacts, Status, StepFacts } from '../report/facts.js';

export interface RunLine extends Pick<RunFacts, 'runId' | 'name' | 'startedAt' | 'seconds' | 'error'> {
  readonly status: Status;
  readonly version?: number;
  readonly metric?: Metric;
  /** For a run that is running: its steps so far, and those that it will take. */
  readonly progress?: { readonly steps: readonly StepFacts[]; readonly planned: readonly string[] };
  readonly temporalUrl?: string;
}

export interface RunList {
  readonly store: string;
  readonly names: readonly string[];
  readonly runs: readonly RunLine[];
  readonly hasMore: boolean;
  /** Why each run that is left out cannot be read. */
  readonly unreadable: readonly string[];
}

export interface RunDetail {
  readonly facts: RunFacts;
  readonly hasReport: boolean;
  readonly temporalUrl?: string;
}

export interface ModelLine {
  readonly name: string;
  readonly liveVersion: number | null;
  readonly newestVersion: number;
  readonly pinned: boolean;
  readonly metrics?: Readonly<Record<string, Figure>>;
  readonly error?: string;
}

export interface VersionLine {
  readonly version: number;
  readonly status: 'live' | 'retired' | 'refused' | 'held' | 'stored' | 'damaged';
  readonly pinned: boolean;
  readonly createdAt?: string;
  /** Absent where no run made it. */
  readonly runId?: string;
  readonly metrics?: Readonly<Record<string, Figure>>;
  readonly rows?: number;
  readonly reason?: string;
}

export interface MoveLine {
  readonly action: 'train' | 'promote' | 'rollback' | 'pin' | 'unpin';
  readonly version: number;
  readonly at: string;
  readonly reason?: string;
}

export interface ColumnDriftView {
  readonly column: string;
  readonly psi?: number;
  readonly nullRate: number;
  readonly unseenRate?: number;
  readonly drifted: readonly string[];
}

interface Window {
  readonly at: string;
  readonly version: number;
  readonly events: number;
}

export interface Drift {
  readonly latest: Window & { readonly columns: readonly ColumnDriftView[] };
  readonly windows: readonly (Window & { readonly psi: number; readonly drifted: number })[];
}

/** A column of a version's training data, as its drift profile has it. */
export interface Baseline {
  readonly name: string;
  readonly nullRate: number;
  /** For categories. */
  readonly bins: readonly Bin[];
  /** For numbers: the first and the last decile. */
  /** Its share is of the values that are present. */
  readonly range?: { readonly from: number; readonly to: number; readonly share: number };
}

export interface ModelDetail {
  readonly name: string;
  /** The newest first. */
  readonly versions: readonly VersionLine[];
  /** The oldest first. */
  readonly moves: readonly MoveLine[];
  readonly drift?: Drift;
  /** Of the version that drift was last measured for, or else of the live one. */
  readonly baseline?: { readonly version: number; readonly columns: readonly Baseline[] };
  readonly gaps: readonly string[];
}

export interface FormInput {
  readonly name: string;
  readonly type: string;
  readonly size?: number;
  /** The form has no history, so it asks for a window's value. */
  readonly isWindow?: true;
  /** From the training data: its median, or its common values. */
  readonly examples: readonly string[];
}

export type FormAnswer =
  { readonly prediction: Readonly<Record<string, unknown>> } | { readonly error: string };

/** By the name that follows `api/`. */
export interface Answers {
  readonly runs: RunList;
  readonly run: RunDetail;
  readonly models: readonly ModelLine[];
  readonly model: ModelDetail;
  readonly inputs: readonly FormInput[];
  readonly score: FormAnswer;
}
