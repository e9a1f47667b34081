/*
 * Bounds on a value that is read by a schema. A null, an empty record or a field's default takes no bytes, and a name
 * is spelled once in the schema but again in each value. So an odd schema could make a few bytes fill the memory.
 */
import { errorText } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import { Rejection, tooDeep, type Reason } from './rejection.js';

/** Sizes are roughly in characters of JSON. */
const VALUE_SIZE = 16;
const SIZE_PER_BYTE = 128;
const SPARE_SIZE = 200_000;

/** Gives the value that a payload holds, or a Rejection. */
export type PayloadReader = (payload: Buffer, maxDepth: number) => unknown;

class TooDeep extends Error {}

export class PayloadLimits {
  private room: number;

  constructor(
    bytes: number,
    private readonly maxDepth: number,
  ) {
    this.room = SIZE_PER_BYTE * bytes + SPARE_SIZE;
  }

  /** Counts one value, and the characters that the schema adds to it. */
  count(characters = 0): void {
    if ((this.room -= VALUE_SIZE + characters) < 0)
      throw new Error('it stands for more items than it can hold');
  }

  /** The depth of what is inside a list, a map or a record. */
  inside(depth: number): number {
    if (depth >= this.maxDepth) throw new TooDeep();
    return depth + 1;
  }
}

/** Whatever `read` throws is the event's fault, and is rejected for `reason`. */
export function limitedReader(
  reason: Reason,
  read: (payload: Buffer, limits: PayloadLimits) => unknown,
): PayloadReader {
  return (payload, maxDepth) => {
    try {
      return read(payload, new PayloadLimits(payload.length, maxDepth));
    } catch (error) {
      rethrowOutOfMemory(error);
      if (error instanceof TooDeep) return tooDeep(maxDepth);
      return new Rejection(
        reason,
        `the event does not match its schema (${errorText(error)}). Check its producer.`,
      );
    }
  };
}
