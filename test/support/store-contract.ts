/* What a store, and the registry on top of it, must do on a folder and on S3 alike. */
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { loadModel, MinMaxScaler, saveModel } from '../../index.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { liveVersion, moveLive } from '../../store/models/live.js';
import { loadVersion, publishVersion } from '../../store/models/versions.js';
import { frameOf } from './frames.js';

const bytes = (text) => Buffer.from(text);
const textAt = async (store, key) => Buffer.from((await store.get(key)).bytes).toString();
const ten = (make) => Promise.all(Array.from({ length: 10 }, (_, i) => make(i)));
const scaler = (high) => new MinMaxScaler({ inputCol: 'v', outputCol: 'w' }).fit(frameOf('v', [[0], [high]]));

/** `newLocation` gives an empty folder or S3 prefix. */
export function testStore(newLocation) {
  const newStore = () => openStore(newLocation());

  test('puts, gets, lists and deletes', async () => {
    const store = await newStore();
    expect([await store.get('a/b'), await store.has('a/b'), await store.list('a')]).toEqual([
      undefined,
      false,
      [],
    ]);
    await store.put('a/b', bytes('one'));
    await store.put('a/名 +%/d', bytes(''));
    expect([await textAt(store, 'a/b'), await store.has('a/b')]).toEqual(['one', true]);
    expect((await store.list('a')).sort()).toEqual(['b', '名 +%']);
    await store.delete('a/b');
    expect(await store.list('a')).toEqual(['名 +%']);
    await expect(buffer(store.stream('a/b'))).rejects.toThrow(/a\/b does not exist/);
  });

  test('takes the checksum of what it is given', async () => {
    const store = await newStore();
    await store.put('a', bytes('abc'), 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
    expect(await textAt(store, 'a')).toBe('abc');
  });

  test('writes a stream whole or not at all', async () => {
    const store = await newStore();
    async function* chunks(fails) {
      for (let i = 0; i < 18; i++) yield Buffer.alloc(2 ** 20, fails ? 255 : i);
      if (fails) throw new Error('cut short');
    }
    await store.put('big', chunks(false));
    await expect(store.put('big', chunks(true))).rejects.toThrow('cut short');
    expect((await buffer(store.stream('big'))).equals(await buffer(chunks(false)))).toBe(true);
    expect(await store.list('')).toEqual(['big']);
  });

  test('one of ten racing creates wins, and wins again when repeated', async () => {
    const store = await newStore();
    const race = () => ten((i) => store.create('key', bytes(String(i))));
    const won = await race();
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(await textAt(store, 'key')).toBe(String(won.indexOf(true)));
    expect(await race()).toEqual(won);
  });

  test('racing swaps lose no update', async () => {
    const store = await newStore();
    expect(await store.swap('count', bytes('1'), '"absent"')).toBe(false);
    await store.put('count', bytes('0'));
    await ten(async () => {
      for (let done = false; !done;) {
        const found = await store.get('count');
        done = await store.swap('count', bytes(String(Number(Buffer.from(found.bytes)) + 1)), found.tag);
      }
    });
    expect(await textAt(store, 'count')).toBe('10');
  });

  test('saves and loads a model, and overwrites only when asked', async () => {
    const location = newLocation();
    await expect(loadModel(location)).rejects.toThrow('there is no saved model at');
    await saveModel(await scaler(2), location);
    await expect(saveModel(await scaler(4), location)).rejects.toThrow('{ overwrite: true }');
    expect((await loadModel(location)).predict({ v: [1] })).toEqual({ w: [0.5] });
    await saveModel(await scaler(4), location, { overwrite: true });
    expect((await loadModel(location)).predict({ v: [1] })).toEqual({ w: [0.25] });
    expect(await (await openStore(location)).list('')).toHaveLength(2);
  });

  test('racing runs, each tried twice at once, get one version each, and the latest to start is live', async () => {
    const store = await newStore();
    const publish = async (i) => {
      const runId = `run ${i}`;
      const version = await publishVersion(store, 'm', await scaler(i + 1), { runId, after: 0 }, {});
      await moveLive(store, 'm', { version, runId, runStartedAt: new Date(i).toISOString() });
      return version;
    };
    const [versions, again] = await Promise.all([ten(publish), ten(publish)]);
    expect(again).toEqual(versions);
    expect(versions.toSorted((a, b) => a - b)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(await liveVersion(store, 'm')).toBe(versions[9]);
    for (const [i, version] of versions.entries())
      expect((await loadVersion(store, 'm', version)).originalMax).toEqual([i + 1]);
    await expect(
      saveModel(await scaler(1), store.locate('models/m/versions/1'), { overwrite: true }),
    ).rejects.toThrow('never change');
  });
}
