import { expect, it } from 'vitest';
import { millrace } from '../../support/cli.js';
import { uniqueName } from '../../support/kafka.js';
import { listen } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const score = (env = {}, model = uniqueName('model')) =>
  millrace(['score', model, '--from', uniqueName('events'), '--to', uniqueName('predictions')], {
    env: { ...stackEnv, ...env },
  });

const oneLine = (text: string) => expect.stringMatching(new RegExp(`^millrace: .*${text}.*\n$`));

describeWithStack('millrace score: starting', () => {
  it('names a broker or a store that refuses connections or never answers, and the remedy', async () => {
    const [closed, silent] = [await listen(), await listen()];
    await closed.close();
    const results = await Promise.all([
      score({ MILLRACE_KAFKA: closed.address }),
      score({ MILLRACE_KAFKA: silent.address }),
      score({ AWS_ENDPOINT_URL: `http://${closed.address}` }),
      score({ AWS_ENDPOINT_URL: `http://${silent.address}` }),
    ]);
    expect(results).toMatchObject([
      { code: 1, stderr: oneLine(`Kafka at ${closed.address}.*ECONNREFUSED.*MILLRACE_KAFKA`) },
      { code: 1, stderr: oneLine(`Kafka at ${silent.address}.*no answer.*MILLRACE_KAFKA`) },
      { code: 1, stderr: oneLine(`S3 at ${closed.address}.*AWS_ENDPOINT_URL`) },
      { code: 1, stderr: oneLine(`${stackEnv.MILLRACE_STORE}.*no answer.*AWS_ENDPOINT_URL`) },
    ]);
  });

  it('does not wait for a fixed version that is missing', async () => {
    expect(await score({}, `${uniqueName('model')}@3`)).toMatchObject({
      code: 2,
      stderr: oneLine('no version 3'),
    });
  });
});
