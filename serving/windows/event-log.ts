/* What window state is made from: partitions of numbered events that can be read again, as a Kafka topic's can. */

/** How far a partition has been read. */
export interface LogPlace {
  /** The next to read. */
  readonly offset: number;
  /** Lets the log notice that it has changed under this place. */
  readonly epoch?: number;
}

/** A partition's offsets from `first` up to, but not including, `end`. Not every offset has an event. */
export interface LogSpan {
  readonly partition: number;
  readonly first: number;
  readonly end: number;
}

export interface LoggedEvent {
  readonly offset: number;
  /** Unset if it cannot be read. */
  readonly row?: object;
  /** The offset of the event that this one is a replay of. */
  readonly original?: number;
}

export interface LogChunk {
  readonly events: readonly LoggedEvent[];
  readonly next: LogPlace;
  /** `expired`: events before these were deleted unread. `rewritten`: what was read earlier is no longer the log's. */
  readonly change?: 'expired' | 'rewritten';
}

/** A failure that may pass is a ServiceError. No call waits for new events. */
export interface EventLog {
  readonly name: string;
  /** Differs between logs of one name, and between ways of reading them. */
  identity(): Promise<string>;
  spans(): Promise<LogSpan[]>;
  /** By partition: of `only` these, or of all that there are now. */
  ends(only?: readonly number[]): Promise<Map<number, number>>;
  /** Up to `count` events from the span's start. */
  sample(span: LogSpan, count: number): Promise<LoggedEvent[]>;
  readerOf(partition: number): (from: LogPlace) => Promise<LogChunk>;
  /** What to tell the user, if the log is set to lose events that windows of this reach need. */
  retentionWarning(reachMs: number): Promise<string | undefined>;
}

export const readableRows = (events: readonly LoggedEvent[]): object[] =>
  events.map(({ row }) => row).filter((row) => row !== undefined);
