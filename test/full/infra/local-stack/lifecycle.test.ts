import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { Kafka, logLevel } from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import {
  stackSettings,
  stackStatus,
  startStack,
  stopServer,
  stopStack,
} from '../../../../infra/local-stack/index.js';
import { isListening } from '../../../../infra/local-stack/ports.js';
import { isRunning } from '../../../../infra/local-stack/processes.js';
import { cachedVenv } from '../../../../infra/local-stack/python.js';
import { LOCALSTACK_REQUIREMENTS } from '../../../../infra/local-stack/servers/localstack-requirements.js';
import { readState } from '../../../../infra/local-stack/state.js';
import { startMillrace } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';
import { fakePrograms } from '../../../support/stack-programs.js';
import { describeWithStack, stackEnv } from '../../../support/stack.js';

const SERVERS = ['temporal', 'kafka', 's3'] as const;

/** A stack of the test's own, beside the shared one. */
function ownStack(env = {}) {
  const dir = join(realpathSync(temporaryFolder()), 'a stack');
  onTestFinished(async () => void (await stopStack(dir)));
  const start = (...args) =>
    startMillrace(['stack', ...args, '--dir', dir], {
      env: { MILLRACE_CACHE: process.env.MILLRACE_CACHE ?? '', ...env },
    });
  return { dir, start, run: (...args) => start(...args).finished };
}

const running = (state) => Promise.all(SERVERS.map((name) => isRunning(state.servers[name].group)));

/** The addresses that the servers listen on, in the kernel's hexadecimal. */
function listeningHosts(state) {
  const pids = SERVERS.map((name) => state.servers[name].group.pid);
  const open = String(
    execFileSync('sh', ['-c', `ls -l ${pids.map((pid) => `/proc/${pid}/fd`).join(' ')}; true`]),
  );
  const sockets = ['/proc/net/tcp', '/proc/net/tcp6']
    .filter((table) => existsSync(table))
    .flatMap((table) => readFileSync(table, 'utf8').split('\n'))
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => fields[3] === '0A' && open.includes(`socket:[${fields[9]}]`));
  return new Set(sockets.map((fields) => fields[1].split(':')[0]));
}

async function temporalClient(address) {
  const connection = await Connection.connect({ address });
  onTestFinished(() => connection.close());
  return new Client({ connection });
}

async function kafkaAdmin(broker, request) {
  const admin = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING }).admin();
  await admin.connect();
  return request(admin).finally(() => admin.disconnect());
}

describeWithStack('a native stack', () => {
  it('comes up once for two commands, on loopback, and goes down without touching another', async () => {
    const { dir, run } = ownStack();
    const ups = await Promise.all([run('up', '--native'), run('up', '--native')]);
    expect(ups).toMatchObject([0, 1].map(() => ({ code: 0, stdout: '' })));
    expect((ups[0].stderr + ups[1].stderr).match(/Starting Kafka/g)).toHaveLength(1);
    const state = readState(dir);
    if (process.platform === 'linux') expect(listeningHosts(state)).toEqual(new Set(['0100007F']));

    const settings = JSON.parse((await run('env', '--json')).stdout);
    const script = `${(await run('env')).stdout} "$0" -p 'JSON.stringify(process.env)'`;
    const exported = execFileSync('/bin/sh', ['-c', script, process.execPath], { env: {} });
    expect(JSON.parse(String(exported))).toMatchObject(settings);
    expect(Object.keys(settings)).toHaveLength(8);

    const object = `${settings.AWS_ENDPOINT_URL}/millrace/kept`;
    await fetch(object, { method: 'PUT', body: 'Gentoo' });
    expect((await run('up')).code).toBe(0);
    expect(readState(dir)).toEqual(state);
    expect(await (await fetch(object)).text()).toBe('Gentoo');
    expect((await run('status')).code).toBe(0);

    expect((await run('down')).code).toBe(0);
    expect(await running(state)).toEqual([false, false, false]);
    for (const name of SERVERS) expect(await isListening(state.servers[name].ports[0])).toBe(false);
    expect((await fetch(`${stackEnv.AWS_ENDPOINT_URL}/millrace`)).status).toBe(200);
  });

  it('brings back killed servers with their data, and moves one whose port was taken', async () => {
    const { dir, run } = ownStack();
    const settings = await startStack(dir, { native: true });
    const first = readState(dir);
    await kafkaAdmin(settings.MILLRACE_KAFKA, (admin) =>
      admin.createTopics({ topics: [{ topic: 'kept' }], waitForLeaders: false }),
    );
    const before = await temporalClient(settings.MILLRACE_TEMPORAL);
    await before.workflow.start('idle', { workflowId: 'kept', taskQueue: 'kept' });

    await stopServer(dir, 'kafka', 'SIGKILL');
    const status = await run('status');
    expect(status.stdout).toMatch(/^temporal +up .*\nkafka +down .*\ns3 +up /);
    expect(status.code).toBe(1);
    expect(await startStack(dir)).toEqual(settings);
    expect(await running(first)).toEqual([true, false, true]);

    // As after a reboot, with another program now on Temporal's port.
    for (const name of SERVERS) await stopServer(dir, name, 'SIGKILL');
    await expect(stackSettings(dir)).rejects.toThrow('No stack is up');
    const other = createServer((socket) => socket.destroy()).listen(
      first.servers.temporal.ports[0],
      '127.0.0.1',
    );
    onTestFinished(() => void other.close());
    await once(other, 'listening');
    const moved = await startStack(dir);
    expect(moved.MILLRACE_TEMPORAL).not.toBe(settings.MILLRACE_TEMPORAL);
    expect(moved).toEqual({ ...settings, MILLRACE_TEMPORAL: moved.MILLRACE_TEMPORAL });
    expect(await kafkaAdmin(moved.MILLRACE_KAFKA, (admin) => admin.listTopics())).toContain('kept');
    const after = await temporalClient(moved.MILLRACE_TEMPORAL);
    expect((await after.workflow.getHandle('kept').describe()).status.name).toBe('RUNNING');
    expect((await stackStatus(dir)).up).toBe(true);
  });

  /** Starts a stack whose Kafka never listens, and gives its state once all three servers have been started. */
  async function startWithStuckKafka() {
    const java = `case "$*" in -version) echo 'openjdk version "17"';; *kafka.Kafka*) echo disk is full; sleep 120;; esac`;
    const { dir, start } = ownStack({ JAVA_HOME: '', PATH: `${fakePrograms({ java })}:${process.env.PATH}` });
    const up = start('up', '--native');
    await expect.poll(() => up.output.stderr, { timeout: 120_000 }).toContain('Temporal is ready');
    await expect
      .poll(() => SERVERS.every((name) => readState(dir).servers[name].group), { timeout: 120_000 })
      .toBe(true);
    return { dir, up, state: readState(dir) };
  }

  it('ends the other servers when one exits, and shows its log', async () => {
    const { dir, up, state } = await startWithStuckKafka();
    await stopServer(dir, 'kafka');
    const { code, stderr } = await up.finished;
    expect(stderr).toContain(`Kafka did not start. It exited.\nThe end of ${dir}/logs/kafka.log:`);
    expect(stderr).toContain('disk is full');
    expect(code).toBe(1);
    expect(await running(state)).toEqual([false, false, false]);
    expect(readState(dir)).toBeUndefined();
  });

  it('ends every server on Ctrl-C', async () => {
    const { dir, up, state } = await startWithStuckKafka();
    up.child.kill('SIGINT');
    expect(await up.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('Interrupted') });
    expect(await running(state)).toEqual([false, false, false]);
    expect(readState(dir)).toBeUndefined();
  });

  it('leaves `down` all it needs when `up` is killed outright', async () => {
    const { dir, up, state } = await startWithStuckKafka();
    up.child.kill('SIGKILL');
    await up.finished;
    expect(await running(state)).toEqual([true, true, true]);
    await stopStack(dir);
    expect(await running(state)).toEqual([false, false, false]);
  });

  it("pins every package in LocalStack's venv", async () => {
    const programs = await cachedVenv({ name: 'localstack', requirements: LOCALSTACK_REQUIREMENTS });
    const frozen = String(execFileSync(join(programs, 'python'), ['-I', '-m', 'pip', 'freeze']));
    const canonical = (pins) => pins.map((pin) => pin.toLowerCase().replaceAll(/[_.]/g, '-')).sort();
    expect(canonical(frozen.trim().split('\n'))).toEqual(canonical(LOCALSTACK_REQUIREMENTS));
  });
});
