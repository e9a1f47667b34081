import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { errorText, escapeControls, InputError } from '../../core/errors.js';
import type { Compression } from '../../infra/kafka/compression.js';
import { heartbeatSeconds, schemaRegistryUrl, temporalAddress } from '../../infra/settings.js';
import { checkNoLoop, chosenCompression, scoringOptions, topicName } from '../../stream/options.js';
import { EXIT } from '../failure.js';
import { ServiceChecks, type Finding } from './finding.js';
import type { Stream } from './kafka.js';
import { withoutSecrets } from './secrets.js';
import { examineStore } from './store.js';

export interface DoctorFlags extends Partial<Omit<Stream, 'model'>> {
  readonly role?: 'worker' | 'scorer';
  readonly json?: boolean;
  readonly compression?: Compression;
}

const names = z.object({
  from: topicName.optional(),
  to: scoringOptions.shape.to.optional(),
  group: z.string().min(1).optional(),
});

function checkFlags({ model, from, to, group }: Stream, role: DoctorFlags['role']): void {
  checked(names, { from, to, group }, 'doctor');
  if (to === undefined && group === undefined && (model === undefined || from === undefined)) return;
  if (role === 'worker') throw new InputError('a worker takes only --from, the topic that it trains on.');
  if (from === undefined || to === undefined || (model ?? group) === undefined)
    throw new InputError('to check a scorer, give its model or --group, and both --from and --to.');
  checkNoLoop(from, to);
}

async function examineTemporal(findings: ServiceChecks): Promise<void> {
  const address = temporalAddress();
  if (address) await (await import('./temporal.js')).examineTemporal(findings, address);
  else findings.add('reach', { skipped: 'MILLRACE_TEMPORAL is not set, so a run happens in its command.' });
}

async function examineKafka(
  findings: ServiceChecks,
  stream: Stream,
  role: DoctorFlags['role'],
): Promise<void> {
  if (process.env.MILLRACE_KAFKA || role === 'scorer' || stream.from !== undefined)
    await (await import('./kafka.js')).examineKafka(findings, stream, { scores: role !== 'worker' });
  else findings.add('reach', { skipped: 'MILLRACE_KAFKA is not set, so no topic can be read or scored.' });
}

async function examineRegistry(findings: ServiceChecks): Promise<void> {
  await findings.check('reach', async () => {
    const url = schemaRegistryUrl();
    if (!url) return { skipped: 'MILLRACE_SCHEMA_REGISTRY is not set, so events must be JSON.' };
    await (await import('../../formats/events/registry-client.js')).checkSchemaRegistry(url);
    return `${new URL(url).origin} answers, and takes the login.`;
  });
}

async function examineMlflow(findings: ServiceChecks): Promise<void> {
  await findings.check('reach', async () => {
    const uri = process.env.MLFLOW_TRACKING_URI;
    if (!uri) return { skipped: 'MLFLOW_TRACKING_URI is not set, so runs are not logged there.' };
    await (await import('../../infra/mlflow/client.js')).checkMlflow(uri);
    return `${new URL(uri).origin} answers, and lets this login log runs.`;
  });
}

/** The settings of this process itself. */
async function examineSettings(
  findings: ServiceChecks,
  { trains, scores, compression }: { trains: boolean; scores: boolean; compression?: Compression },
): Promise<void> {
  await findings.check('settings', async () => {
    if (trains) (await import('../../ml/runner/execution.js')).checkExecutionSettings();
    if (trains) heartbeatSeconds();
    if (scores) chosenCompression(compression);
    await (await import('../../recipe/stage-modules.js')).importStageModules();
    return `they can be used on Node ${process.versions.node}.`;
  });
}

/** A setting that cannot even be read is that service's finding, and the others are still examined. */
async function findingsOn(
  service: Finding['service'],
  examine: (findings: ServiceChecks) => Promise<void>,
): Promise<Finding[]> {
  const findings = new ServiceChecks(service);
  await examine(findings).catch((error: unknown) =>
    findings.add('settings', error instanceof Error ? error : new Error(errorText(error))),
  );
  return findings.all;
}

function exitCodeOf(findings: readonly Finding[]): number {
  if (findings.some(({ lasting }) => lasting)) return EXIT.badInput;
  return findings.some(({ status }) => status === 'failed') ? EXIT.fault : EXIT.done;
}

function textOf(findings: readonly Finding[]): string {
  const titles = findings.map(({ service, check }) => `${service}: ${check}`);
  const width = Math.max(...titles.map(({ length }) => length));
  return findings
    .map(
      ({ status, message }, i) =>
        `${status.padEnd(8)} ${titles[i].padEnd(width)}  ${escapeControls(message)}`,
    )
    .join('\n');
}

export async function doctor(
  model: string | undefined,
  { role, json, compression, ...flags }: DoctorFlags,
): Promise<void> {
  const stream: Stream = { delivery: 'exactly-once', ...flags, model };
  checkFlags(stream, role);
  const [trains, scores] = [role !== 'scorer', role !== 'worker'];
  const examined = await Promise.all([
    findingsOn('process', (findings) => examineSettings(findings, { trains, scores, compression })),
    findingsOn('store', (findings) => examineStore(findings, { writes: trains, model })),
    trains ? findingsOn('temporal', examineTemporal) : [],
    findingsOn('kafka', (findings) => examineKafka(findings, stream, role)),
    scores ? findingsOn('registry', examineRegistry) : [],
    trains ? findingsOn('mlflow', examineMlflow) : [],
  ]);
  const checks = examined
    .flat()
    .map((finding) => ({ ...finding, message: withoutSecrets(finding.message).replace(/\s+/g, ' ') }));
  const code = exitCodeOf(checks);
  const report = json ? JSON.stringify({ ok: code === EXIT.done, checks }, null, 2) : textOf(checks);
  // A check that was given up on may still hold a connection open.
  process.stdout.write(`${report}\n`, () => process.exit(code));
}
