import { expect, it } from 'vitest';
import { checkSchemaRegistry } from '../../../formats/events/registry-client.js';
import { closedAddress } from '../../support/proxy.js';
import { MISSING, standInRegistry } from '../../support/schema-registry.js';

const withLogin = (url) => url.replace('//', '//reader:s3cret%40%zz@');
const answering = async (subjects, ids) =>
  withLogin((await standInRegistry((path) => (path === 'subjects' ? subjects : ids))).url);

it.each([
  ['is empty', [200, []], MISSING],
  ['hides unknown ids', [200, ['a']], [403]],
  ['lets the login read but not list', [403], MISSING],
])('passes a registry that %s', async (_, subjects, ids) => {
  await expect(checkSchemaRegistry(await answering(subjects, ids))).resolves.toBeUndefined();
});

it('sends the login', async () => {
  const login = `Basic ${btoa('reader:s3cret@%zz')}`;
  const { url } = await standInRegistry((_, { authorization }) =>
    authorization === login ? undefined : [401],
  );
  await checkSchemaRegistry(withLogin(url));
  await expect(checkSchemaRegistry(url)).rejects.toThrow('answered 401');
});

it.each([
  ['a wrong login', () => answering([401], [401]), 'SetupError', 'user:password'],
  ['a login that may read nothing', () => answering([200, []], [403]), 'SetupError', 'subjects'],
  ['a wrong path', () => answering([404], [404]), 'SetupError', 'not as a registry'],
  ['a web page', () => answering([200, '<p>'], [200, '<p>']), 'SetupError', 'not as a registry'],
  ['no URL', () => 'reader:s3cret@host', 'SetupError', 'https://'],
  ['an outage', () => answering([500], [500]), 'ServiceError', 'later'],
  ['no server', async () => withLogin(`http://${await closedAddress()}`), 'ServiceError', 'cannot reach'],
])('names %s, and no secret', async (_, url, name, hint) => {
  const error = await checkSchemaRegistry(await url()).catch((thrown) => thrown);
  expect(error).toMatchObject({ name, message: expect.stringContaining(hint) });
  expect(error.message).not.toContain('s3cret');
});
