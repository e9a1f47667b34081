import { ServiceError, SetupError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import type { Replication, ClusterSurvey } from '../../infra/kafka/survey.js';
import type { CheckResult } from './finding.js';

/** Kafka's own topics, with the setting that it creates each by. */
export const INTERNAL = {
  offsets: { topic: '__consumer_offsets', setting: 'offsets.topic.replication.factor' },
  transactions: { topic: '__transaction_state', setting: 'transaction.state.log.replication.factor' },
};

const ONE_DISK = 'so it stops with one broker, and is lost with one disk';

export function judgeReplication(
  topic: string,
  { replicas, offline, behind }: Replication,
  brokers: number,
): CheckResult {
  const some = (partitions: number[]): string => `"${topic}" has ${counted(partitions.length, 'partition')}`;
  if (offline.length > 0)
    throw new ServiceError(`${some(offline)} with no leader. Start the brokers that hold the replicas.`);
  if (behind.length > 0)
    return { warning: `${some(behind)} with a replica out of sync. Look for a broker that is down or slow.` };
  if (replicas > 1) return `"${topic}" has ${replicas} replicas, all in sync.`;
  const remedy =
    brokers > 1 ? 'Add replicas with kafka-reassign-partitions.' : 'In production, use three brokers.';
  return { warning: `"${topic}" has 1 replica, ${ONE_DISK}. ${remedy}` };
}

/** Before a cluster's first group or transaction there is no topic yet, only the setting. */
export async function checkInternal(
  survey: ClusterSurvey,
  { topic, setting }: (typeof INTERNAL)['offsets'],
  brokers: number,
): Promise<CheckResult> {
  const found = await survey.replication(topic);
  if (typeof found === 'object') return judgeReplication(topic, found, brokers);
  if (found === 'hidden')
    return { skipped: `"${topic}" is hidden. Describe on it would let this be checked.` };
  const replicas = Number(await survey.brokerSetting(setting));
  if (!replicas) return { skipped: `"${topic}" does not exist yet, and the brokers do not show ${setting}.` };
  const planned = `"${topic}" will be created with ${counted(replicas, 'replica')}`;
  if (replicas > brokers)
    throw new SetupError(
      `"${topic}" needs ${replicas} brokers to be created, and there are only ${brokers}. Start more, or lower ${setting}.`,
    );
  return replicas > 1
    ? `${planned}.`
    : { warning: `${planned}, ${ONE_DISK}. In production, set ${setting} to 3.` };
}
