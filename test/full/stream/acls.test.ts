import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { toCommit } from '../../../infra/kafka/acls/permissions.js';
import { kafkaAt } from '../../../infra/kafka/index.js';
import { scorerPermissions } from '../../../stream/permissions.js';
import { deny, naming, revoke, scorerAcls } from '../../support/acls.js';
import { millrace, startMillrace, startNode } from '../../support/cli.js';
import { startCluster, USERS } from '../../support/cluster.js';
import { readCommitted } from '../../support/confluent.js';
import { doctor } from '../../support/doctor.js';
import { temporaryFolder } from '../../support/folder.js';
import { eventually, uniqueName } from '../../support/kafka.js';
import { event, events, fit, scoringSetup } from '../../support/scoring.js';

/** Each test has resources of its own, so all can be the same user. */
const [USER] = USERS;
const BAD = { value: '{bad' };
let cluster;

beforeAll(async () => {
  cluster = await startCluster();
});
afterAll(() => cluster?.stop());

const allow = (acls) => (acls.length > 0 ? cluster.allow(USER, acls) : undefined);
const logIn = () => Object.entries(cluster.envOf(USER)).forEach(([name, value]) => vi.stubEnv(name, value));

async function setup({ outputs = true } = {}) {
  const store = temporaryFolder();
  const scoring = await scoringSetup(2, {
    MILLRACE_KAFKA: cluster.open.split(',')[1],
    MILLRACE_STORE: store,
  });
  const { kafka, name, from, to } = scoring;
  await scoring.publishLive(await fit());
  if (outputs) for (const topic of [to, `${to}.dead`]) await kafka.ensureTopic(topic, { partitions: 2 });
  const env = { ...cluster.envOf(USER), MILLRACE_STORE: store };
  return {
    ...scoring,
    env,
    group: `millrace:${name}:${from}:${to}`,
    score: (delivery = 'exactly-once') => scoring.start({ env, flags: ['--delivery', delivery] }),
    written: (...counts) =>
      eventually(async () =>
        expect((await readCommitted(cluster.open, [to, `${to}.dead`])).map(({ length }) => length)).toEqual(
          counts,
        ),
      ),
  };
}

async function expectRefusal(finished, acl) {
  const { code, stderr } = await finished;
  expect(stderr).toMatch(naming(acl));
  expect(code).toBe(2);
  return stderr;
}

/** Checks each ACL's absence while all the others are granted, and leaves them all granted. */
async function withoutEach(acls, check) {
  await allow(acls);
  for (const acl of acls) {
    await revoke(cluster, USER, acl);
    await check(acl);
    await allow([acl]);
  }
}

const refusedAtStart = async (scorer, acl) =>
  expect(await expectRefusal(scorer.finished, acl)).not.toMatch(/"ready"|interrupted/);

// First, while the cluster has had no group and no transaction.
describe('doctor', () => {
  const examine = ({ name, from, to, env }) =>
    doctor([name, '--role', 'scorer', '--from', from, '--to', to], env);
  const topicsNow = () => cluster.admin('print(json.dumps(sorted(admin.list_topics(timeout=60).topics)))');

  it('names each missing ACL, passes the least set, and leaves no topic behind', async () => {
    const scoring = await setup();
    const before = await topicsNow();
    await withoutEach(scorerAcls(scoring), async (acl) => {
      const found = await examine(scoring);
      expect(found).toMatchObject({ code: 2, failed: ['kafka: permissions'] });
      expect(found.checks.find(({ status }) => status === 'failed').message).toMatch(naming(acl));
    });
    const found = await examine(scoring);
    expect(found.code).toBe(0);
    expect(
      found
        .of('kafka', 'replication')
        .map(({ status }) => status)
        .join(),
    ).toBe('ok,ok,ok,skipped,skipped');

    const asAdmin = await examine({
      ...scoring,
      env: { MILLRACE_STORE: scoring.env.MILLRACE_STORE, MILLRACE_KAFKA: cluster.open },
    });
    expect(asAdmin.of('kafka', 'replication').at(-1).message).toContain('will be created with 3 replicas');
    expect(await topicsNow()).toEqual(before);
  });

  it('warns of an output with fewer replicas than its source', async () => {
    const scoring = await setup({ outputs: false });
    await scoring.kafka.ensureTopic(scoring.to, { replicas: 2 });
    await allow([...scorerAcls(scoring), ['TOPIC', `${scoring.to}.dead`, 'CREATE']]);
    const found = await examine(scoring);
    expect(found.code).toBe(0);
    expect(found.of('kafka', 'replication')[1]).toMatchObject({
      status: 'warning',
      message: expect.stringContaining('fewer replicas (2)'),
    });
  });

  it('fails a wrong password, and does not print it', async () => {
    const env = { ...cluster.envOf(USER), MILLRACE_KAFKA_PASSWORD: 'hush-hush' };
    const found = await doctor([], env, temporaryFolder());
    expect(found).toMatchObject({ code: 2, failed: ['kafka: reach'] });
    expect(found.printed).toContain('MILLRACE_KAFKA_PASSWORD');
    expect(found.printed).not.toContain('hush');
  });
});

describe('score', () => {
  it.each(['exactly-once', 'at-least-once'])('%s needs each of its ACLs, and no more', async (delivery) => {
    const scoring = await setup();
    await withoutEach(scorerAcls(scoring, delivery), (acl) => refusedAtStart(scoring.score(delivery), acl));
    const scorer = scoring.score(delivery);
    await scoring.send([...events(20), BAD]);
    await scoring.written(20, 1);
    expect(await scorer.stop()).toMatchObject({ predictions: 20, deadLetters: 1 });
  });

  it('names all that is missing at once', async () => {
    const { score, from, to, group } = await setup();
    const { code, stderr } = await score().finished;
    expect(code).toBe(2);
    for (const name of [from, to, `${to}.dead`, group, `${group}:${from}:`])
      expect(stderr).toContain(`"${name}"`);
  });

  it('needs Create for a missing output, and creates nothing until it may do everything', async () => {
    const scoring = await setup({ outputs: false });
    const { kafka, to } = scoring;
    await allow(scorerAcls(scoring));
    const creates = [to, `${to}.dead`].map((topic) => ['TOPIC', topic, 'CREATE']);
    await withoutEach(creates, (acl) => refusedAtStart(scoring.score(), acl));
    expect([await kafka.hasTopic(to), await kafka.hasTopic(`${to}.dead`)]).toEqual([false, false]);
    await scoring.score().logs('ready');
  });

  it("needs every partition's transactional id", async () => {
    const scoring = await setup();
    const prefix = `${scoring.group}:${scoring.from}:`;
    await allow([...scorerAcls(scoring, 'at-least-once'), ['TRANSACTIONAL_ID', `${prefix}0`, 'WRITE']]);
    await refusedAtStart(scoring.score(), ['TRANSACTIONAL_ID', `${prefix}*`, 'WRITE']);
    await allow([['TRANSACTIONAL_ID', `${prefix}1`, 'WRITE']]);
    await scoring.score().logs('ready');
  });

  it.each([0, 1, 3, 4])('names a Describe that is denied (%i)', async (i) => {
    const scoring = await setup();
    const acls = scorerAcls(scoring);
    const denied = acls[i].with(2, 'DESCRIBE');
    await Promise.all([allow(acls), deny(cluster, USER, denied)]);
    await refusedAtStart(scoring.score(), denied);
  });

  describe.each([
    ['exactly-once', 'busy'],
    ['exactly-once', 'idle'],
    ['at-least-once', 'busy'],
  ])('%s and %s', (delivery, load) => {
    it('stops when any ACL is revoked', async () => {
      const scoring = await setup();
      const acls = scorerAcls(scoring, delivery);
      await allow(acls);
      for (const acl of acls) {
        const scorer = scoring.score(delivery);
        await scorer.logs('ready');
        await revoke(cluster, USER, acl);
        if (load === 'busy') await scoring.send([...events(4), BAD]);
        await expectRefusal(scorer.finished, acl);
        await allow([acl]);
      }
      if (delivery === 'at-least-once' || load === 'idle') return;
      scoring.score();
      await scoring.written(4 * acls.length, acls.length);
    });
  });
});

describe('asking for permissions', () => {
  it('disturbs neither an open claim nor the topics', async () => {
    const scoring = await setup();
    const { kafka, from, to, group } = scoring;
    const topic = await kafka.topic(to);
    await kafka.claim({ group, topic: from, partition: 0 }, async (writer) => {
      await writer.commit([{ topic, messages: events(1), partition: 0 }], { ...writer.place, offset: 1 });
      const needed = scorerPermissions({ from, to, group, delivery: 'exactly-once' });
      expect(await kafka.missingPermissions(needed)).toEqual([]);
      await writer.commit([{ topic, messages: events(1), partition: 0 }], { ...writer.place, offset: 2 });
    });
    await scoring.written(2, 0);
    expect((await kafka.spans(`${to}.dead`)).map(({ end }) => end)).toEqual([0, 0]);
  });

  it('is not needed for a refusal at the coordinator to be lasting', async () => {
    const { from, group } = await setup();
    await allow([['TOPIC', from, 'READ']]);
    logIn();
    const kafka = kafkaAt(cluster.login.split(','));
    const lasting = (text) => ({ name: 'SetupError', message: expect.stringContaining(text) });
    await expect(kafka.offsets(group, from)).rejects.toMatchObject(lasting('Read on the group'));
    await expect(kafka.claim({ group, topic: from, partition: 0 }, vi.fn())).rejects.toMatchObject(
      lasting('Write on the transactional ids'),
    );
    const needed = toCommit(group, from, 'exactly-once');
    expect(await kafka.missingPermissions(needed)).toEqual(needed);
  });
});

describe('the other commands', () => {
  it('send needs Write, and Create for a new topic', async () => {
    const topic = uniqueName('sent');
    const send = () =>
      millrace(['send', '-', '--raw', '--to', topic], { env: cluster.envOf(USER), input: '{}\n' });
    const acls = ['WRITE', 'CREATE'].map((operation) => ['TOPIC', topic, operation]);
    await withoutEach(acls, (acl) => expectRefusal(send(), acl));
    expect(await send()).toMatchObject({ code: 0 });
    await revoke(cluster, USER, acls[1]);
    expect(await send()).toMatchObject({ code: 0 });
    expect((await readCommitted(cluster.open, [topic]))[0]).toHaveLength(2);
  });

  it('tail needs Read, for as long as it follows', async () => {
    const { from, env, send } = await setup();
    const acl = ['TOPIC', from, 'READ'];
    await withoutEach([acl], () => expectRefusal(millrace(['tail', from], { env }), acl));
    await send([BAD]);
    const tail = startMillrace(['tail', from], { env });
    await eventually(() => expect(tail.output.stdout).toBe('{bad\n'));
    await revoke(cluster, USER, acl);
    await expectRefusal(tail.finished, acl);
  });

  it('dead-letters list and replay need each of their ACLs, and no more', async () => {
    const { from, to, env, send, start, written } = await setup();
    const scorer = start();
    await send([BAD]);
    await written(0, 1);
    await scorer.stop();
    const run = (command) => millrace(['dead-letters', command, to, '--json'], { env });
    const [read, groups] = [['TOPIC', `${to}.dead`, 'READ'], `millrace-replay:${to}.dead:`];
    const namingGroup = (acl) => (acl[0] === 'GROUP' ? acl.with(1, groups) : acl);

    await withoutEach([read, ['GROUP', `${groups}*`, 'DESCRIBE']], (acl) =>
      expectRefusal(run('list'), namingGroup(acl)),
    );
    expect(JSON.parse((await run('list')).stdout).reasons).toMatchObject([{ waiting: 1 }]);

    const toReplay = [
      read,
      ['GROUP', `${groups}*`, 'READ'],
      ['TRANSACTIONAL_ID', `${groups}*`, 'WRITE'],
      ['TOPIC', from, 'WRITE'],
    ];
    await withoutEach(toReplay, (acl) => expectRefusal(run('replay'), namingGroup(acl)));
    expect(JSON.parse((await run('replay')).stdout)).toMatchObject({ replayed: 1 });
  });

  it('a run needs Read on its topic', async () => {
    const { from, env, send } = await setup();
    await send(Array.from({ length: 200 }, (_, x) => ({ value: JSON.stringify({ x, label: 2 * x }) })));
    const recipe = {
      name: 'line',
      source: { topic: from },
      stages: [
        { type: 'VectorAssembler', inputCols: ['x'], outputCol: 'features' },
        { type: 'LinearRegression' },
      ],
    };
    const file = join(temporaryFolder({ 'recipe.yaml': JSON.stringify(recipe) }), 'recipe.yaml');
    const train = () => millrace(['train', file], { env });
    await withoutEach([['TOPIC', from, 'READ']], (acl) => expectRefusal(train(), acl));
    expect(await train()).toMatchObject({ code: 0 });
  });

  it('the Lambda handler needs Describe on the source and Write on the outputs, warm or cold', async () => {
    const { name, from, to, env, written } = await setup();
    const records = [JSON.stringify(event(1)), BAD.value].map((value, offset) => ({
      topic: from,
      partition: 0,
      offset,
      value: btoa(value),
    }));
    const script = `
      import { handler } from './dist/stream/lambda/handler.js';
      const event = ${JSON.stringify({ eventSource: 'aws:kafka', records: { [`${from}-0`]: records } })};
      process.on('SIGUSR2', () => handler(event).then(() => console.log('scored'), (error) => console.log(error.message)));
      setInterval(() => {}, 1000);
      console.log('started');`;
    const lambda = startNode(['--input-type=module', '-e', script], {
      env: { ...env, MILLRACE_MODEL: name, MILLRACE_TO: to },
    });
    const lines = () => lambda.output.stdout.split('\n').slice(0, -1);
    await eventually(() => expect(lines()).toEqual(['started']));
    async function invoke() {
      const before = lines().length;
      lambda.child.kill('SIGUSR2');
      await eventually(() => expect(lines().length).toBeGreaterThan(before));
      return lines().at(-1);
    }

    const acls = [
      ['TOPIC', from, 'DESCRIBE'],
      ['TOPIC', to, 'WRITE'],
      ['TOPIC', `${to}.dead`, 'WRITE'],
    ];
    await withoutEach(acls, async (acl) => expect(await invoke()).toMatch(naming(acl)));
    expect(await invoke()).toBe('scored');
    await written(1, 1);
    await revoke(cluster, USER, acls[1]);
    expect(await invoke()).toMatch(naming(acls[1]));
  });
});

// Last, since the broker stays down.
it('with a broker down, a missing ACL is still named, and doctor warns of the replicas', async () => {
  const scoring = await setup();
  const [acl, ...others] = scorerAcls(scoring).reverse();
  await allow(others);
  await cluster.kill(1);
  await eventually(async () => {
    const found = await doctor(['--from', scoring.from], scoring.env);
    expect(found.of('kafka', 'replication')[0].message).toContain('out of sync');
  });
  await refusedAtStart(scoring.score(), acl);
});
