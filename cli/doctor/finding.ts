/* What `doctor` finds, and how a check that throws or hangs becomes a finding. */
import { errorText, InputError, ServiceError } from '../../core/errors.js';
import { withDeadline } from '../../core/waiting.js';

/** Longer than the clients' own limits, whose messages say more. */
const CHECK_MS = 20_000;

export interface Finding {
  readonly service: 'process' | 'store' | 'temporal' | 'kafka' | 'registry' | 'mlflow';
  readonly check: string;
  readonly status: 'ok' | 'warning' | 'failed' | 'skipped';
  /** What was found and, unless all is well, the remedy. */
  readonly message: string;
  /** For a failure: whether it lasts until a setting or a permission is changed. */
  readonly lasting?: boolean;
}

export type CheckResult = string | { readonly warning: string } | { readonly skipped: string };

/** The findings on one service, in the order of its checks. */
export class ServiceChecks {
  readonly all: Finding[] = [];

  constructor(private readonly service: Finding['service']) {}

  add(check: string, outcome: CheckResult | Error): void {
    const about = { service: this.service, check };
    if (typeof outcome === 'string') this.all.push({ ...about, status: 'ok', message: outcome });
    else if (outcome instanceof Error)
      this.all.push({
        ...about,
        status: 'failed',
        message: errorText(outcome),
        lasting: outcome instanceof InputError,
      });
    else if ('warning' in outcome) this.all.push({ ...about, status: 'warning', message: outcome.warning });
    else this.all.push({ ...about, status: 'skipped', message: outcome.skipped });
  }

  /** The work's result. If it fails or hangs, that is the check's finding, and there is none. */
  async attempt<T>(check: string, work: () => T | Promise<T>): Promise<T | undefined> {
    const late = new ServiceError(
      `no answer in ${CHECK_MS / 1000} s. Check the address, and any firewall on the way.`,
    );
    try {
      return await withDeadline(Promise.resolve().then(work), CHECK_MS, late);
    } catch (error) {
      this.add(check, error instanceof Error ? error : new Error(errorText(error)));
      return undefined;
    }
  }

  /** Gives false if the check failed, so that those which rest on it can be left out. */
  async check(check: string, work: () => CheckResult | Promise<CheckResult>): Promise<boolean> {
    const outcome = await this.attempt(check, work);
    if (outcome !== undefined) this.add(check, outcome);
    return outcome !== undefined;
  }
}
