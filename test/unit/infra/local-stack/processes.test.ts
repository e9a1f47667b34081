import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  isRunning,
  procTable,
  psTable,
  startGroup,
  stopGroup,
} from '../../../../infra/local-stack/processes.js';
import { outputOf } from '../../../../infra/local-stack/run.js';
import { temporaryFolder } from '../../../support/folder.js';

const table = process.platform === 'linux' ? procTable : psTable;
const hasPs = (await outputOf('ps', ['-p', String(process.pid)])) !== undefined;

/** A shell with one child. */
async function family() {
  const folder = temporaryFolder();
  const log = join(folder, 'log');
  const args = ['-c', 'sleep 120 & echo $!; wait'];
  const group = await startGroup({ command: 'sh', args, env: { PATH: process.env.PATH } }, folder, log);
  onTestFinished(() => stopGroup(group, 'SIGKILL'));
  await expect.poll(() => readFileSync(log, 'utf8'), { timeout: 30_000 }).toMatch(/\d+\n/);
  return { group, child: Number(readFileSync(log, 'utf8')) };
}

describe("a server's processes", () => {
  it('end together', async () => {
    const { group, child } = await family();
    expect(new Set(table.members(group.pid))).toEqual(new Set([group.pid, child]));
    await stopGroup(group);
    expect(table.members(group.pid)).toEqual([]);
    expect(await isRunning(group)).toBe(false);
  });

  it('end even if their leader has died', async () => {
    const { group, child } = await family();
    process.kill(group.pid, 'SIGKILL');
    await expect.poll(() => table.members(group.pid), { timeout: 30_000 }).toEqual([child]);
    await stopGroup(group);
    expect(table.members(group.pid)).toEqual([]);
  });

  it('are not mistaken for others that were given the same id', async () => {
    const { group } = await family();
    const beforeReboot = { pid: group.pid, token: randomUUID() };
    expect(await isRunning(beforeReboot)).toBe(false);
    await stopGroup(beforeReboot);
    expect(table.members(group.pid)).toHaveLength(2);
  });

  it.runIf(hasPs)('can be found with ps, as on systems with no /proc', async () => {
    const { group, child } = await family();
    expect(new Set(psTable.members(group.pid))).toEqual(new Set([group.pid, child]));
    expect(psTable.environment(group.pid)).toContain(group.token);
  });
});
