import { expect, test, vi } from 'vitest';
import { checkMlflow } from '../../../infra/mlflow/client.js';
import { startMlflow } from '../../support/mlflow.js';
import { faultyProxy } from '../../support/proxy.js';

const failure = (name, pattern) => ({ name, message: expect.stringMatching(pattern) });

test('checkMlflow tries a real server, says what it refuses, and changes nothing', async () => {
  const { uri } = await startMlflow();
  const post = async (path, body) => {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    return (await fetch(`${uri}/api/2.0/mlflow/experiments/${path}`, request)).json();
  };
  const { experiment_id } = await post('create', { name: 'kept' });
  await post('delete', await post('create', { name: 'gone' }));
  const everything = () => post('search', { max_results: 10, view_type: 'ALL' });
  const before = await everything();
  expect(before.experiments).toHaveLength(3);

  const readOnly = await faultyProxy(
    uri,
    ({ url }) => /create|update/.test(url) && { status: 403, body: 'Permission denied' },
  );
  const choose = (name, id) => vi.stubEnv('MLFLOW_EXPERIMENT_NAME', name).stubEnv('MLFLOW_EXPERIMENT_ID', id);
  for (const [name, id] of [[], ['kept'], ['new'], [undefined, experiment_id]]) {
    choose(name, id);
    await checkMlflow(uri);
    await expect(checkMlflow(readOnly)).rejects.toMatchObject(
      failure('SetupError', /403: Permission denied.*may edit/),
    );
  }
  choose('gone');
  await expect(checkMlflow(uri)).rejects.toMatchObject(failure('SetupError', /"gone" .* is deleted/));
  choose(undefined, '404');
  await expect(checkMlflow(uri)).rejects.toMatchObject(failure('SetupError', /Check MLFLOW_EXPERIMENT_ID/));
  choose();
  expect(await everything()).toEqual(before);

  const renamed = await faultyProxy(uri, ({ headers }) => void (headers.host = 'mlflow.invalid'));
  const error = await checkMlflow(renamed).catch((thrown) => thrown);
  expect(error).toMatchObject(failure('SetupError', /403: Invalid Host header.* --allowed-hosts/));
  expect(error.message).not.toContain('TOKEN');
});
