/* The package as a new user meets it: installed outside the checkout by the README's commands. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { stopStack } from '../../../infra/local-stack/index.js';
import { root, shell } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { asScript, codeBlocks } from '../../support/markdown.js';
import { describeWithStack } from '../../support/stack.js';

const env = {
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

async function run(script: string, cwd: string) {
  const { code, stdout, stderr } = await shell(script, { cwd, env });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

/** The README's install command that holds `form`, with its placeholder replaced. */
function installCommand(form: string, clone: string) {
  const lines = asScript(codeBlocks('README.md')).split('\n');
  const command = lines.find((line) => line.startsWith('npm install') && line.includes(form));
  return `npm init --yes\n${command.replace('/path/to/millrace', clone)}`;
}

describe('the package', () => {
  let project: string;
  let tarball: string;
  beforeAll(() => {
    project = mkdtempSync(join(tmpdir(), 'millrace-package-'));
    // It is built already, and other tests are running it.
    const args = ['pack', '--ignore-scripts', '--silent', '--pack-destination', project];
    tarball = join(project, execFileSync('npm', args, { cwd: root, encoding: 'utf8' }).trim());
  });
  afterAll(() => rmSync(project, { recursive: true, force: true }));

  test('passes publint, and its types resolve', async () => {
    await run(`npx publint run --strict ${tarball}\nnpx attw --profile esm-only ${tarball}`, root);
  });

  test('installs from the tarball with no compiler, and with its licence and credits', async () => {
    await run(installCommand('.tgz', project), project);
    const installed = readdirSync(join(project, 'node_modules'));
    expect(installed.filter((name) => /^(typescript|assemblyscript|node-gyp)$/.test(name))).toEqual([]);
    const shipped = (file) => readFileSync(join(project, 'node_modules/millrace', file), 'utf8');
    expect(shipped('LICENSE')).toContain('Apache License');
    expect(shipped('examples/penguins/README.md')).toContain('Kristen Gorman');
  });

  test('leaves DuckDB out, and a query says how to add it', async () => {
    expect(existsSync(join(project, 'node_modules/@duckdb'))).toBe(false);
    writeFileSync(join(project, 'query.yaml'), 'name: m\nsource: { duckdb: SELECT 1 }');
    const { code, stderr } = await shell('npx millrace features query.yaml', { cwd: project, env });
    const pinned = JSON.parse(readFileSync(`${root}package.json`, 'utf8')).devDependencies[
      '@duckdb/node-api'
    ];
    expect(code).toBe(2);
    expect(stderr).toContain(
      `\`npm install @duckdb/node-api@${pinned}\` beside Millrace, and on every worker too`,
    );
  });

  test("the README's example compiles against the installed types, strictly, and runs", async () => {
    const { code } = codeBlocks('README.md').find(({ language }) => language === 'ts');
    const entries = ['serve', 'stream', 'workflows', 'activities'];
    writeFileSync(join(project, 'example.mts'), code);
    writeFileSync(
      join(project, 'entries.mts'),
      entries.map((name) => `import 'millrace/${name}';\n`).join(''),
    );
    const flags = '--strict --module nodenext --target es2023 --types node';
    const script = `${root}node_modules/typescript-native/bin/tsc ${flags} example.mts entries.mts
      node entries.mjs
      cd node_modules/millrace && node ../../example.mjs`;
    expect(await run(script, project)).toBe('Gentoo\n');
  });

  describeWithStack('with servers', () => {
    test('the guides work as they are written, one after another', async () => {
      onTestFinished(() => stopStack(join(project, '.millrace/stack'), { removeVolumes: true }));
      const guides = ['first-model', 'retrain', 'score-a-stream'];
      const blocks = guides.flatMap((name) => codeBlocks(`docs/guides/${name}.md`));
      const stdout = await run(asScript(blocks), project);
      expect(readFileSync(join(project, 'scored.csv'), 'utf8').trim().split('\n')).toHaveLength(345);
      expect(stdout).toMatch(/^A Gentoo, with probability (0\.[6-9]\d|1\.00)$/m);
      const predictions = stdout.match(/^\{.*"predictedLabel".*/gm).map((line) => JSON.parse(line));
      expect(predictions).toMatchObject(Array(3).fill({ predictedLabel: 'Adelie', version: 1 }));
      expect(stdout).toMatch(/"millrace-reason":"unscorable".*penguins@2 is live.*trying it out/s);
    });

    test('the guide to raw events works as it is written', async () => {
      onTestFinished(() => stopStack(join(project, '.millrace/stack'), { removeVolumes: true }));
      const stdout = await run(
        asScript(codeBlocks('docs/guides/raw-events.md').filter(({ language }) => language === 'sh')),
        project,
      );
      expect(stdout).toMatch(/user\.zone.*string/);
      const lines = (text) => text.match(/^\{.*"id":.*/gm).map((line) => JSON.parse(line));
      const events = lines(
        await run('node node_modules/millrace/examples/payments/generate.js 14 1', project),
      );
      const predictions = lines(stdout);
      expect(predictions).toHaveLength(3);
      for (const prediction of predictions) {
        const { created, user } = events.find(({ id }) => id === prediction.id);
        const hour = Number(
          new Date(created).toLocaleString('en-GB', { hour: 'numeric', timeZone: user.zone }),
        );
        expect(prediction).toMatchObject({ model: 'fraud', version: 1, hour, kind: expect.any(String) });
      }
    });

    // This installs the last commit, not the working tree.
    test('installed from a git URL, it trains, predicts, starts the stack and runs a worker', async () => {
      const cwd = temporaryFolder();
      onTestFinished(() => stopStack(join(cwd, '.millrace/stack'), { removeVolumes: true }));
      const commands = codeBlocks('README.md').find(({ code }) => code.includes('millrace init'));
      const script = `${installCommand('git+', root)}
        cp node_modules/millrace/examples/penguins/penguins.csv .
        ${commands.code}
        export PATH="$PWD/node_modules/.bin:$PATH"
        millrace stack up
        eval "$(millrace stack env)"
        millrace worker &
        millrace train penguins.yaml --wait-for-worker 120 --json > trained.json`;
      await run(script, cwd);
      expect(existsSync(join(cwd, 'scored.csv'))).toBe(true);
      const local = JSON.parse(
        readFileSync(join(cwd, '.millrace/models/penguins/versions/1/manifest.json'), 'utf8'),
      );
      expect(JSON.parse(readFileSync(join(cwd, 'trained.json'), 'utf8'))).toMatchObject({
        version: 1,
        live: true,
        fingerprint: local.fingerprint,
      });
    });
  });
});
