import { z } from 'zod';
import { sha256 } from '../infra/checksum.js';
import { ENGINE_DIGEST } from '../infra/version.js';
import { memoize } from '../store/runs/results.js';
import { allReducePass } from './all-reduce.js';
import type { Host, StepContext } from './context.js';
import { journalOf } from './journal.js';
import type { StepInput, StepReply, WorkRequest } from './protocol.js';
import { SpreadOrder } from './spread-order.js';
import { StepLog } from './step-log.js';

/** Once this step has run, the model may be live. So it succeeds even if its result cannot be stored. */
const DECIDING_STEP = 'save';

const counting = z.object({ rows: z.int() });

/** The rows of the dataset that a step made, or else of the one that it was given. */
function rowsOf(result: unknown, input: object): number | undefined {
  return (counting.safeParse(result).data ?? counting.safeParse(Reflect.get(input, 'data')).data)?.rows;
}

/** Runs a step until it ends, or is abandoned at a `spread`. A step that has ended gives the same result again, and does nothing. */
export async function callStep<Input extends StepInput, Result>(
  host: Host,
  name: string,
  step: (context: StepContext, input: Input) => Promise<Result>,
  input: Input,
): Promise<StepReply<Result>> {
  const { run, assignment, ...given } = input;
  const { runId, fanOutBytes } = run;
  const journal = journalOf(host.store, runId);
  const log = new StepLog(host, runId, name, journal);
  if (assignment?.edges) {
    const record = (progress: string): Promise<void> => log.recordProgress(progress);
    return { done: false, ...(await allReducePass({ host, runId, record }, assignment, assignment.edges)) };
  }
  const key = `${name}-${sha256(JSON.stringify(given)).slice(0, 16)}`;

  try {
    const reply = await new Promise<StepReply<Result>>((resolve, reject) => {
      const order = new SpreadOrder(name, assignment, reject);
      const abandon = (request: WorkRequest, missed = order.missed(request)): Promise<never> =>
        new Promise(() => resolve({ done: false, ...request, engine: ENGINE_DIGEST, missed }));
      const context: StepContext = {
        ...host,
        runId,
        journal,
        report: (progress) => host.report((log.progress = progress)),
        warn: (message) => log.warn(message),
        keepWarnings: () => log.keepWarnings(),
        fanOut: fanOutBytes === undefined ? undefined : { bytes: fanOutBytes, assignment, order, abandon },
      };
      let decided: { result: Result } | undefined;
      memoize(host.store, runId, key, async () => {
        if (!assignment) await log.begin();
        const result = await step(context, input);
        order.throwIfRefused();
        // A worker that never came to its range may have computed something else, which must not become the result.
        const missed = order.missed();
        if (assignment && missed)
          return abandon({ work: assignment.work, count: assignment.count ?? 0 }, missed);
        if (name === DECIDING_STEP) decided = { result };
        if (fanOutBytes !== undefined) await log.gatherWarnings();
        await log.keepWarnings();
        return result;
      })
        .catch((error: unknown) => {
          if (decided) return decided.result;
          throw error;
        })
        .then((result) => resolve({ done: true, result }), reject);
    });
    if (!reply.done) await log.end({ status: 'spread' });
    else if (!assignment) await log.succeed(rowsOf(reply.result, input));
    return reply;
  } catch (error) {
    if (fanOutBytes !== undefined && !assignment) await log.gatherWarnings().catch(() => undefined);
    await log.fail(error);
    throw error;
  }
}
