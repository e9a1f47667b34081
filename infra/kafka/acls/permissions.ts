/* What each use of Kafka must be allowed, in the words of its ACLs. */
import type { Delivery } from '../messages.js';

export interface Permission {
  /** Create is needed only while the topic does not exist. */
  readonly operation: 'Read' | 'Write' | 'Describe' | 'Create';
  readonly resource: 'topic' | 'group' | 'transactional id';
  readonly name: string;
  /** A topic. There is then a resource for each of its partitions, named `name` and the partition's number. */
  readonly perPartitionOf?: string;
}

type Resource = Omit<Permission, 'operation'>;

const on = (resource: Resource, ...operations: Permission['operation'][]): Permission[] =>
  operations.map((operation) => ({ operation, ...resource }));

/** A partition's number completes it. */
export const transactionalIdPrefix = (group: string, topic: string): string => `${group}:${topic}:`;

// Read and Write imply Describe in Kafka's own ACLs. They do not in MSK's IAM, nor where Describe is denied.
export const toRead = (name: string): Permission[] => on({ resource: 'topic', name }, 'Read', 'Describe');

export const toEnsure = (name: string): Permission[] => on({ resource: 'topic', name }, 'Describe', 'Create');

export const toWrite = (name: string): Permission[] =>
  on({ resource: 'topic', name }, 'Write', 'Describe', 'Create');

export const toSeeOffsets = (name: string): Permission[] => on({ resource: 'group', name }, 'Describe');

/** To move a group's offsets in a topic, which for exactly-once delivery is done in transactions. */
export function toCommit(group: string, topic: string, delivery: Delivery): Permission[] {
  const asMember = on({ resource: 'group', name: group }, 'Read', 'Describe');
  if (delivery === 'at-least-once') return asMember;
  const name = transactionalIdPrefix(group, topic);
  return [
    ...asMember,
    ...on({ resource: 'transactional id', name, perPartitionOf: topic }, 'Write', 'Describe'),
  ];
}

/** Such as `Read and Describe on topic "events"`. One phrase for each resource. */
export function permissionPhrases(permissions: readonly Permission[]): string[] {
  const operations = new Map<string, Set<string>>();
  for (const { operation, resource, name, perPartitionOf } of permissions) {
    const which = perPartitionOf === undefined ? resource : `each ${resource} that starts with`;
    const place = `${which} ${JSON.stringify(name)}`;
    operations.set(place, (operations.get(place) ?? new Set<string>()).add(operation));
  }
  const list = new Intl.ListFormat('en-GB');
  return Array.from(operations, ([place, each]) => `${list.format(each)} on ${place}`);
}
