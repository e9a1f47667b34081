import { expect, it, vi } from 'vitest';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { DriftMonitor } from '../../../serving/drift/monitor.js';
import { DriftRecorder } from '../../../serving/drift/recorder.js';
import { readDrift } from '../../../store/models/drift-log.js';
import { temporaryFolder } from '../../support/folder.js';

const served = {
  name: 'm',
  version: 3,
  scorer: { inputs: [{ name: 'x', type: 'double' }], outputs: [] },
  profile: { inputs: [{ name: 'x', missing: 0, bounds: [0], counts: [500, 500] }] },
};

it('keeps a closed window in the store, and no other within the minute', async () => {
  const [store, log] = [new FolderStore(temporaryFolder()), { info() {}, warn() {} }];
  const recorder = new DriftRecorder(store, log);
  const monitor = new DriftMonitor({ driftWindow: 100, driftThreshold: 0.25 }, log, recorder, () => {});
  monitor.observe({ served, rows: Array(200).fill({ x: 1 }), outcomes: [] });
  await vi.waitUntil(() => readDrift(store, 'm'), 30_000);
  await recorder.record(served, 100, []);
  expect(await readDrift(store, 'm')).toMatchObject({
    latest: { version: 3, events: 200, columns: [{ column: 'x', drifted: ['distribution'] }] },
    windows: [{ drifted: 1 }],
  });
});

it('only warns where the store cannot be written', async () => {
  const log = { warn: vi.fn() };
  const store = new FolderStore(`${temporaryFolder({ file: '' })}/file`);
  await new DriftRecorder(store, log).record(served, 100, []);
  expect(log.warn).toHaveBeenCalledOnce();
});
