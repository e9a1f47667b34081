import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import type { Admin } from 'kafkajs';
import { ServiceError } from '../../../core/errors.js';
import { cached, isCached } from '../cache.js';
import { address } from '../ports.js';
import { java, locate, maven } from '../prerequisites.js';
import { run } from '../run.js';
import { PROBE_TIMEOUT_MS, type Server } from './server.js';

export const KAFKA_VERSION = '4.4.0';

/** On a few cores, the optimising compiler takes more time from the user's work than it saves a local broker. */
const LIGHT_JVM = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

const COPY_JARS = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';

const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>millrace</groupId><artifactId>kafka</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>
`;

const jars = { name: 'kafka', pins: [POM], proof: `jars/kafka_2.13-${KAFKA_VERSION}.jar` };

/** One node is broker and controller, and holds the only copy of the topics behind groups and transactions. */
export const SINGLE_NODE = {
  'process.roles': 'broker,controller',
  'node.id': 1,
  'controller.listener.names': 'CONTROLLER',
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.num.partitions': 1,
  'transaction.state.log.min.isr': 1,
  'group.initial.rebalance.delay.ms': 0,
};

function properties([port, controller]: number[]): string {
  return Object.entries({
    ...SINGLE_NODE,
    listeners: `PLAINTEXT://${address(port)},CONTROLLER://${address(controller)}`,
    'advertised.listeners': `PLAINTEXT://${address(port)}`,
    'controller.quorum.voters': `1@${address(controller)}`,
    'log.dirs': 'log',
  })
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
}

/** Checks that the broker has joined its cluster, then makes `request`. */
async function withAdmin(port: number, request?: (admin: Admin) => Promise<unknown>): Promise<void> {
  // Our own clients are spared a timer of KafkaJS's that makes newer Nodes print a warning.
  const { adminOf, ownCluster } = await import('../../kafka/protocol/index.js');
  const admin = adminOf(
    ownCluster({
      brokers: [address(port)],
      socketFactory: ({ host, port, onConnect }) => connect({ host, port }, onConnect),
      retry: { retries: 0 },
      enforceRequestTimeout: true,
      connectionTimeout: PROBE_TIMEOUT_MS,
      requestTimeout: PROBE_TIMEOUT_MS,
    }),
  );
  try {
    await admin.connect();
    const { brokers } = await admin.describeCluster();
    if (brokers.length === 0) throw new ServiceError('The broker has not joined its cluster.');
    await request?.(admin);
  } finally {
    await admin.disconnect();
  }
}

/** Installs Kafka's jars if need be, and gives the command that runs one of its classes. */
export async function kafkaJava(
  task: Parameters<Server['install']>[0],
): Promise<{ command: string; jvm: string[] }> {
  const home = await cached(jars, task, async (cwd) => {
    await writeFile(join(cwd, 'pom.xml'), POM);
    const args = ['--batch-mode', '--quiet', COPY_JARS, '-DoutputDirectory=jars'];
    await run(await locate(maven), args, { cwd, signal: task.signal });
  });
  return { command: await locate(java), jvm: [...LIGHT_JVM, '-cp', join(home, 'jars', '*')] };
}

export const kafka: Server = {
  title: 'Kafka',
  portCount: 2,
  prerequisites: () => (isCached(jars) ? [java] : [java, maven]),

  async install(task) {
    const { command, jvm } = await kafkaJava(task);
    return async (ports, data, signal) => {
      const config = join(data, 'server.properties');
      await writeFile(config, properties(ports));
      if (!existsSync(join(data, 'log', 'meta.properties'))) {
        const format = [
          'format',
          `--cluster-id=${randomBytes(16).toString('base64url')}`,
          '--config',
          config,
        ];
        await run(command, [...jvm, 'kafka.tools.StorageTool', ...format], { cwd: data, signal });
      }
      const options = [
        '-Xmx1g',
        '-Djava.net.preferIPv4Stack=true',
        '-Dorg.slf4j.simpleLogger.showDateTime=true',
      ];
      return { command, args: [...options, ...jvm, 'kafka.Kafka', config], env: {} };
    };
  },

  // The group coordinator loads on first use, and turns away the consumer that causes it to.
  prepare: (port) => withAdmin(port, (admin) => admin.describeGroups(['probe'])),

  probe: (port) => withAdmin(port),
};
