/*
 * All that a report shows, as plain JSON. The browser's code shares these types, so this file imports nothing.
 * A number that is not finite arrives as null.
 */

export type Figure = number | null;
export type PlotPoint = readonly [x: number, y: number];

export type Status =
  'running' | 'succeeded' | 'refused' | 'unchanged' | 'failed' | 'cancelled' | 'interrupted';

export interface StepFacts {
  readonly name: string;
  readonly status: Status;
  readonly attempts: number;
  /** Since the first step began. */
  readonly offset: number;
  readonly seconds: number;
  readonly progress?: string;
}

export interface RowFacts {
  readonly source?: string;
  readonly read: number;
  /** By rule. */
  readonly dropped: readonly (readonly [rule: string, rows: number])[];
  readonly train?: number;
  readonly test?: number;
}

export interface StageFacts {
  readonly type: string;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** The others that the recipe gives, or that a search chose. */
  readonly params: readonly { readonly name: string; readonly value: string; readonly tuned: boolean }[];
}

export interface FeatureFacts {
  readonly name: string;
  readonly definition: string;
  /** Over the source's rows, before the row rules. Absent until they are counted. */
  readonly values?: {
    readonly type: string;
    readonly rows: number;
    readonly missing: number;
    /** Only for a lookup. */
    readonly unknownKeys?: number;
    /** Only for a window: the rows for which it reaches back past the source's start. */
    readonly short?: number;
  };
}

export interface Metric {
  readonly name: string;
  readonly value: Figure;
  readonly isLargerBetter?: boolean;
  /** What the live version recorded. */
  readonly live?: Figure;
}

export interface OutcomeFacts {
  readonly version: number;
  readonly live: boolean;
  readonly fingerprint: string;
  readonly evaluatedOn: 'test' | 'train';
  /** The id of the dataset that the metrics are of. */
  readonly evaluatedRows?: string;
  readonly metrics: readonly Metric[];
  /** The version that was live when this one was judged. */
  readonly rival?: { readonly version: number; readonly hasSameRows: boolean };
  readonly refusal?: string;
  readonly held?: string;
  readonly comparison?: {
    readonly metric: string;
    readonly value: Figure;
    readonly liveVersion: number;
    readonly liveValue: Figure;
    readonly rows: number;
  };
}

/** Which rows a part of the report was drawn from. */
export interface Basis {
  readonly side: 'source' | 'test' | 'training';
  readonly rows: number;
  readonly of: number;
  readonly partitions: number;
  readonly ofPartitions: number;
}

export interface Bin {
  readonly label: string;
  readonly count: number;
}

export interface ColumnFacts {
  readonly name: string;
  readonly type: string;
  readonly missing: number;
  readonly mean?: Figure;
  readonly stddev?: Figure;
  /** A time is in ISO 8601. */
  readonly min?: Figure | string;
  readonly max?: Figure | string;
  readonly distinct?: number;
  readonly top?: string;
  readonly size?: number;
  readonly bins: readonly Bin[];
}

export interface DataFacts {
  readonly basis: Basis;
  readonly shown: readonly ColumnFacts[];
  readonly count: number;
}

/** One class against the rest. */
export interface Curves {
  readonly label: string;
  readonly roc: readonly PlotPoint[];
  readonly pr: readonly PlotPoint[];
  readonly areaUnderROC: number;
  readonly areaUnderPR: number;
}

export interface Classification {
  readonly kind: 'classification';
  readonly labels: readonly string[];
  /** How many rare classes share the last row and column. */
  readonly pooled: number;
  /** By true class, and then by predicted class. */
  readonly confusion: readonly (readonly number[])[];
  readonly curves: readonly Curves[];
  /** The column that the curves rank rows by. */
  readonly rankedBy?: string;
}

export interface Regression {
  readonly kind: 'regression';
  readonly label: string;
  /** Predicted, and actual. */
  readonly points: readonly PlotPoint[];
}

export interface Weights {
  readonly kind: 'importances' | 'coefficients' | 'means' | 'centres';
  /** What each of a feature's values stands for, where there are several. */
  readonly classes: readonly string[];
  /** Of two classes, the one that a positive coefficient speaks for. */
  readonly favoured?: string;
  readonly otherClasses: number;
  readonly largest: readonly {
    readonly name: string;
    /** The words that it counts. */
    readonly terms?: readonly string[];
    readonly values: readonly number[];
  }[];
  readonly features: number;
}

export interface LossFacts {
  /** Absent for the objective that the fit recorded. For boosting, the rows that it was measured on. */
  readonly basis?: Basis;
  readonly name: string;
  readonly points: readonly PlotPoint[];
}

export interface LearnerFacts {
  readonly basis?: Basis;
  readonly quality?: Classification | Regression;
  readonly weights?: Weights;
  readonly loss?: LossFacts;
  readonly clusters?: readonly number[];
}

export interface TrialFacts {
  /** Counts from 0, as in the commands and MLflow. */
  readonly number: number;
  readonly params: Readonly<Record<string, unknown>>;
  readonly loss: Figure;
  readonly value: Figure;
  readonly seconds: number;
  readonly error?: string;
}

export interface RunFacts {
  readonly runId: string;
  readonly name: string;
  readonly status: Status;
  readonly startedAt: string;
  readonly seconds?: number;
  readonly place: string;
  readonly error?: string;
  /** The recipe or the data is at fault, and a retry would use them again. */
  readonly hasBadInput: boolean;
  readonly warnings: readonly string[];
  readonly steps: readonly StepFacts[];
  readonly recipe?: Readonly<Record<string, unknown>>;
  readonly gate?: {
    readonly metric?: string;
    readonly atLeast?: number;
    readonly atMost?: number;
    readonly maxWorseThanLive?: number;
  };
  readonly stages?: readonly StageFacts[];
  readonly features?: readonly FeatureFacts[];
  readonly rows?: RowFacts;
  readonly outcome?: OutcomeFacts;
  readonly columns?: DataFacts;
  readonly learner?: LearnerFacts;
  readonly search?: { readonly metric: string; readonly trials: readonly TrialFacts[] };
  /** The parts that could not be made, and why. */
  readonly gaps: readonly string[];
}
