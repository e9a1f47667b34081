import { errorText } from '../core/errors.js';

/** Collects the parts of a report that could not be made, and why. The rest of the report is still shown. */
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
