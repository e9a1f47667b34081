import { expect, test, vi } from 'vitest';
import { checkMlflow } from '../../../../infra/mlflow/client.js';
import { closedAddress, faultyProxy } from '../../../support/proxy.js';

const failure = (name, pattern) => ({ name, message: expect.stringMatching(pattern) });

test.each([
  [
    401,
    '<html><style>p {}</style><p>Bad token\n open-sesame</p>',
    'SetupError',
    /401: Bad token \*\*\*\. Check MLFLOW_TRACKING_TOKEN/,
  ],
  [403, 'Invalid Host header', 'SetupError', /403: Invalid Host header\. Add 127\S+ to .* --allowed-hosts/],
  [404, 'null', 'SetupError', /404: null\. Check MLFLOW_TRACKING_URI/],
  [400, '{"error_code":"BAD_REQUEST","message":"No."}', 'SetupError', /400: No\.$/],
  [502, 'x'.repeat(999), 'ServiceError', /502: x{300}\. Try again/],
  [200, '<html>Sign in</html>', 'SetupError', /does not answer as MLflow does/],
])('a reply of %i is shown on one line, without the token', async (status, body, name, pattern) => {
  vi.stubEnv('MLFLOW_TRACKING_TOKEN', 'open-sesame');
  const uri = await faultyProxy('', () => ({ status, body }));
  await expect(checkMlflow(uri)).rejects.toMatchObject(failure(name, pattern));
});

test('a server that is not there is a passing fault', async () => {
  await expect(checkMlflow(`http://${await closedAddress()}`)).rejects.toMatchObject(
    failure('ServiceError', /cannot reach MLflow/),
  );
});
