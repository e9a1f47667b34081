/* Temporal's server does not say where its UI is. So it is given, or known from the stack, or where it usually is. */
import { z } from 'zod';
import { SetupError } from '../core/errors.js';
import { STACK_FOLDER } from '../infra/local-stack/default-folder.js';
import { readState } from '../infra/local-stack/state.js';
import { setting, temporalAddress } from '../infra/settings.js';

const USUAL_PORTS = [7233, 8233];

const webAddress = z.url({ protocol: /^https?$/ });

function localUi(): string | undefined {
  const [, host, port] = /^(127\.0\.0\.1|localhost):(\d+)$/.exec(temporalAddress() ?? '') ?? [];
  if (!host) return undefined;
  const known = [readState(STACK_FOLDER)?.servers.temporal.ports, USUAL_PORTS];
  const ports = known.find((pair) => pair?.[0] === Number(port));
  return ports && `http://${host}:${ports[1]}`;
}

/** The page of Temporal's UI that lists the namespace's workflows. */
export function workflowsUrl(flag?: string): string | undefined {
  const expected = 'a URL that starts with http:// or https://';
  if (flag !== undefined && !webAddress.safeParse(flag).success)
    throw new SetupError(`--temporal-ui takes ${expected}.`);
  const base = flag ?? setting('MILLRACE_TEMPORAL_UI', webAddress, expected) ?? localUi();
  const namespace = setting('MILLRACE_TEMPORAL_NAMESPACE', z.string(), 'a name') ?? 'default';
  return base && `${base.replace(/\/+$/, '')}/namespaces/${encodeURIComponent(namespace)}/workflows`;
}
