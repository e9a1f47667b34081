import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { cached, isCached } from '../../../../infra/local-stack/cache.js';
import { cachedVenv, parseRequirements } from '../../../../infra/local-stack/python.js';
import { run } from '../../../../infra/local-stack/run.js';
import { temporaryFolder } from '../../../support/folder.js';

const entry = { name: 'tool', pins: ['1.0'], proof: 'tool' };
const install = async (folder) => writeFileSync(join(folder, 'tool'), 'whole');
let cache;

beforeEach(() => void vi.stubEnv('MILLRACE_CACHE', (cache = temporaryFolder())));
afterEach(() => vi.unstubAllEnvs());

describe('the install cache', () => {
  it('installs once for callers that race, and again for other pins', async () => {
    const counted = vi.fn(install);
    const paths = await Promise.all([1, 2, 3].map(() => cached(entry, {}, counted)));
    expect(counted).toHaveBeenCalledOnce();
    expect(paths.map((path) => readFileSync(join(path, 'tool'), 'utf8'))).toEqual([
      'whole',
      'whole',
      'whole',
    ]);
    expect(await cached({ ...entry, pins: ['2.0'] }, {}, counted)).not.toBe(paths[0]);
    expect(counted).toHaveBeenCalledTimes(2);
  });

  it("shows a failed installer's last words, and keeps nothing", async () => {
    const failing = cached(entry, {}, async (folder) => {
      await install(folder);
      expect(isCached(entry)).toBe(false);
      await run('sh', ['-c', 'echo no such version >&2; exit 1']);
    });
    await expect(failing).rejects.toThrow(/Could not install tool: sh failed.*no such version.*try again/s);
    expect(readdirSync(cache)).toEqual([]);
  });

  it('ends an interrupted installer and its children, and keeps nothing', async () => {
    const interruption = new AbortController();
    const { signal } = interruption;
    const onOutput = () => interruption.abort(new Error('Interrupted'));
    // The child holds the output pipe open, so this settles only once it is gone too.
    const slow = cached(entry, { signal }, async () => {
      await run('sh', ['-c', 'sleep 120 & echo fetching; wait'], { signal, onOutput });
    });
    await expect(slow).rejects.toThrow('Interrupted');
    expect(readdirSync(cache)).toEqual([]);
  });

  it('clears the lock and the files of an install that was killed', async () => {
    const name = basename(await cached(entry, {}, install));
    const remains = temporaryFolder({ [`${name}_killed/tool`]: 'half' });
    mkdirSync(join(remains, `${name}.lock`));
    utimesSync(join(remains, `${name}.lock`), 0, 0);
    vi.stubEnv('MILLRACE_CACHE', remains);
    expect(readFileSync(join(await cached(entry, {}, install), 'tool'), 'utf8')).toBe('whole');
    expect(readdirSync(remains).filter((file) => /killed|lock/.test(file))).toEqual([]);
  });

  it('names MILLRACE_CACHE when it cannot make the folder', async () => {
    vi.stubEnv('MILLRACE_CACHE', join(temporaryFolder({ file: '' }), 'file'));
    await expect(cached(entry, {}, install)).rejects.toThrow('Set MILLRACE_CACHE to a writable folder');
  });
});

it('makes a venv only from pinned requirements', async () => {
  const requirements = parseRequirements('# peers\r\na[b]==1.0 # why\r\n\r\nc>=2\nd==3.*\n');
  await expect(cachedVenv({ name: 'loose', requirements })).rejects.toThrow(
    'package==version: c>=2, d==3.*.',
  );
});
