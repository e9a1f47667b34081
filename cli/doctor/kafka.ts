import { ServiceError, SetupError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { withDeadline } from '../../core/waiting.js';
import { missingPermissionsError } from '../../infra/kafka/acls/access.js';
import { permissionPhrases, toRead, type Permission } from '../../infra/kafka/acls/permissions.js';
import { kafkaAt, type Kafka } from '../../infra/kafka/index.js';
import type { Delivery } from '../../infra/kafka/messages.js';
import { surveyOf, type ClusterSurvey } from '../../infra/kafka/survey.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { kafkaBrokers, storeLocation } from '../../infra/settings.js';
import { parseModelReference } from '../../store/models/model-reference.js';
import { deadLetterTopic } from '../../stream/dead-letters/letter.js';
import { replicationWarning } from '../../stream/destinations.js';
import { defaultGroup, scorerPermissions } from '../../stream/permissions.js';
import type { ServiceChecks, CheckResult } from './finding.js';
import { checkInternal, INTERNAL, judgeReplication } from './replication.js';

const NAME_MS = 5000;

/** With `to`, a scorer's, which also has `from` and a model or a group. With `from` alone, a run's source. */
export interface Stream {
  readonly model?: string;
  readonly from?: string;
  readonly to?: string;
  readonly group?: string;
  readonly delivery: Delivery;
}

interface Examined {
  readonly findings: ServiceChecks;
  readonly brokers: readonly string[];
  readonly kafka: Kafka;
  readonly survey: ClusterSurvey;
}

/** The name that a scorer knows its model by. */
async function modelName(model: string): Promise<string> {
  const reference = await parseModelReference(await openStore(storeLocation()), model);
  return 'location' in reference ? (await openStore(reference.location)).locate() : reference.name;
}

async function permissionsFor({ model = '', from, to, group, delivery }: Stream): Promise<Permission[]> {
  if (from === undefined) return [];
  if (to === undefined) return toRead(from);
  // A store that fails has a finding of its own.
  group ??= defaultGroup(
    await withDeadline(modelName(model), NAME_MS).catch(() => model.replace(/@\d+$/, '')),
    { from, to },
  );
  return scorerPermissions({ from, to, group, delivery });
}

/** Gives the number of brokers, if any can be reached. */
async function checkReach({ findings, brokers, survey }: Examined): Promise<number | undefined> {
  const found = await findings.attempt('reach', () => survey.brokers());
  if (!found) return undefined;
  const faults = found.flatMap(({ address, fault }) => (fault ? `${address} (${fault})` : []));
  const remedy = 'Check that it runs, its advertised.listeners, and any firewall on the way.';
  findings.add(
    'reach',
    faults.length === 0
      ? `${brokers.join(',')} takes the login, and leads to ${counted(found.length, 'broker')} that can be reached.`
      : new ServiceError(
          `the cluster names a broker that cannot be reached: ${faults.join(', ')}. ${remedy}`,
        ),
  );
  return faults.length < found.length ? found.length : undefined;
}

/** One finding for each resource. */
async function checkPermissions({ findings, brokers, kafka }: Examined, stream: Stream): Promise<void> {
  const asked = await findings.attempt('permissions', async () => {
    const needed = await permissionsFor(stream);
    return { needed, missing: await kafka.missingPermissions(needed) };
  });
  if (!asked) return;
  const placeOf = ({ resource, name }: Permission): string => `${resource} ${name}`;
  for (const place of new Set(asked.needed.map(placeOf))) {
    const missing = asked.missing.filter((each) => placeOf(each) === place);
    // Create was not asked about if the topic is there.
    const held = asked.needed.filter((each) => placeOf(each) === place && each.operation !== 'Create');
    findings.add(
      'permissions',
      missing.length > 0
        ? missingPermissionsError(brokers, missing)
        : `this client has ${permissionPhrases(held).join()}.`,
    );
  }
}

async function checkTopic(
  { kafka, survey }: Examined,
  topic: string,
  { from, to }: Stream,
  brokers: number,
): Promise<CheckResult> {
  const found = await survey.replication(topic);
  if (found === 'hidden') return { skipped: `"${topic}" is hidden from this client.` };
  if (found === 'missing') {
    if (topic !== from) return `"${topic}" will be created, with the replicas of "${from}".`;
    if (to === undefined) throw new SetupError(`there is no topic "${topic}". Check the name.`);
    return { warning: `there is no topic "${topic}", so a scorer would create it. Check the name.` };
  }
  const judged = judgeReplication(topic, found, brokers);
  if (from === undefined || topic === from || typeof (await survey.replication(from)) !== 'object')
    return judged;
  const warning = replicationWarning(await kafka.topic(from), await kafka.topic(topic));
  return warning ? { warning } : judged;
}

export async function examineKafka(
  findings: ServiceChecks,
  stream: Stream,
  { scores }: { scores: boolean },
): Promise<void> {
  const { from, to, delivery } = stream;
  const brokers = kafkaBrokers();
  const examined = { findings, brokers, kafka: kafkaAt(brokers), survey: surveyOf(brokers) };
  const count = await checkReach(examined);
  if (count === undefined) return;

  if (from === undefined)
    findings.add('permissions', {
      skipped: "they depend on the topics. Give a scorer's model, --from and --to.",
    });
  else await checkPermissions(examined, stream);

  const topics = [from ?? [], to === undefined ? [] : [to, deadLetterTopic(to)]].flat();
  const internal = !scores ? [] : delivery === 'exactly-once' ? Object.values(INTERNAL) : [INTERNAL.offsets];
  for (const topic of topics)
    await findings.check('replication', () => checkTopic(examined, topic, stream, count));
  for (const each of internal)
    await findings.check('replication', () => checkInternal(examined.survey, each, count));
}
