import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lz4Frame } from '../../../infra/lz4/writer.js';
import { millrace } from '../../support/cli.js';
import { readCommitted } from '../../support/confluent.js';
import { temporaryFolder } from '../../support/folder.js';
import { eventually, kafka, uniqueName } from '../../support/kafka.js';
import { describeWithPython, runPython } from '../../support/python.js';
import { events, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { storedCodecs } from '../../support/stored-batches.js';

const hasZstd = 'zstdCompressSync' in zlib;
const CODECS = ['none', 'gzip', 'snappy', 'lz4', ...(hasZstd ? ['zstd'] : [])];

const noise = (bytes: number, seed = 0) =>
  createHash('shake256', { outputLength: bytes }).update(String(seed)).digest();

describeWithStack('compression of the output', () => {
  it.each(CODECS)('send writes %s, which another client reads', async (codec) => {
    const to = uniqueName('sent');
    const lines = events(5000).map(({ value }) => value);
    const file = join(temporaryFolder({ 'events.jsonl': lines.join('\n') }), 'events.jsonl');
    const env = { ...stackEnv, MILLRACE_KAFKA_COMPRESSION: 'gzip' };
    expect(await millrace(['send', file, '--to', to, '--compression', codec], { env })).toMatchObject({
      code: 0,
    });
    const [read] = await readCommitted(stackEnv.MILLRACE_KAFKA, [to]);
    expect(read.map(([, , value]) => value)).toEqual(lines);
    expect((await storedCodecs(to))[0]).toBe(codec);
  });

  it.each([
    ['lz4', { flags: ['--compression', 'lz4'] }],
    ['snappy', { flags: ['--delivery', 'at-least-once'], env: { MILLRACE_KAFKA_COMPRESSION: 'snappy' } }],
    ['none', {}],
  ])('score writes predictions and dead letters with %s', async (codec, how) => {
    const { from, to, publishLive, send, start } = await scoringSetup();
    await publishLive(await fit());
    await send([...events(300), { value: '{bad'.repeat(100) }]);
    const scorer = start({ ...how, flags: ['--group', to, ...(how.flags ?? [])] });
    await eventually(async () => expect((await kafka().offsets(to, from)).get(0)).toBe(301));
    await scorer.stop();
    const [predictions, dead] = await readCommitted(stackEnv.MILLRACE_KAFKA, [to, `${to}.dead`]);
    expect(predictions.map(([, key]) => key)).toEqual(events(300).map(({ key }) => key));
    expect(dead.map(([, , value]) => value)).toEqual(['{bad'.repeat(100)]);
    expect([await storedCodecs(to), await storedCodecs(`${to}.dead`)]).toEqual([[codec], [codec]]);
  });

  it.each(CODECS.slice(1))("%s fills a topic's limit with data that does not compress", async (codec) => {
    const topic = await kafka().ensureTopic(uniqueName('noise'), { maxMessageBytes: 900_000 });
    const messages = [0, 1].map((seed) => ({ value: noise(900_000 - 97, seed) }));
    await kafka().sendEach([{ topic, messages }], codec);
    expect(await storedCodecs(topic.name)).toEqual(['none', 'none']);
  });

  it.each([
    ['brotli', /MILLRACE_KAFKA_COMPRESSION is "brotli"\. Set it to one of none, gzip/],
    ...(hasZstd ? [] : [['zstd', /needs Node 22\.15.*choose gzip, snappy or lz4/]]),
  ])('refuses %s before it makes a topic', async (codec, message) => {
    const [to, env] = [uniqueName('never'), { ...stackEnv, MILLRACE_KAFKA_COMPRESSION: codec }];
    for (const command of [
      ['send', 'examples/penguins/penguins.csv'],
      ['score', 'model', '--from', `${to}-in`],
    ])
      expect(await millrace([...command, '--to', to], { env })).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(message),
      });
    expect(await kafka().hasTopic(to)).toBe(false);
  });
});

describeWithPython('the LZ4 writer', () => {
  it('writes frames that the reference library reads', async () => {
    const piece = fc
      .tuple(fc.integer({ min: 1, max: 600 }), fc.nat(5), fc.nat(2000))
      .map(([period, seed, length]) => Buffer.alloc(length, noise(period, seed)));
    const inputs = [
      ...fc.sample(fc.array(piece), { numRuns: 200, seed: 1 }).map((pieces) => Buffer.concat(pieces)),
      ...Array.from({ length: 600 }, (_, length) => Buffer.alloc(length)),
      ...[-1, 0, 1, 13].map((more) => Buffer.alloc(2 ** 16 + more, 'abc')),
      Buffer.concat([noise(100_000), readFileSync('package-lock.json')]),
    ];
    const check = `
import base64, hashlib, lz4.frame, sys
for line in sys.stdin: print(hashlib.sha256(lz4.frame.decompress(base64.b64decode(line))).hexdigest())`;
    const input = inputs.map((each) => lz4Frame(each).toString('base64')).join('\n');
    expect((await runPython(check, { input })).trim().split('\n')).toEqual(
      inputs.map((each) => createHash('sha256').update(each).digest('hex')),
    );
    expect(lz4Frame(Buffer.alloc(100_000, 'abc')).length).toBeLessThan(1000);
  });
});
