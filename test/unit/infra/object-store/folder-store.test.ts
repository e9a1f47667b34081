import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FolderStore } from '../../../../infra/object-store/folder-store.js';
import { replaceIf } from '../../../../infra/object-store/replace-file.js';
import { temporaryFolder } from '../../../support/folder.js';
import { testStore } from '../../../support/store-contract.js';

testStore(() => join(temporaryFolder(), 'store'));

test('a writer that freezes while it holds the lock blocks nobody, and overwrites nothing when it wakes', async () => {
  const folder = temporaryFolder({ key: 'old', staged: 'frozen' });
  const store = new FolderStore(folder);
  const { tag } = await store.get('key');
  const frozen = await replaceIf(join(folder, 'staged'), join(folder, 'key'), async () => {
    expect(await store.swap('key', Buffer.from('new'), tag)).toBe(true);
    return true;
  });
  expect([frozen, String((await store.get('key')).bytes)]).toEqual([false, 'new']);
  expect(existsSync(join(folder, '.key.lock'))).toBe(false);
});

test('a store that is a file is refused with its path', async () => {
  const path = join(temporaryFolder(), 'file');
  writeFileSync(path, '');
  await expect(new FolderStore(path).put('a/b', Buffer.from(''))).rejects.toThrow(
    `${path}/a/b leads through a file`,
  );
});
