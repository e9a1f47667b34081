import { InputError } from '../../core/errors.js';
import { Frame } from '../frame/frame.js';

/** Plain JavaScript has no compiler to catch a forgotten `await`, or rows given in place of a frame. */
export function requireFrame(given: unknown, place: string): void {
  if (given instanceof Frame) return;
  throw new InputError(
    given instanceof Promise
      ? `${place}: it needs a frame, not a promise. Await it first.`
      : `${place}: it needs a frame. Make one with read or Frame.fromRows.`,
  );
}
