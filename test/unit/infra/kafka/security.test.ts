import { expect, onTestFinished, test, vi } from 'vitest';
import { tlsSettings } from '../../../../infra/kafka/security.js';

test('a key that is neither PEM text nor a path is not quoted in the error', () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('MILLRACE_KAFKA_TLS_KEY', 'TUlJRXZRSUJBREFO');
  expect(tlsSettings).toThrow(
    /^cannot read MILLRACE_KAFKA_TLS_KEY \(ENOENT\)\. Set it to a PEM file, or to its text\.$/,
  );
});
