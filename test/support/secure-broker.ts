import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { address, freePorts } from '../../infra/local-stack/ports.js';
import { startGroup, stopGroup } from '../../infra/local-stack/processes.js';
import { kafka } from '../../infra/local-stack/servers/kafka.js';
import { withConfluent } from './confluent.js';
import { temporaryFolder } from './folder.js';
import { eventually } from './kafka.js';

export const LOGIN = { username: 'scorer', password: 'pass, word=1' };

export function selfSigned(folder: string, name: string) {
  const [cert, key] = ['cert', 'key'].map((part) => join(folder, `${name}-${part}.pem`));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...subject, '-keyout', key, '-out', cert], {
    stdio: 'pipe',
  });
  return { cert, key };
}

/** A broker for one test, with three listeners: in the clear, TLS with a client certificate, and SASL over TLS. */
export async function secureBroker() {
  const folder = temporaryFolder();
  const [server, client] = ['broker', 'client'].map((name) => selfSigned(folder, name));
  writeFileSync(
    join(folder, 'keystore.pem'),
    readFileSync(server.key, 'utf8') + readFileSync(server.cert, 'utf8'),
  );

  const ports = await freePorts(4);
  const [clear, controller, mutual, sasl] = ports.map(address);
  const launch = await (await kafka.install({}))(ports, folder);
  const listeners = `PLAINTEXT://${clear},SSL://${mutual},SASL_SSL://${sasl}`;
  const jaas = (mechanism, module) =>
    `listener.name.sasl_ssl.${mechanism}.sasl.jaas.config=org.apache.kafka.common.security.${module};`;
  const settings = [
    `listeners=${listeners},CONTROLLER://${controller}`,
    `advertised.listeners=${listeners}`,
    'listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL',
    'ssl.keystore.type=PEM',
    'ssl.keystore.location=keystore.pem',
    'ssl.truststore.type=PEM',
    `ssl.truststore.location=${client.cert}`,
    'listener.name.ssl.ssl.client.auth=required',
    'sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
    jaas('plain', `plain.PlainLoginModule required user_${LOGIN.username}="${LOGIN.password}"`),
    jaas('scram-sha-256', 'scram.ScramLoginModule required'),
    jaas('scram-sha-512', 'scram.ScramLoginModule required'),
  ];
  appendFileSync(launch.args.at(-1), settings.join('\n'));
  const group = await startGroup(launch, folder, join(folder, 'kafka.log'));
  onTestFinished(() => stopGroup(group, 'SIGKILL'));
  await withConfluent(
    clear,
    `
from confluent_kafka.admin import *
admin = AdminClient({**config, 'reconnect.backoff.max.ms': 200, 'log_level': 0})
admin.list_topics(timeout=150)
for mechanism in [ScramMechanism.SCRAM_SHA_256, ScramMechanism.SCRAM_SHA_512]:
    user = UserScramCredentialUpsertion(given['username'], ScramCredentialInfo(mechanism, 4096), given['password'].encode())
    for done in admin.alter_user_scram_credentials([user]).values(): done.result()`,
    LOGIN,
  );
  await eventually(() => kafka.prepare(ports[0]));
  return { clear, mutual, sasl, ca: server.cert, client };
}
