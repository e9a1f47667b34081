import { millrace } from './cli.js';

/** Runs `doctor --json`. `of('kafka', 'reach')` gives those checks, and `failed` names the ones that failed. */
export async function doctor(args: string[], env, cwd?: string) {
  const isolated = { MLFLOW_TRACKING_URI: '', ...env };
  const { code, stdout, stderr } = await millrace(['doctor', ...args, '--json'], { env: isolated, cwd });
  const { ok, checks } = JSON.parse(stdout);
  return {
    code,
    ok,
    checks,
    printed: stdout + stderr,
    of: (service, check) => checks.filter((each) => each.service === service && each.check === check),
    failed: checks
      .filter(({ status }) => status === 'failed')
      .map(({ service, check }) => `${service}: ${check}`),
  };
}
