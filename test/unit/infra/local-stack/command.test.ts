import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { millrace, startMillrace } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';
import { bareMachine, fakePrograms } from '../../../support/stack-programs.js';

const stack = (args, programs = {}, cwd = temporaryFolder()) =>
  millrace(['stack', ...args], { cwd, env: bareMachine(fakePrograms(programs)) });

describe('millrace stack, with nothing up', () => {
  it.each(['up', 'down', 'status', 'env'])('%s has help with an example', async (name) => {
    const { code, stdout } = await stack([name, '--help']);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`--dir.*Examples?:\\n  \\$ .*millrace stack ${name}`, 's'));
  });

  it('down does nothing', async () => {
    const cwd = temporaryFolder();
    expect(await stack(['down'], {}, cwd)).toMatchObject({
      code: 0,
      stderr: 'No stack is up in .millrace/stack.\n',
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  it('status reports each server as down, and fails', async () => {
    const { code, stdout } = await stack(['status', '--json']);
    const down = { up: false, address: null };
    expect(JSON.parse(stdout)).toMatchObject({
      up: false,
      servers: { temporal: down, kafka: down, s3: down },
    });
    expect(code).toBe(1);
  });

  it('env gives the shell nothing to evaluate', async () => {
    const { code, stdout, stderr } = await stack(['env']);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toContain('millrace stack up');
  });

  it('refuses a damaged state file, and a --dir that is a file', async () => {
    const cwd = temporaryFolder({ 'stack.json': '{"formatV' });
    const damaged = await stack(['down', '--dir', '.'], {}, cwd);
    expect([damaged.code, damaged.stderr]).toEqual([2, expect.stringContaining('does not describe a stack')]);
    const file = await stack(['up', '--dir', 'stack.json'], {}, cwd);
    expect([file.code, file.stderr]).toEqual([2, expect.stringContaining('Set --dir to a writable folder')]);
  });
});

describe('prerequisites', () => {
  it('are all named in one message', async () => {
    const { code, stderr } = await stack(['up'], { java: `echo 'java version "1.8.0_402"' >&2` });
    expect(stderr.match(/^ {2}- \w+/gm)).toEqual(['  - Python', '  - Java', '  - Maven']);
    expect(code).toBe(2);
  });

  it('are left out of it when they are there', async () => {
    const { stderr } = await stack(['up'], {
      java: `echo 'openjdk version "21" 2023-09-19' >&2`,
      mvn: 'true',
    });
    expect(stderr.match(/^ {2}- \w+/gm)).toEqual(['  - Python']);
  });

  it.each([
    ['no engine', '[ "$1" = compose ]'],
    ['no compose plugin', '[ "$1" != compose ]'],
  ])('are needed where Docker has %s', async (_, docker) => {
    expect((await stack(['up'], { docker })).stderr).toContain('Some programs are missing');
  });

  it('are needed under --native, though Docker answers', async () => {
    expect((await stack(['up', '--native'], { docker: 'true' })).stderr).toContain(
      'Some programs are missing',
    );
  });
});

describe('containers that do not come up (with a fake docker)', () => {
  /** `$6` is the verb that follows `compose --file F --project-name P`. */
  const docker = (onUp) => `echo "$6" >> calls; case "$6" in up) ${onUp};; logs) echo "$8 says why";; esac`;

  function expectRemoved(cwd) {
    expect(readFileSync(join(cwd, 'calls'), 'utf8')).toMatch(/up\n(logs\n)*down\n$/);
    expect(existsSync(join(cwd, '.millrace/stack/stack.json'))).toBe(false);
  }

  it('are removed, and their logs kept', async () => {
    const cwd = temporaryFolder();
    const { code, stderr } = await stack(['up'], { docker: docker('echo kafka is unhealthy; exit 1') }, cwd);
    expect(stderr).toMatch(
      /did not start.*kafka is unhealthy.*logs\/kafka.log:\n {2}kafka says why.*--native/s,
    );
    expect(code).toBe(1);
    expectRemoved(cwd);
  });

  it('are removed on Ctrl-C', async () => {
    const cwd = temporaryFolder();
    const env = bareMachine(fakePrograms({ docker: docker('echo Pulling; /bin/sleep 120') }));
    const up = startMillrace(['stack', 'up'], { cwd, env });
    await expect.poll(() => up.output.stderr, { timeout: 30_000 }).toContain('Pulling');
    up.child.kill('SIGINT');
    expect((await up.finished).stderr).toContain('Interrupted');
    expectRemoved(cwd);
  });
});
