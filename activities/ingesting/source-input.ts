/* One file of a run's source, or one range of offsets of a topic's partition. */
import type { ReadOptions } from '../../formats/read.js';
import type { OffsetRange } from '../../infra/kafka/messages.js';
import type { FoundFile } from '../../infra/object-store/find-files.js';
import type { ByteSource } from '../../infra/object-store/open-store.js';

export interface TopicRange extends OffsetRange {
  readonly topic: string;
}

export interface SourceInput extends FoundFile {
  /** The checksum of a copy in the store, which is read in place of `location`. */
  readonly upload?: string;
  readonly span?: TopicRange;
}

export interface OpenedInput {
  /** Absent for a span of a topic that holds no event. */
  readonly source?: ByteSource;
  /** What is known of the bytes, and need not be detected. */
  readonly options?: ReadOptions;
  /** For bytes whose lines mean nothing to the user. */
  readonly placeOf?: (line: number) => readonly [unit: string, number];
  readonly close?: () => void;
}
