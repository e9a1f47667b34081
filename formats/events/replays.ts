/*
 * A dead letter that is sent back to its topic is in that topic twice. The replay names its original in a header, so
 * that whatever counts events can take the two as one.
 */
import type { Header, Received } from '../../infra/kafka/messages.js';

const REPLAY_HEADER = 'millrace-replay-of';
/** The oldest are forgotten past this, so that a flood of bad events cannot fill the memory. */
const MOST_REMEMBERED = 200_000;

type Place = Pick<Received, 'topic' | 'partition' | 'offset'>;

export const replayHeader = ({ topic, partition, offset }: Place): Header => [
  REPLAY_HEADER,
  `${topic}:${partition}:${offset}`,
];

export function withoutReplayHeader(headers: readonly Header[]): readonly Header[] {
  return headers.length === 0 ? headers : headers.filter(([name]) => name !== REPLAY_HEADER);
}

/** The offset of the event that this one repeats, if that is earlier in the same partition. */
export function replayedOffset(event: Place & Pick<Received, 'headers'>): number | undefined {
  if (event.headers.length === 0) return undefined;
  const named = event.headers.findLast(([name]) => name === REPLAY_HEADER)?.[1]?.toString();
  const [, topic, partition, offset] = /^(.+):(\d+):(\d+)$/.exec(named ?? '') ?? [];
  const isHere = topic === event.topic && Number(partition) === event.partition;
  return isHere && Number(offset) < event.offset ? Number(offset) : undefined;
}

export interface SavedReplays {
  readonly first: number;
  readonly exceptions: readonly number[];
}

/**
 * Says which events of one partition count, as they are read in order from the offset `first`. A replay counts only if
 * its original did not: because that could not be read, or lies before `first`. Of several replays, one counts at most.
 */
export class ReplayRule {
  /** Before `first`, the offsets that have counted through a replay. From it on, those that have yet to count. */
  private readonly exceptions: Set<number>;

  constructor(
    private readonly first: number,
    exceptions: readonly number[] = [],
  ) {
    this.exceptions = new Set(exceptions);
  }

  /** `original` is the event's `replayedOffset`. */
  counts(offset: number, original: number | undefined, isReadable: boolean): boolean {
    if (original === undefined) {
      if (!isReadable) this.remember(offset);
      return isReadable;
    }
    if (!isReadable) return false;
    if (original >= this.first) return this.exceptions.delete(original);
    if (this.exceptions.has(original)) return false;
    this.remember(original);
    return true;
  }

  get saved(): SavedReplays {
    return { first: this.first, exceptions: [...this.exceptions] };
  }

  private remember(offset: number): void {
    if (this.exceptions.add(offset).size <= MOST_REMEMBERED) return;
    for (const oldest of [...this.exceptions].slice(0, MOST_REMEMBERED / 2)) this.exceptions.delete(oldest);
  }
}
