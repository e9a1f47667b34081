/* A controller and three brokers on loopback, with the standard authorizer. What is not set here is as Kafka ships it. */
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { address, freePorts } from '../../infra/local-stack/ports.js';
import { signalGroup, startGroup, stopGroup } from '../../infra/local-stack/processes.js';
import { run } from '../../infra/local-stack/run.js';
import { kafkaJava } from '../../infra/local-stack/servers/kafka.js';
import { withConfluent } from './confluent.js';

export const BROKER_IDS = [1, 2, 3];
const CONTROLLER_ID = 0;
const SET_QUOTA = fileURLToPath(new URL('SetQuota.java', import.meta.url));
/** Each logs in with PLAIN, and its name as its password. It may do nothing until an ACL allows it. */
export const USERS = Array.from({ length: 24 }, (_, i) => `user${i}`);

const jaas = (module) => `org.apache.kafka.common.security.${module};`;

const common = (controller) => ({
  'controller.quorum.voters': `${CONTROLLER_ID}@${controller}`,
  'controller.listener.names': 'CONTROLLER',
  'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,OPEN:PLAINTEXT,LOGIN:SASL_PLAINTEXT',
  'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
  'super.users': 'User:ANONYMOUS',
  'log.dirs': 'log',
});

const broker = (open, login) => ({
  'process.roles': 'broker',
  listeners: `OPEN://${open},LOGIN://${login}`,
  'inter.broker.listener.name': 'OPEN',
  'sasl.enabled.mechanisms': 'PLAIN',
  'listener.name.login.plain.sasl.jaas.config': jaas(
    `plain.PlainLoginModule required ${USERS.map((user) => `user_${user}="${user}"`).join(' ')}`,
  ),
  // Few partitions start sooner, and six still give each broker groups and transactions to coordinate.
  'offsets.topic.num.partitions': 6,
  'transaction.state.log.num.partitions': 6,
  'group.initial.rebalance.delay.ms': 0,
});

/** `settings` go to every node. Call `stop` when done. */
export async function startCluster(settings = {}) {
  const home = mkdtempSync(join(tmpdir(), 'millrace-cluster-'));
  const [controller, ...addresses] = (await freePorts(7)).map(address);
  const [open, login] = [addresses.slice(0, 3), addresses.slice(3)];
  const { command, jvm } = await kafkaJava({});
  const clusterId = randomBytes(16).toString('base64url');
  const groups = new Map();
  const folderOf = (id) => join(home, String(id));
  const java = [
    ...jvm,
    '-Xmx768m',
    '-Djava.net.preferIPv4Stack=true',
    '-Dorg.slf4j.simpleLogger.showDateTime=true',
  ];

  async function format(id, own) {
    mkdirSync(folderOf(id));
    const lines = Object.entries({ ...common(controller), 'node.id': id, ...own, ...settings }).map((entry) =>
      entry.join('='),
    );
    writeFileSync(join(folderOf(id), 'server.properties'), lines.join('\n'));
    await run(
      command,
      [
        ...java,
        'kafka.tools.StorageTool',
        'format',
        `--cluster-id=${clusterId}`,
        '--config=server.properties',
      ],
      { cwd: folderOf(id) },
    );
  }

  const cluster = {
    /** For MILLRACE_KAFKA. A client of these has no login, and may do everything. */
    open: open.join(','),
    /** The same brokers, for a client that logs in. */
    login: login.join(','),
    folderOf,
    envOf: (user) => ({
      MILLRACE_KAFKA: cluster.login,
      MILLRACE_KAFKA_SASL: 'plain',
      MILLRACE_KAFKA_USERNAME: user,
      MILLRACE_KAFKA_PASSWORD: user,
    }),
    async start(id) {
      const launch = { command, args: [...java, 'kafka.Kafka', 'server.properties'], env: {} };
      groups.set(id, await startGroup(launch, folderOf(id), join(folderOf(id), 'kafka.log')));
    },
    kill: (id) => stopGroup(groups.get(id), 'SIGKILL'),
    signal: (id, signal) => signalGroup(groups.get(id).pid, signal),
    /** Runs Python with `admin`, confluent-kafka's client, which may do everything. Gives the JSON that it prints. */
    admin: (code, given) =>
      withConfluent(
        cluster.open,
        `from confluent_kafka.admin import *\nadmin = AdminClient({**config, 'reconnect.backoff.max.ms': 200, 'log_level': 0})\n${code}`,
        given,
      ),
    /** In bytes a second, each way. Without a rate, there is none. It needs a JDK. */
    setQuota: (...rate) => run(command, [...java, SET_QUOTA, cluster.open, ...rate.map(String)], {}),
    /** Waits until all brokers are there, and every replica is in sync. */
    whole: () =>
      cluster.admin(`
import time
deadline = time.time() + 300
while True:
    found = admin.list_topics(timeout=300)
    partitions = [p for topic in found.topics.values() for p in topic.partitions.values()]
    if len(found.brokers) == 3 and all(p.leader >= 0 and len(p.isrs) == len(p.replicas) for p in partitions): break
    assert time.time() < deadline, 'the cluster did not become whole'
    time.sleep(0.2)`),
    /** Each ACL is [resource type, name, operation], such as ['TOPIC', 'events', 'READ']. A name that ends in * is a prefix. */
    allow: (user, acls) =>
      cluster.admin(
        `
pattern = lambda name: (name[:-1], ResourcePatternType.PREFIXED) if name.endswith('*') else (name, ResourcePatternType.LITERAL)
bindings = [AclBinding(ResourceType[kind], *pattern(name), 'User:' + given['user'], '*', AclOperation[operation], AclPermissionType.ALLOW)
            for kind, name, operation in given['acls']]
for done in admin.create_acls(bindings).values(): done.result()`,
        { user, acls },
      ),
    async stop() {
      await Promise.all([...groups.keys()].map(cluster.kill));
      rmSync(home, { recursive: true, force: true });
    },
  };

  try {
    const nodes = [
      [CONTROLLER_ID, { 'process.roles': 'controller', listeners: `CONTROLLER://${controller}` }],
      ...BROKER_IDS.map((id, i) => [id, broker(open[i], login[i])]),
    ];
    await Promise.all(nodes.map(([id, own]) => format(id, own).then(() => cluster.start(id))));
    await cluster.whole();
    return cluster;
  } catch (error) {
    await cluster.stop();
    throw error;
  }
}
