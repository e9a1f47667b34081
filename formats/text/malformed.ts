import { quote } from '../../core/errors.js';
import type { Field } from '../../ml/columns/schema.js';
import { lineError } from '../limits.js';
import { FAULT_COLUMN, type ReadContext } from '../reading.js';

export const FAULT_FIELD: Field = { name: FAULT_COLUMN, type: 'string' };

export interface Fault {
  readonly line: number;
  readonly cause: string;
  readonly text: string;
  /** The row is whole but for a value that does not fit its type. */
  readonly isMisfit?: boolean;
}

/** What a row that is kept for scoring says in the fault column. Its text goes there, if no other column has it. */
export function faultText({ line, cause, text, isMisfit }: Fault): string {
  return `line ${line}: ${cause}${isMisfit ? '' : ` It reads ${quote(text)}.`}`;
}

/** Stops at a malformed row, or hands it over: once, however many passes meet it. */
export class Rejects {
  private readonly reported = new Set<number>();

  constructor(
    private readonly file: string,
    private readonly reading: ReadContext,
  ) {}

  /** `id` tells the file's rows apart. */
  add(id: number, { line, cause, text }: Fault): void {
    const { onMalformed } = this.reading;
    if (!onMalformed) throw lineError(line, cause);
    if (this.reported.has(id)) return;
    this.reported.add(id);
    onMalformed({ file: this.file, line, cause, text });
  }
}
