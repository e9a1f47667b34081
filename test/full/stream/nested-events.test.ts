import avro from 'avsc';
import protobuf from 'protobufjs';
import { expect, it } from 'vitest';
import { millrace } from '../../support/cli.js';
import { eventually, follow, headersOf, jsonOf } from '../../support/kafka.js';
import { order } from '../../support/nested.js';
import { project } from '../../support/recipes.js';
import { framed, standInRegistry } from '../../support/schema-registry.js';
import { scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const record = (name: string, fields: object) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});
const AVRO = record('Order', {
  id: 'long',
  user: ['null', record('User', { age: 'int', home: record('Home', { city: 'string' }) })],
  items: { type: 'array', items: record('Item', { price: 'double' }) },
  outcome: record('Outcome', { spend: 'double' }),
});
const PROTO = `syntax = "proto3";
  message Order { int64 id = 1; User user = 2; repeated Item items = 3; Outcome outcome = 4; }
  message User { int32 age = 1; Home home = 2; }
  message Home { string city = 1; }
  message Item { double price = 1; }
  message Outcome { double spend = 1; }`;
const SCHEMAS = {
  'schemas/ids/1': [200, { schema: JSON.stringify(AVRO) }],
  'schemas/ids/2': [200, { schema: PROTO, schemaType: 'PROTOBUF' }],
};
const [avroType, protoType] = [avro.Type.forSchema(AVRO), protobuf.parse(PROTO).root.lookupType('Order')];
const ENCODERS = [
  (row) => JSON.stringify(row),
  (row) => framed(1, avroType.toBuffer(row)),
  (row) => framed(2, Buffer.concat([Buffer.of(0), protoType.encode(row).finish()])),
];

describeWithStack('a topic of nested JSON, Avro and Protobuf events', () => {
  it('is trained on and scored by its paths, with features kept, watched and counted', async () => {
    const { name, from, to, send, start, makeLive } = await scoringSetup();
    const rows = Array.from({ length: 120 }, (_, i) => order(i));
    await send(rows.map((row, i) => ({ value: ENCODERS[i % 3](row) })));
    const inputCols = ['user.age', 'first', 'bonus'];
    const features = {
      first: 'items[0].price * 2',
      bonus: { lookup: 'cities.csv', by: 'user.home.city', take: 'bonus' },
    };
    const recipe = {
      name,
      source: { topic: from },
      clean: {},
      split: undefined,
      features: { ...features, next: 'id + 1' },
      stages: [
        { type: 'VectorAssembler', inputCols, outputCol: 'features' },
        { type: 'LinearRegression', labelCol: 'outcome.spend' },
      ],
      evaluate: [],
    };
    const cwd = project(recipe, {
      'cities.csv': 'user.home.city,bonus\nOslo,0\nLima,1\n',
      'orders.jsonl': rows.map(ENCODERS[0]).join('\n'),
      'later.json': JSON.stringify({ ...recipe, source: { path: 'orders.jsonl' }, features }),
    });
    const { url } = await standInRegistry((path) => SCHEMAS[path]);
    const train = (file, env = { MILLRACE_SCHEMA_REGISTRY: url }) =>
      millrace(['train', file], { cwd, env: { ...stackEnv, MILLRACE_TEMPORAL: '', ...env } });
    expect((await train('recipe.json', {})).stderr).toMatch(/offset 1: .*Set --schema-registry/);
    const { code, stderr } = await train('recipe.json');
    expect(code, stderr).toBe(0);

    const stranger = { ...order(0), user: { age: 1, home: { city: 'Bern' } } };
    await send([{ value: ENCODERS[1](stranger) }, { value: JSON.stringify({ ...order(0), user: [] }) }]);
    const flags = [
      '--schema-registry',
      url,
      '--keep',
      'user.age,first,next',
      '--drift-window',
      '100',
      '--port',
      '0',
    ];
    const scorer = start({ flags });
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([120, 2]));
    expect(predictions.map(jsonOf)).toMatchObject(
      rows.map(({ id, user, items, outcome }) => ({
        prediction: expect.closeTo(outcome.spend, 6),
        'user.age': user.age,
        first: items[0].price * 2,
        next: id + 1,
      })),
    );
    expect(headersOf(dead[1])['millrace-error']).toContain('"user" holds [], which is not an object');

    const metrics = async () => (await scorer.get('/metrics')).text;
    await eventually(async () => expect(await metrics()).toMatch(/drift_psi\{column="first"\} 0\n/));
    expect(await metrics()).toMatch(/drift_null_rate\{column="user.age"\} 0.008/);
    expect(await metrics()).toContain('millrace_unknown_keys_total{feature="bonus"} 1\n');

    expect(scorer.output.stderr).toContain('whose key its table lacks, such as \\"Bern\\"');

    await train('later.json');
    await makeLive(2);
    await eventually(() => expect(scorer.output.stderr).toContain('"features":["next"]'));
    expect(await scorer.stop()).toMatchObject({ unknownKeys: { bonus: 1 } });
  });
});
