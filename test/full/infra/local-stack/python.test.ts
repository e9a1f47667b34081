import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { cachedVenv, python, venvPrerequisites } from '../../../../infra/local-stack/python.js';
import { temporaryFolder } from '../../../support/folder.js';
import { describeWithPython, runPython, runPythonScript } from '../../../support/python.js';

afterEach(() => vi.unstubAllEnvs());

describeWithPython('Python peers', () => {
  it('runs a snippet with pyarrow', async () => {
    const code = 'import pyarrow as pa, sys; print(pa.array(map(int, sys.argv[1:])).sum().as_py())';
    expect(await runPython(code, { args: ['40', '2'] })).toBe('42\n');
  });

  it('runs a script on standard input, and rejects with its traceback', async () => {
    const script = join(temporaryFolder({ 'invert.py': 'print(1 / int(input()))' }), 'invert.py');
    expect(await runPythonScript(script, { input: '4' })).toBe('0.25\n');
    await expect(runPythonScript(script, { input: '0' })).rejects.toThrow('ZeroDivisionError');
  });

  it('installs the pinned version, and counts a venv that has lost its interpreter as missing', async () => {
    const cache = temporaryFolder();
    vi.stubEnv('MILLRACE_CACHE', cache);
    const venv = { name: 'small', requirements: ['six==1.17.0'] };
    const interpreter = join(await cachedVenv(venv), 'python');
    expect(String(execFileSync(interpreter, ['-c', 'import six; print(six.__version__)']))).toBe('1.17.0\n');
    expect(venvPrerequisites(venv)).toEqual([]);
    expect(readdirSync(cache)).toHaveLength(2);
    rmSync(interpreter);
    expect(venvPrerequisites(venv)).toEqual([python]);
  });
});
