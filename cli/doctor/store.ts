import { existsSync } from 'node:fs';
import { rmdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { counted } from '../../core/phrases.js';
import { checkConditionalWrites } from '../../infra/object-store/conditional-writes.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { isUrl, openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { loadServed } from '../../serving/models/served-model.js';
import { liveVersion } from '../../store/models/live.js';
import { noLiveVersionError, parseModelReference } from '../../store/models/model-reference.js';
import type { ServiceChecks, CheckResult } from './finding.js';

/** The folders that a first write would make, the deepest first. */
function absentFolders(path: string): string[] {
  return existsSync(path) ? [] : [path, ...absentFolders(dirname(path))];
}

async function checkReading(store: ObjectStore): Promise<string> {
  const models = await store.list('models');
  // S3 answers for a key that is not there only to those who may read it.
  await store.get('models/.doctor/live.json');
  return `${store.locate()} can be listed and read, and has ${counted(models.length, 'model')}.`;
}

async function checkWriting(store: ObjectStore): Promise<string> {
  const absent = isUrl(store.locate()) ? [] : absentFolders(resolve(store.locate()));
  try {
    await checkConditionalWrites(store);
    return 'objects can be written and deleted, and conditional writes hold.';
  } finally {
    // Only an empty folder goes, so a run that has begun meanwhile loses nothing.
    for (const folder of absent) await rmdir(folder).catch(() => undefined);
  }
}

async function checkModel(store: ObjectStore, model: string): Promise<CheckResult> {
  const reference = await parseModelReference(store, model);
  if ('location' in reference) {
    await loadServed(store, reference);
    return `${model} loads.`;
  }
  const { name } = reference;
  const version = reference.version ?? (await liveVersion(store, name));
  if (version === undefined)
    return { warning: `${(await noLiveVersionError(store, name)).message} A scorer would wait for it.` };
  await loadServed(store, { name, version });
  return `${name}@${version} loads.`;
}

export async function examineStore(
  findings: ServiceChecks,
  { writes, model }: { writes: boolean; model?: string },
): Promise<void> {
  const store = await openStore(storeLocation());
  if (!(await findings.check('read', () => checkReading(store)))) return;
  if (writes) await findings.check('write', () => checkWriting(store));
  if (model !== undefined) await findings.check('model', () => checkModel(store, model));
}
