import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { millrace } from '../../support/cli.js';
import { eventually } from '../../support/kafka.js';
import { events, fit, scoringSetup } from '../../support/scoring.js';
import { LOGIN, secureBroker } from '../../support/secure-broker.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

describeWithStack('millrace score: TLS and SASL', () => {
  it('scores through each way in, and names what is wrong with a refused one', async () => {
    const { clear, mutual, sasl, ca, client } = await secureBroker();
    const { kafka, from, to, publishLive, send, start } = await scoringSetup(1, {
      ...stackEnv,
      MILLRACE_KAFKA: clear,
    });
    await publishLive(await fit());
    await send(events(10));

    const login = (mechanism, password = LOGIN.password) => ({
      MILLRACE_KAFKA: sasl,
      MILLRACE_KAFKA_TLS_CA: ca,
      MILLRACE_KAFKA_SASL: mechanism,
      MILLRACE_KAFKA_USERNAME: LOGIN.username,
      MILLRACE_KAFKA_PASSWORD: password,
    });
    const anonymous = { MILLRACE_KAFKA: mutual, MILLRACE_KAFKA_TLS_CA: readFileSync(ca, 'utf8') };
    const certified = {
      ...anonymous,
      MILLRACE_KAFKA_TLS_CERT: client.cert,
      MILLRACE_KAFKA_TLS_KEY: client.key,
    };
    const scoring = [
      certified,
      ...['plain', 'scram-sha-256', 'SCRAM-SHA-512'].map((each) => login(each)),
    ].map(async (env, i) => {
      const group = `${to}-${i}`;
      const scorer = start({ env, flags: ['--group', group] });
      await scorer.logs('ready');
      await eventually(async () => expect((await kafka.offsets(group, from)).get(0)).toBe(10));
      return (await scorer.stop()).predictions;
    });
    expect(await Promise.all(scoring)).toEqual([10, 10, 10, 10]);

    const refusals = [
      [login('plain', 'wrong-secret'), 2, 'MILLRACE_KAFKA_PASSWORD'],
      [login('scram-sha-512', 'wrong-secret'), 2, 'MILLRACE_KAFKA_PASSWORD'],
      [
        { ...login('plain'), MILLRACE_KAFKA_TLS_CA: '', MILLRACE_KAFKA_TLS: 'true' },
        2,
        'self-signed.*MILLRACE_KAFKA_TLS_CA',
      ],
      [anonymous, 2, 'MILLRACE_KAFKA_TLS_CERT'],
      [{ MILLRACE_KAFKA: sasl }, 1, 'TLS or SASL'],
    ];
    const results = await Promise.all(
      refusals.map(([env]) => millrace(['tail', to, '--no-follow'], { env })),
    );
    expect(results).toMatchObject(
      refusals.map(([, code, hint]) => ({ code, stderr: expect.stringMatching(hint) })),
    );
    expect(JSON.stringify(results)).not.toContain('wrong-secret');
  });
});
