import { expect, test } from 'vitest';
import { root, startNode } from '../../../support/cli.js';
import { describeWithStack, stackEnv } from '../../../support/stack.js';

/** Newer Nodes warn of a negative delay. This shows one on any Node. */
const PROBE = `
  const stock = setTimeout;
  globalThis.setTimeout = (run, ms, ...rest) => (ms < 0 && console.error('negative delay'), stock(run, ms, ...rest));
  const { kafka } = await import('./infra/local-stack/servers/kafka.ts');
  await kafka.prepare(Number(process.argv[1]));`;

describeWithStack("the stack's probe of Kafka", () => {
  test('prints no warning', async () => {
    const port = stackEnv.MILLRACE_KAFKA.split(':').at(-1);
    const args = ['--import', 'tsx', '--input-type=module', '--eval', PROBE, port];
    expect(await startNode(args, { cwd: root }).finished).toMatchObject({ code: 0, stderr: '' });
  });
});
