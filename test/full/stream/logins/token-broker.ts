import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { address, freePorts } from '../../../../infra/local-stack/ports.js';
import { startGroup, stopGroup } from '../../../../infra/local-stack/processes.js';
import { kafka } from '../../../../infra/local-stack/servers/kafka.js';
import { eventually } from '../../../support/kafka.js';
import { selfSigned } from '../../../support/secure-broker.js';
import { JWKS } from '../../../support/token-server.js';

const SECURITY = 'org.apache.kafka.common.security';

/**
 * A broker whose sessions last two seconds. `oauth` has Kafka's own check of a JWT, `confluent` and `msk` have those of
 * Validators.java, and `password` takes PLAIN. Only `msk` has TLS. It needs a JDK.
 */
export async function tokenBroker() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-broker-'));
  const { cert, key } = selfSigned(folder, 'broker');
  writeFileSync(join(folder, 'keystore.pem'), readFileSync(key, 'utf8') + readFileSync(cert, 'utf8'));
  const jwks = pathToFileURL(join(folder, 'jwks.json'));
  writeFileSync(jwks, JSON.stringify(JWKS));

  const ports = await freePorts(6);
  const [clear, controller, oauth, confluent, msk, password] = ports.map(address);
  const launch = await (await kafka.install({}))(ports, folder);
  const args = [`-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${jwks.href}`, ...launch.args];
  const classPath = args.indexOf('-cp') + 1;
  const source = fileURLToPath(new URL('Validators.java', import.meta.url));
  execFileSync('javac', ['-proc:none', '-cp', args[classPath], '-d', folder, source]);
  args[classPath] += delimiter + folder;

  const listeners = `PLAINTEXT://${clear},OAUTH://${oauth},CONFLUENT://${confluent},MSK://${msk},PASSWORD://${password}`;
  const bearer = (listener, validator) => [
    `listener.name.${listener}.oauthbearer.sasl.jaas.config=${SECURITY}.oauthbearer.OAuthBearerLoginModule required;`,
    `listener.name.${listener}.oauthbearer.sasl.server.callback.handler.class=${validator}`,
  ];
  const settings = [
    `listeners=${listeners},CONTROLLER://${controller}`,
    `advertised.listeners=${listeners}`,
    'listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,OAUTH:SASL_PLAINTEXT,CONFLUENT:SASL_PLAINTEXT,MSK:SASL_SSL,PASSWORD:SASL_PLAINTEXT',
    'ssl.keystore.type=PEM',
    'ssl.keystore.location=keystore.pem',
    'connections.max.reauth.ms=2000',
    'sasl.enabled.mechanisms=OAUTHBEARER',
    `sasl.oauthbearer.jwks.endpoint.url=${jwks.href}`,
    'sasl.oauthbearer.expected.audience=kafka',
    'sasl.oauthbearer.expected.issuer=issuer',
    'sasl.oauthbearer.clock.skew.seconds=0',
    ...bearer('oauth', `${SECURITY}.oauthbearer.OAuthBearerValidatorCallbackHandler`),
    ...bearer('confluent', 'Validators$Confluent'),
    ...bearer('msk', 'Validators$Msk'),
    'listener.name.password.sasl.enabled.mechanisms=PLAIN',
    `listener.name.password.plain.sasl.jaas.config=${SECURITY}.plain.PlainLoginModule required user_scorer="word";`,
  ];
  appendFileSync(args.at(-1), settings.join('\n'));
  const group = await startGroup({ ...launch, args }, folder, join(folder, 'kafka.log'));
  async function stop() {
    await stopGroup(group, 'SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  }
  await eventually(() => kafka.prepare(ports[0])).catch(async () => {
    const log = readFileSync(join(folder, 'kafka.log'), 'utf8');
    await stop();
    throw new Error(`The broker did not start:\n${log.slice(-4000)}`);
  });
  return { clear, oauth, confluent, msk, password, ca: cert, stop };
}
