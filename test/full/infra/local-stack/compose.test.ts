import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { millrace, root } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';
import { bareMachine, fakePrograms } from '../../../support/stack-programs.js';
import { describeWithStack, stackEnv } from '../../../support/stack.js';

/** Passes a port on to one of the native servers, as Docker would to a container. */
function publish(port, target) {
  const server = createServer((outer) => {
    const inner = connect(Number(target.split(':').at(-1)), '127.0.0.1');
    outer.on('error', () => inner.destroy());
    inner.on('error', () => outer.destroy());
    outer.pipe(inner).pipe(outer);
  }).listen(Number(port), '127.0.0.1');
  onTestFinished(() => void server.close());
}

describeWithStack('the stack through Compose, with a fake docker', () => {
  it('starts the three servers of one project on the ports that it reports, and removes that project', async () => {
    const cwd = temporaryFolder({ calls: '' });
    const docker = `[ "$2" != --file ] || echo "$MILLRACE_TEMPORAL_PORT $MILLRACE_KAFKA_PORT $MILLRACE_S3_PORT $*" >> calls`;
    const env = bareMachine(fakePrograms({ docker }));
    const stack = (...args) => millrace(['stack', ...args], { cwd, env });
    const calls = () => readFileSync(join(cwd, 'calls'), 'utf8').split('\n').slice(0, -1);

    const up = stack('up');
    await expect.poll(calls, { timeout: 30_000 }).toHaveLength(1);
    const [temporal, kafka, s3] = calls()[0].split(' ');
    publish(temporal, stackEnv.MILLRACE_TEMPORAL);
    publish(kafka, stackEnv.MILLRACE_KAFKA);
    publish(s3, stackEnv.AWS_ENDPOINT_URL);
    expect((await up).code).toBe(0);

    expect(JSON.parse((await stack('env', '--json')).stdout)).toMatchObject({
      MILLRACE_TEMPORAL: `127.0.0.1:${temporal}`,
      MILLRACE_KAFKA: `127.0.0.1:${kafka}`,
      AWS_ENDPOINT_URL: `http://127.0.0.1:${s3}`,
    });
    expect(JSON.parse((await stack('status', '--json')).stdout)).toMatchObject({
      up: true,
      runtime: 'compose',
    });
    expect((await stack('up', '--native')).stderr).toContain('runs in Docker');
    expect((await stack('down')).code).toBe(0);

    const project = calls()[0].match(/--project-name (millrace-\w+)/)[1];
    const prefix = `${temporal} ${kafka} ${s3} compose --file ${root}docker-compose.yml --project-name ${project}`;
    expect(calls()).toEqual([`${prefix} up --detach --wait temporal kafka localstack`, `${prefix} down`]);
  });
});
