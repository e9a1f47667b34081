/* Stand-ins on loopback for an OAuth token endpoint and for AWS's STS. */
import { createHash, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const CLIENT = { id: 'scorer', secret: 'hush+hush: é&=' };

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });

export const JWKS = {
  keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'only', alg: 'RS256', use: 'sig' }],
};

export function jwt(seconds: number, claims = {}) {
  const now = Date.now() / 1000;
  const times = { iat: Math.floor(now), exp: Math.ceil(now + seconds) };
  const signed = [
    { alg: 'RS256', kid: 'only' },
    { iss: 'issuer', aud: 'kafka', sub: CLIENT.id, jti: randomUUID(), ...times, ...claims },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`;
}

/** `answer` gives [status, body, headers], or nothing to hang up. */
async function serve(answer) {
  const server = createServer(async (request, response) => {
    const given = answer(new URLSearchParams(await text(request)), request.headers);
    if (!given) return request.socket.destroy();
    const [status, body, headers] = given;
    return response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Change `state` to change how it answers. `instead` takes the place of its own answer. */
export async function tokenServer(options = {}) {
  const state = { seconds: 3600, secretIn: 'header', claims: () => ({}), instead: undefined, ...options };
  const granted = [];
  const url = await serve((form, { authorization = '' }) => {
    if (state.instead) return state.instead(form);
    const [id, secret] =
      state.secretIn === 'header'
        ? atob(authorization.slice('Basic '.length)).split(':').map(decodeURIComponent)
        : [form.get('client_id'), form.get('client_secret')];
    if (form.get('grant_type') !== 'client_credentials') return [400, { error: 'unsupported_grant_type' }];
    if (id !== CLIENT.id || secret !== CLIENT.secret)
      return [401, { error: 'invalid_client', error_description: `${secret} is wrong` }];
    const token = jwt(state.seconds, state.claims());
    granted.push({ token, scope: form.get('scope') });
    return [200, { access_token: token, token_type: 'Bearer', expires_in: state.seconds }];
  });
  const env = {
    MILLRACE_KAFKA_SASL: 'oauthbearer',
    MILLRACE_KAFKA_OAUTH_TOKEN_URL: `${url}/token`,
    MILLRACE_KAFKA_OAUTH_CLIENT_ID: CLIENT.id,
    MILLRACE_KAFKA_OAUTH_CLIENT_SECRET: CLIENT.secret,
  };
  return { env, state, granted };
}

/** So that whoever checks a signature can know the secret from the key's id. */
export const awsSecretOf = (keyId: string) => createHash('sha256').update(keyId).digest('base64');

/** It answers AssumeRole, each time with new credentials. */
export async function stsServer(seconds: number) {
  const state = { fault: undefined };
  const assumed = [];
  const url = await serve((form, { authorization }) => {
    if (state.fault)
      return [
        state.fault.status,
        `<ErrorResponse><Error><Code>${state.fault.code}</Code></Error></ErrorResponse>`,
      ];
    const keyId = `ASIATEST${assumed.length}`;
    assumed.push({ role: form.get('RoleArn'), region: authorization.split('/')[2] });
    const credentials = `<AccessKeyId>${keyId}</AccessKeyId><SecretAccessKey>${awsSecretOf(keyId)}</SecretAccessKey>
      <SessionToken>session/+=</SessionToken><Expiration>${new Date(Date.now() + 1000 * seconds).toISOString()}</Expiration>`;
    return [
      200,
      `<AssumeRoleResponse><AssumeRoleResult><Credentials>${credentials}</Credentials></AssumeRoleResult></AssumeRoleResponse>`,
    ];
  });
  return { url, state, assumed };
}

export const ROLE = 'arn:aws:iam::123456789012:role/scorer';

/** An AWS config file whose profile `scorer` assumes a role. */
export const ROLE_PROFILE = `[profile base]
aws_access_key_id = test
aws_secret_access_key = test
[profile scorer]
role_arn = ${ROLE}
source_profile = base
`;
