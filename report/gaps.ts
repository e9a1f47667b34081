import { errorText } from '../core/errors.js';

/** A part of a report that cannot be made costs that part alone, and the report says why. */
export class Gaps {
  readonly notes: string[] = [];

  async around<T>(part: string, make: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await make();
    } catch (error) {
      this.notes.push(`${part} could not be shown: ${errorText(error)}`);
      return undefined;
    }
  }
}
