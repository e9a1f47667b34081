const MOST_MESSAGES = 5000;
/** A quarter of a transaction's timeout. */
const TARGET_MS = 7500;

/**
 * How many messages to commit at once. Under a quota, a full batch could outlast its transaction, and would do so at each
 * try. So the size follows the pace of the last commit, failed or not, and at most doubles from one to the next.
 */
export class BatchSize {
  messages = MOST_MESSAGES;

  observe(messages: number, ms: number): void {
    if (ms > TARGET_MS) this.messages = Math.max(1, Math.floor((messages * TARGET_MS) / ms));
    else if (messages === this.messages && 2 * ms < TARGET_MS)
      this.messages = Math.min(2 * messages, MOST_MESSAGES);
  }
}
