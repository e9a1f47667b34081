/* Checks that one run of a step reaches the `spread` calls that its other runs do. spread.ts says why it must. */
import { quote, SetupError } from '../core/errors.js';
import { counted } from '../core/phrases.js';
import { ENGINE_DIGEST } from '../infra/version.js';
import type { Assignment, WorkRequest } from './protocol.js';

type Call = Pick<WorkRequest, 'work' | 'count'>;

const REMEDY =
  'Every run of a step must reach the same calls of spread, one at a time and in the same order. ' +
  "If a custom stage's passes or params depend on the time, chance or the machine, mend that. Otherwise report a bug in Millrace.";

const callText = ({ work, count }: Call): string => `spread ${quote(work)} of ${counted(count, 'item')}`;

export class SpreadOrder {
  /** The call that this run was sent to, until it gets there. */
  private expected?: Call;
  private underWay?: Call;
  private refusal?: Error;

  /** `fail` ends the step's run from outside, so that no `catch` within the step can hide the error. */
  constructor(
    private readonly step: string,
    assignment: Assignment | undefined,
    private readonly fail: (error: Error) => void,
  ) {
    // Another release may well reach other calls, as it does in the middle of an upgrade.
    if (assignment?.engine === ENGINE_DIGEST && assignment.count !== undefined)
      this.expected = { work: assignment.work, count: assignment.count };
  }

  /** Is told of every call, whether or not its work is large enough to spread. */
  reach(call: Call): void {
    this.throwIfRefused();
    if (call.work !== this.expected?.work) return;
    if (call.count !== this.expected.count) this.refuse(callText(this.expected), callText(call));
    this.expected = undefined;
  }

  /** A call that abandons the step stays under way for good. */
  async exclusively<T>(call: Call, work: () => Promise<T>): Promise<T> {
    if (this.underWay) this.refuse(`the end of ${callText(this.underWay)}`, `${callText(call)} first`);
    this.underWay = call;
    try {
      return await work();
    } finally {
      this.underWay = undefined;
    }
  }

  /** `end` is that of a part which an earlier run left for this call. */
  checkPart(call: Call, end: number): void {
    if (end > call.count)
      this.refuse(`spread ${quote(call.work)} of at least ${counted(end, 'item')}`, callText(call));
  }

  /** What went wrong, if the run stops at that call, or else at the step's end, and never came to the expected one. */
  missed(stop?: Call): string | undefined {
    return this.expected && this.message(callText(this.expected), stop ? callText(stop) : 'its end');
  }

  /** For a step that may have caught the error, and gone on. */
  throwIfRefused(): void {
    if (this.refusal) throw this.refusal;
  }

  private message(expected: string, reached: string): string {
    return `the ${this.step} step was expected to reach ${expected}, but reached ${reached}. ${REMEDY}`;
  }

  private refuse(expected: string, reached: string): never {
    this.refusal ??= new SetupError(this.message(expected, reached));
    this.fail(this.refusal);
    throw this.refusal;
  }
}
