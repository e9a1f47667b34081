import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, it, onTestFinished } from 'vitest';
import { addInputFlags } from '../../../cli/input.js';
import { readOptions } from '../../../formats/read.js';
import { millrace, root } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';

const penguins = 'examples/penguins/penguins.csv';
const lateWord = `code\n${'1\n'.repeat(50_000)}A7\n`;
const lateWordSummary = {
  rows: 50_001,
  columns: [
    {
      name: 'code',
      type: 'string',
      nulls: 0,
      distinct: 2,
      top: '1',
      note: expect.stringMatching(/^line 50002 holds "A7"/),
    },
  ],
  guesses: { format: 'csv', encoding: 'utf-8', delimiter: ',', header: true },
};

describe('millrace describe', () => {
  it('prints one JSON document', async () => {
    const { code, stdout } = await millrace(['describe', penguins, '--json']);
    const { rows, columns } = JSON.parse(stdout);
    expect([code, rows, columns.length]).toEqual([0, 344, 8]);
    // The figures are those of pandas.
    expect(columns[5]).toEqual({
      name: 'body_mass_g',
      type: 'int',
      nulls: 2,
      mean: expect.closeTo(4201.754386, 5),
      stddev: expect.closeTo(801.954536, 5),
      min: 2700,
      max: 6300,
    });
  });

  it('prints a table that carries no control sequences', async () => {
    const { stdout } = await millrace(['describe', '-'], { input: 'a,\x1b[2J\n1,x\n3,x\n' });
    expect(stdout).toMatch(/^2 rows, 2 columns\n/);
    expect(stdout).toMatch(/\| a +\| int +\| +0 \| +2 \| 1\.41421 \|/);
    expect(stdout).toContain('Detected: {"format":"csv"');
    expect(stdout).not.toContain('\x1b');
  });

  it('takes options from flags, and shows what it guessed', async () => {
    const args = ['describe', '-', '--json', '--delimiter', 'tab', '--no-header', '--skip-rows', '1'];
    const more = ['--column-types', '_c2=string', '--missing', '-', '--missing', 'none'];
    const { stdout } = await millrace([...args, ...more], { input: 'Title\n1,2\tinf\t7\n-\tnone\t7\n' });
    const { columns, guesses } = JSON.parse(stdout);
    expect(columns).toMatchObject([{ max: 1.2 }, { name: '_c1', max: 'Infinity' }, { top: '7' }]);
    expect(guesses).toEqual({ format: 'csv', encoding: 'utf-8', decimal: ',' });
  });

  it('reads standard input twice when a column widens', async () => {
    const { stdout } = await millrace(['describe', '-', '--json'], { input: lateWord });
    expect(JSON.parse(stdout)).toEqual(lateWordSummary);
  });

  it.skipIf(process.platform === 'win32')('does the same for a named pipe', async () => {
    const pipe = join(temporaryFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    const [{ stdout }] = await Promise.all([
      millrace(['describe', pipe, '--json']),
      writeFile(pipe, lateWord),
    ]);
    expect(JSON.parse(stdout)).toEqual(lateWordSummary);
  });

  it.each([
    [['absent.csv'], /^millrace: .*absent\.csv does not exist\. Check the path\.\n$/],
    [['-'], /^millrace: standard input: line 2: the row has too few cells.*\n$/],
    [['-', '--delimiter', '::'], /^millrace: the flags: delimiter must be one character.*\n$/],
  ])('refuses %j in one line', async (args, message) => {
    const result = await millrace(['describe', ...args], { input: 'a,b\n1\n' });
    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('ends on a refusal, though standard input stays open', async () => {
    const child = spawn(process.execPath, [`${root}dist/cli/main.js`, 'describe', '-']);
    onTestFinished(() => void child.kill());
    child.stdin.on('error', () => undefined).write(`a,b\n${'1\n'.repeat(33_000)}`);
    expect(await once(child, 'exit')).toEqual([2, null]);
  });

  it('does not load the Parquet library for a CSV file', async () => {
    const { code, stderr } = await millrace(['describe', penguins], { env: { NODE_DEBUG: 'esm' } });
    expect([code, stderr.includes('node_modules/commander'), stderr.includes('hyparquet')]).toEqual([
      0,
      true,
      false,
    ]);
  });

  it('has a flag for each option of a source', () => {
    const names = addInputFlags(new Command()).options.map((option) => option.attributeName());
    const keys = Object.keys(readOptions.shape).map((key) => (key === 'format' ? 'inputFormat' : key));
    expect(new Set(names)).toEqual(new Set(keys));
  });

  it('has an example in its help', async () => {
    expect((await millrace(['describe', '--help'])).stdout).toContain(`$ millrace describe ${penguins}`);
  });
});
