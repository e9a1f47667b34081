import { expect, it, onTestFinished, vi } from 'vitest';
import { EventDecoder } from '../../../../formats/events/decoder.js';
import { keptJson } from '../../../../stream/events/kept-fields.js';
import { framed, MISSING, standInRegistry } from '../../../support/schema-registry.js';

const JSON_SCHEMA = [200, { schema: '{}', schemaType: 'JSON' }];
const good = framed(1, '{"a": 1}');
const avro = (schema, more = {}) => [200, { schema: JSON.stringify(schema), ...more }];
const proto = (schema) => [200, { schema, schemaType: 'PROTOBUF' }];
const record = (name, ...types) => ({
  type: 'record',
  name,
  fields: types.map((type, i) => ({ name: `f${i}`, type })),
});

async function decoderOn(answer) {
  const { url, asked } = await standInRegistry(answer);
  const decoder = new EventDecoder({ schemaRegistry: url, maxEventBytes: 1e6, maxDepth: 64 });
  return { asked, decode: (...values) => decoder.decode(values.map((value) => ({ value, headers: [] }))) };
}

/** Schema 1 is good, and every other gets this answer. */
const decoderWith = (other) =>
  decoderOn((path) =>
    path === 'schemas/ids/1' ? JSON_SCHEMA : path.startsWith('schemas/') ? other : undefined,
  );

function fakeClock() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  return (ms) => vi.setSystemTime(Date.now() + ms);
}

it('does not ask for a negative id', async () => {
  const { decode, asked } = await decoderWith([404, 'Not Found']);
  expect(await decode(Buffer.from('009a01020304', 'hex'))).toMatchObject([{ reason: 'unknown-schema' }]);
  expect(asked).toEqual([]);
});

it.each([
  ['is missing', MISSING, 'not in the registry'],
  ['gets a plain 404', [404, 'Not Found'], 'not in the registry'],
  ['gets a 403', [403, { error_code: 403 }], 'closed to this login'],
  ['gets a 422', [422, { error_code: 42201 }], '422'],
  ['has no text', [200, { schema: 7 }], 'cannot be had'],
  ['is huge', [200, { schema: ' '.repeat(5e6) }], 'bytes'],
  ['is of an unknown type', [200, { schema: '', schemaType: 'constructor' }], 'only Avro'],
  ['is not Avro', avro({ type: 'nonsense' }), 'cannot be read'],
  ['has code for a name', avro(record('a(){};throw 1;//')), 'invalid name'],
  ['nests without end', [200, { schema: '['.repeat(1e5) + ']'.repeat(1e5) }], 'cannot be read'],
  ['is not Protobuf', proto('message {'), 'cannot be read'],
  [
    'would take minutes to parse',
    proto(`message M { ${'optional int32 a = 1;'.repeat(1e5)} }`),
    'over 10000',
  ],
  ['refers to nothing', avro('A', { references: [{ subject: '\ud800', version: 1 }] }), 'refers to'],
])('makes a dead letter of an event whose schema %s, alone or not', async (_, answer, hint) => {
  const { decode } = await decoderWith(answer);
  const rejection = { reason: 'unknown-schema', error: expect.stringContaining(hint) };
  expect(await decode(framed(2))).toMatchObject([rejection]);
  const byGuid = Buffer.alloc(20, 1);
  expect(await decode(framed(3), good, byGuid)).toMatchObject([rejection, { a: 1 }, rejection]);
});

it('stops reading a value that its schema doubles at each level', async () => {
  let schema = record('R0');
  for (let level = 1; level < 60; level++) schema = record(`R${level}`, schema, `R${level - 1}`);
  const { decode } = await decoderWith(avro(schema));
  expect(await decode(framed(2))).toMatchObject([{ reason: 'not-avro' }]);
});

it('keeps a field of a payload that happens to spell JSON', async () => {
  const { decode } = await decoderWith(avro(record('R', 'double')));
  const value = framed(2, '    null');
  const [row] = await decode(value);
  expect(Number(keptJson('f0')(row, value))).toBe(value.readDoubleLE(5));
});

it.each([
  ['refuses the login', () => [401], 'SetupError'],
  ['forbids everything', () => [403], 'SetupError'],
  ['lets the login read no subject', (path) => (path === 'subjects' ? [200, []] : [403]), 'SetupError'],
  ['is gone from its address', () => [404, 'Not Found'], 'SetupError'],
  ['is down', () => [503], 'ServiceError'],
  ['has lost its store', (path) => (path === 'subjects' ? undefined : [500]), 'ServiceError'],
])('makes no dead letter while the registry %s, however long', async (_, fault, name) => {
  const pass = fakeClock();
  let answer = () => JSON_SCHEMA;
  const { decode } = await decoderOn((path) => answer(path));
  await decode(framed(9, '{}'));
  answer = fault;
  for (let tries = 0; tries < 3; tries++, pass(3_600_000))
    await expect(decode(good)).rejects.toMatchObject({ name });
  answer = () => JSON_SCHEMA;
  expect(await decode(good)).toEqual([{ a: 1 }]);
});

it('does not blame an event for a fault that has just passed', async () => {
  const answers = [[404, 'no route'], undefined, JSON_SCHEMA];
  const { decode } = await decoderOn(() => answers.shift());
  expect(await decode(good)).toEqual([{ a: 1 }]);
});

it('gives up on a schema that alone fails for a minute', async () => {
  const pass = fakeClock();
  const { decode } = await decoderOn((path) => (path === 'schemas/ids/2' ? [500] : undefined));
  await expect(decode(framed(2))).rejects.toMatchObject({ name: 'ServiceError' });
  pass(60_000);
  expect(await decode(framed(2))).toMatchObject([{ reason: 'unknown-schema' }]);
});

it.each(['limits requests', 'is slow'])('gets through a flood of ids when the registry %s', async (fault) => {
  const pass = fakeClock();
  let allowed = 0;
  const { decode } = await decoderOn((path) => {
    if (fault === 'is slow') pass(1000);
    else if (allowed-- <= 0) return [429];
    return path === 'schemas/ids/1' ? JSON_SCHEMA : undefined;
  });
  const flood = [...Array.from({ length: 150 }, (_, i) => framed(1000 + i)), good];
  let [decoded, tries] = [undefined, 0];
  for (; !decoded && tries < 20; tries++) {
    allowed = 50;
    decoded = await decode(...flood).catch((error) => void expect(error.name).toBe('ServiceError'));
  }
  expect(tries).toBeGreaterThan(1);
  expect(decoded.map(({ reason }) => reason)).toEqual([...Array(150).fill('unknown-schema'), undefined]);
});

it('finds a schema that was registered after it was missed', async () => {
  const answers = [MISSING, JSON_SCHEMA];
  const { decode } = await decoderOn(() => answers.shift());
  expect([await decode(good), await decode(good)]).toMatchObject([
    [{ reason: 'unknown-schema' }],
    [{ a: 1 }],
  ]);
});
