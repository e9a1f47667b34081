/* An audit, with the store, the registry and the limits on events that a scorer would use. */
import { checked } from '../../core/checked.js';
import { EventDecoder } from '../../formats/events/decoder.js';
import { toRead } from '../../infra/kafka/acls/permissions.js';
import type { Kafka } from '../../infra/kafka/index.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { schemaRegistryUrl, storeLocation } from '../../infra/settings.js';
import { loadReferenced, parseModelReference } from '../../store/models/model-reference.js';
import { scoringOptions, type ScorerOptions } from '../options.js';
import { audit, type Audit } from './audit.js';

type AuditOptions = Pick<ScorerOptions, 'model' | 'from' | 'to' | 'maxEventBytes' | 'maxDepth'> & {
  last: number;
};

export async function auditModel(kafka: Kafka, { from, last, ...given }: AuditOptions): Promise<Audit> {
  const settings = checked(scoringOptions, { ...given, schemaRegistry: schemaRegistryUrl() }, 'the audit');
  const { to } = settings;
  const store = await openStore(storeLocation());
  const reference = await parseModelReference(store, settings.model);
  return kafka.permitted([...toRead(from), ...toRead(to)], async () => {
    await Promise.all([kafka.topic(from), kafka.topic(to)]);
    return audit({ kafka, topic: from, decoder: new EventDecoder(settings) }, { to, last }, (version) =>
      loadReferenced(store, 'name' in reference && version !== null ? { ...reference, version } : reference),
    );
  });
}
