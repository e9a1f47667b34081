/* How the commands and the worker prove themselves to Temporal. Secrets stay in this process: no message quotes one. */
import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import type { TLSConfig } from '@temporalio/client';
import { errorText, SetupError } from '../../core/errors.js';
import { pemSetting } from '../pem.js';

export interface Access {
  readonly namespace: string;
  readonly tls: TLSConfig | false;
  readonly apiKey?: string;
}

const PREFIX = 'MILLRACE_TEMPORAL_';

function given(name: string): string | undefined {
  const text = process.env[PREFIX + name]?.trim();
  return text === '' ? undefined : text;
}

function checkPem(what: string, parse: () => unknown): void {
  try {
    parse();
  } catch (error) {
    throw new SetupError(`${what} (${errorText(error)}).`);
  }
}

function tlsConfig(): TLSConfig {
  const [ca, cert, key] = ['CA', 'CERT', 'KEY'].map((part) => pemSetting(`${PREFIX}TLS_${part}`));
  if (!cert !== !key)
    throw new SetupError(`a client certificate needs both ${PREFIX}TLS_CERT and ${PREFIX}TLS_KEY.`);
  if (ca) checkPem(`${PREFIX}TLS_CA must hold a certificate in PEM`, () => new X509Certificate(ca));
  if (cert) {
    checkPem(`${PREFIX}TLS_CERT and ${PREFIX}TLS_KEY must hold a certificate and its key in PEM`, () =>
      createSecureContext({ cert, key }),
    );
  }
  return {
    serverRootCACertificate: ca,
    clientCertPair: cert && key && { crt: cert, key },
    serverNameOverride: given('TLS_SERVER_NAME'),
  };
}

/** TLS is on as soon as anything that needs it is set. */
export function temporalAccess(): Access {
  const apiKey = given('API_KEY');
  if (apiKey !== undefined && !/^[!-~]+$/.test(apiKey))
    throw new SetupError(
      `${PREFIX}API_KEY holds a space or a character outside ASCII. Set it to the key alone.`,
    );
  const wanted = given('TLS')?.toLowerCase();
  if (wanted !== undefined && !['true', '1', 'false', '0'].includes(wanted))
    throw new SetupError(`${PREFIX}TLS must be true or false.`);

  const config = tlsConfig();
  const isImplied = apiKey !== undefined || Object.values(config).some(Boolean);
  const usesTls = wanted === undefined ? isImplied : ['true', '1'].includes(wanted);
  return { namespace: given('NAMESPACE') ?? 'default', tls: usesTls && config, apiKey };
}
