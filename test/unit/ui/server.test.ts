import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { workflowsUrl } from '../../../cli/temporal-link.js';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { readDrift, recordDrift } from '../../../store/models/drift-log.js';
import { loadVersion } from '../../../store/models/versions.js';
import { recordEnd, recordStart } from '../../../store/runs/runs.js';
import { serveUi } from '../../../ui/server.js';
import { millrace, root, startMillrace } from '../../support/cli.js';
import { runInProcess } from '../../support/embedded.js';
import { temporaryFolder } from '../../support/folder.js';
import { penguinsRecipe } from '../../support/recipes.js';

const newStore = () => new FolderStore(temporaryFolder());

async function serve(store, options = {}) {
  const withStatus = async (_, records) => records;
  const ui = await serveUi({ store, withStatus, host: '127.0.0.1', port: 0, ...options });
  onTestFinished(() => ui.close());
  // Not fetch, which will not send another Host.
  const call = (path, { body, ...rest } = {}) =>
    new Promise((resolve, reject) => {
      const onReply = async (reply) =>
        resolve({ code: reply.statusCode, headers: reply.headers, body: await text(reply) });
      request(ui.url + path, rest, onReply)
        .on('error', reject)
        .end(body);
    });
  return { call, json: async (path, rest) => JSON.parse((await call(path, rest)).body) };
}

const posting = (body, type = 'application/json') => ({
  method: 'POST',
  headers: { 'content-type': type },
  body,
});

test('only its own names are answered', async () => {
  const { call } = await serve(newStore(), { allowedHosts: ['Millrace.test'] });
  const codes = (hosts) =>
    Promise.all(hosts.map(async (host) => (await call('api/runs', { headers: { host } })).code));
  const own = ['localhost', 'LOCALHOST:9', '127.0.0.1:4280', '[::1]:4280', 'millrace.test:443'];
  const others = [
    'other.test',
    'localhost.other.test',
    '127.0.0.1.other.test',
    'a@localhost',
    'localhost:1/x',
    '192.0.2.1',
  ];
  expect(await codes(own)).toEqual(own.map(() => 200));
  expect(await codes(others)).toEqual(others.map(() => 403));
});

test('a bad request is told what is wrong', async () => {
  const { call } = await serve(newStore());
  const score = 'api/score?name=penguins&version=1';
  for (const [path, options, code, words] of [
    ['package.json', {}, 404, 'there is nothing at'],
    ['api/runs', { method: 'DELETE' }, 405, 'takes GET'],
    ['api/runs?limit=0', {}, 400, 'limit'],
    ['api/run?id=none', {}, 400, 'there is no run'],
    ['report.html?id=..%2Fmodels', {}, 400, "cannot be a run's id"],
    ['api/model?name=..%2Fruns', {}, 400, 'may hold only letters'],
    [score, posting('{}', 'text/plain'), 415, 'application/json'],
    [score, posting('{'), 400, 'not JSON'],
    [score, posting(' '.repeat(2 ** 20 + 1)), 413, 'at most 1048576 bytes'],
    [score, posting('{}'), 400, 'has no version 1'],
  ])
    expect(await call(path, options), path).toMatchObject({ code, body: expect.stringContaining(words) });
});

test('it scores as the model does, sandboxes a report, and changes nothing even in a damaged store', async () => {
  const store = newStore();
  const { runId } = await runInProcess(store, penguinsRecipe);
  const files = () => readdirSync(store.locate(), { recursive: true }).sort();
  for (const file of files().filter((name) => name.endsWith('.arrow')))
    writeFileSync(store.locate(file), 'damaged');
  const before = files();
  const { call, json } = await serve(store);

  const inputs = await json('api/inputs?name=penguins&version=1');
  expect(inputs.find(({ name }) => name === 'island').examples).toEqual(['Biscoe', 'Dream', 'Torgersen']);
  const event = Object.fromEntries(inputs.map(({ name, examples }) => [name, examples[0]]));
  expect(event.body_mass_g).toBe('4050');
  const score = (row) => json('api/score?name=penguins&version=1', posting(JSON.stringify(row)));
  expect(await score(event)).toEqual({
    prediction: (await loadVersion(store, 'penguins', 1)).predict(event),
  });
  expect((await score({ ...event, body_mass_g: 'heavy' })).error).toContain('"heavy", which is not a number');

  expect((await json(`api/run?id=${runId}`)).facts.gaps).toContainEqual(
    expect.stringContaining('needs repair'),
  );
  const report = await call(`report.html?id=${runId}`);
  expect(report.body).toBe(readFileSync(store.locate(`runs/${runId}/report.html`), 'utf8'));
  expect(report.headers['content-security-policy']).toMatch(/default-src 'none'.*sandbox allow-scripts$/);
  expect((await call('')).headers['content-security-policy']).not.toContain('unsafe');
  expect(files()).toEqual(before);
});

test('of many runs it reads the newest, and a finished one only once', async () => {
  const store = newStore();
  const result = {
    name: 'm',
    version: 1,
    live: true,
    fingerprint: '',
    runId: '',
    metrics: {},
    evaluatedOn: 'test',
  };
  const rows = { read: 0, dropped: 0, train: 0, test: 0 };
  const ids = await Promise.all(
    Array.from({ length: 60 }, async (_, i) => {
      const startedAt = new Date(1e12 - 1000 * i).toISOString();
      const runId = `m-${startedAt.replace(/[-:]|\.\d+/g, '')}-0`;
      await recordStart(
        store,
        { runId, name: 'm', job: 'j', startedAt, afterVersion: 0 },
        { taskQueue: 'q' },
      );
      if (i > 0) await recordEnd(store, runId, { status: 'succeeded', result: { ...result, rows } });
      return runId;
    }),
  );
  const get = vi.spyOn(store, 'get');
  const withStatus = () => Promise.reject(new Error('Temporal is down'));
  const { json } = await serve(store, { withStatus, workflowsUrl: 'http://127.0.0.1:8233/w' });

  const list = await json('api/runs?limit=5');
  expect(list.runs.map(({ runId }) => runId)).toEqual(ids.slice(0, 5));
  expect(list).toMatchObject({ hasMore: true, names: ['m'] });
  expect(list.runs[0]).toMatchObject({ status: 'running', temporalUrl: `http://127.0.0.1:8233/w/${ids[0]}` });
  expect(get.mock.calls.length).toBeLessThan(40);

  expect((await json('api/runs?limit=60')).hasMore).toBe(false);
  await recordEnd(store, ids[0], { status: 'failed', error: 'no' });
  get.mockClear();
  expect((await json('api/runs?limit=60')).runs[0]).toMatchObject({ status: 'failed', error: 'no' });
  expect(get.mock.calls).toEqual([[`runs/${ids[0]}/record.json`]]);
});

test('a store from the first release opens, though its runs have no report', async () => {
  const { json } = await serve(new FolderStore(`${root}test/releases/format-1/store`));
  const [{ runId, name }] = (await json('api/runs')).runs;
  expect(await json(`api/run?id=${runId}`)).toMatchObject({
    hasReport: false,
    facts: { gaps: [], outcome: {} },
  });
  expect((await json(`api/model?name=${name}`)).versions[0].status).toBe('live');
});

test('the drift log keeps the latest window whole, and the largest PSI of each', async () => {
  const store = newStore();
  const column = (psi, drifted) => ({ column: 'c', psi, nullRate: 0, drifted });
  await recordDrift(store, 'm', {
    version: 1,
    events: 100,
    columns: [column(0.1, []), column(0.4, ['distribution'])],
  });
  await recordDrift(store, 'm', { version: 2, events: 200, columns: [column(undefined, [])] });
  expect(await readDrift(store, 'm')).toMatchObject({
    latest: { version: 2, columns: [{ column: 'c' }] },
    windows: [
      { version: 1, psi: 0.4, drifted: 1 },
      { version: 2, psi: 0, drifted: 0 },
    ],
  });
});

test("Temporal's UI is the one that is named, or a local server's", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('MILLRACE_TEMPORAL_UI', '').stubEnv('MILLRACE_TEMPORAL_NAMESPACE', 'a b');
  vi.stubEnv('MILLRACE_TEMPORAL', 'temporal.test:7233');
  expect(workflowsUrl()).toBeUndefined();
  expect(workflowsUrl('https://temporal.test/')).toBe('https://temporal.test/namespaces/a%20b/workflows');
  expect(() => workflowsUrl('javascript:void(0)')).toThrow('--temporal-ui takes a URL');
  vi.stubEnv('MILLRACE_TEMPORAL', '127.0.0.1:7233');
  expect(workflowsUrl()).toBe('http://127.0.0.1:8233/namespaces/a%20b/workflows');
});

test('the command serves on loopback until it is stopped, and says if its port is taken', async () => {
  const cwd = temporaryFolder();
  const ui = startMillrace(['ui', '--port', '0'], { cwd });
  await vi.waitFor(() => expect(ui.output.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n$/), 30_000);
  const url = new URL(ui.output.stdout);
  expect(await (await fetch(`${url}api/models`)).json()).toEqual([]);
  const second = await millrace(['ui', '--port', url.port], { cwd });
  expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining('Choose another --port') });
  ui.child.kill('SIGTERM');
  expect((await ui.finished).code).toBe(0);
  expect(readdirSync(cwd)).toEqual([]);
});
